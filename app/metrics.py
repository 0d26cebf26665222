"""What Prometheus reads. docs/deployment.md lists it."""

from collections.abc import Callable
from functools import cache

from prometheus_client import CollectorRegistry, Gauge, Histogram, ProcessCollector, generate_latest
from sqlmodel import col, func, select

from app.exchange import Exchange
from core.access import Role
from core.store.context import Context
from core.store.outbox import Lane
from core.store.tables import JournalHead, OutboxJob

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5)


class Metrics:
    def __init__(self, exchange: Exchange, open_feeds: Callable[[], int]) -> None:
        self._exchange, self._registry = exchange, CollectorRegistry()
        ProcessCollector(registry=self._registry)
        labels = ("method", "route", "status")
        requests = Histogram(
            "birzha_request_seconds",
            "Until a reply begins",
            labels,
            buckets=_SECONDS,
            registry=self._registry,
        )
        self._requests = cache(requests.labels)
        self._gauge("is_writer", "1 in the process that writes").set_function(lambda: exchange.writer.is_here)
        self._gauge("waiting_commands", "Sent by this process or to it").set_function(
            lambda: exchange.writer.waiting
        )
        self._gauge("open_feeds", "Market feeds and bidding rooms").set_function(open_feeds)
        self._entries = self._gauge("journal_entries", "Commands since the founding")
        self._silence = self._gauge(
            "writer_silence_seconds", "Since the last commit; an idle writer makes one every 5"
        )
        self._jobs = self._gauge("outbox_waiting", "Jobs that are not done", "lane")
        self._failing = self._gauge("outbox_failing", "Those of them that have failed", "lane")

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"birzha_{name}", meaning, labels, registry=self._registry)

    def note_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests(method, route, status).observe(seconds)

    def exposition(self, context: Context) -> bytes:
        """A query."""
        context.actor.require({Role.OPERATOR})
        head = context.session.exec(select(JournalHead)).one()
        self._entries.set(head.seq)
        self._silence.set(max((context.now - head.alive_at).total_seconds(), 0))
        for lane in Lane:
            waiting = select(func.count()).where(
                OutboxJob.lane == lane.value, col(OutboxJob.done_at).is_(None)
            )
            self._jobs.labels(lane).set(context.session.exec(waiting).one())
            self._failing.labels(lane).set(context.session.exec(waiting.where(OutboxJob.failures > 0)).one())
        return generate_latest(self._registry)
