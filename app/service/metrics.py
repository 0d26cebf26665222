"""What Prometheus reads. docs/deployment.md lists it."""

from collections.abc import Callable
from functools import cache

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from sqlmodel import col, func, select

from app.service.exchange import Exchange
from app.service.outbox.mail import DropCause
from app.service.queues import Queues
from core.base.access import Role
from core.reference.condition import show_condition
from core.reference.context import Context
from core.store.outbox import Lane
from core.store.tables import JournalHead, OutboxJob

_SECONDS = (0.005, 0.025, 0.1, 0.5, 2.5)


class Metrics:
    def __init__(
        self, exchange: Exchange, open_feeds: Callable[[], int], queues: Queues | None = None
    ) -> None:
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
        self._longest = self._gauge("longest_command_seconds", "Since this process began to write", "command")
        self._failing_deadlines = self._gauge("deadlines_failing", "Scheduled steps that are put off")
        self._in_doubt = self._gauge("clock_in_doubt", "1 until the operator has confirmed the time")
        self._gauge("can_store", "0 after a failed commit").set_function(lambda: exchange.writer.can_store)
        queued = self._gauge("queued_work", "Slow work that requests are waiting for", "queue")
        for queue in queues.all() if queues else ():
            queued.labels(queue.name).set_function(queue.__len__)
        self._dropped_mail = Counter(
            "birzha_mail_dropped", "E-mails that were given up", ["cause"], registry=self._registry
        )
        for cause in DropCause:
            self._dropped_mail.labels(cause)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"birzha_{name}", meaning, labels, registry=self._registry)

    def note_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests(method, route, status).observe(seconds)

    def note_dropped_mail(self, cause: DropCause) -> None:
        self._dropped_mail.labels(cause).inc()

    def exposition(self, context: Context) -> bytes:
        """A query."""
        context.actor.require({Role.OPERATOR})
        head = context.session.exec(select(JournalHead)).one()
        self._entries.set(head.seq)
        self._silence.set(max((context.now - head.alive_at).total_seconds(), 0))
        condition = show_condition(context)
        self._failing_deadlines.set(len(condition.deadlines))
        self._in_doubt.set(condition.clock is not None)
        for command, seconds in self._exchange.writer.longest_seconds.copy().items():
            self._longest.labels(command).set(seconds)
        failing = {one.lane: one.jobs for one in condition.outbox}
        for lane in Lane:
            waiting = select(func.count()).where(
                OutboxJob.lane == lane.value, col(OutboxJob.done_at).is_(None)
            )
            self._jobs.labels(lane).set(context.session.exec(waiting).one())
            self._failing.labels(lane).set(failing.get(lane, 0))
        return generate_latest(self._registry)
