"""A running exchange: the writer, the outbox, the schedule, and what requests share."""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from datetime import UTC
from functools import partial
from hashlib import sha256
from typing import ParamSpec, Protocol, TypeVar
from zoneinfo import ZoneInfo

from apscheduler.schedulers.background import BackgroundScheduler

from app.service.credentials import CredentialCache
from app.service.exchange import Exchange, Query
from app.service.feeds.market_hub import HEARD, MarketHub
from app.service.feeds.rooms import Feeds
from app.service.fix_sweep import FixSweep
from app.service.limits import Limits, Throttle
from app.service.metrics import Metrics
from app.service.outbox.addresses import Addresses
from app.service.outbox.key_status import KeyChecker
from app.service.outbox.link import Link
from app.service.outbox.printer import Printer, load_printing
from app.service.outbox.process_pool import ProcessPool, one_process
from app.service.outbox.regulator import send_to_regulator
from app.service.outbox.searches import match_searches, send_mail
from app.service.outbox.settlement import SettlementSender
from app.service.outbox.surveillance import review
from app.service.outbox.webhooks import WebhookSender
from app.service.outbox.worker import Handler, Worker, run_deferred_command
from app.service.queues import Queues
from auctions.fix.messages import ConnectionEnded, Numbered, Reported
from auctions.fix.queries import BooksShown
from auctions.procurement.moves import AuctionChanged
from auctions.procurement.queries.room import read_room
from core.base.access import SYSTEM, Actor
from core.reference.context import Context
from core.store.database import checkpoint
from core.store.outbox import Lane
from core.store.writer import Unavailable
from reporting.issuing import DocumentJob
from reporting.registers.summaries import IssueSummary

P = ParamSpec("P")
T = TypeVar("T")

RELAYED = HEARD | {AuctionChanged, Reported, Numbered, ConnectionEnded, BooksShown}
"""The events that a standby's feeds, logins and FIX sessions depend on."""
WAKE_SECONDS = 0.5
CHECKPOINT_SECONDS = 0.5
FIX_SWEEP_SECONDS = 2
# One document is stored while the next is made, and a slow receiver does not hold up the others.
_WIDTHS = {Lane.DOCUMENTS: 2, Lane.WEBHOOKS: 10}


class Demo(Protocol):
    """What the service and its pages need of a sandbox."""

    has_bots: bool

    def let_bots_act(self) -> None: ...

    def guide(self, context: Context, path: str, tour: str, /) -> object: ...


class Service:
    def __init__(
        self,
        exchange: Exchange,
        limits: Limits,
        sandbox: Demo | None = None,
        make_executor: Callable[[], Executor] = one_process,
        link: Link | None = None,
        addresses: Addresses | None = None,
    ) -> None:
        """The exchange's writer must have been started."""
        self.exchange = exchange
        self.sandbox = sandbox
        self.link = link
        self.addresses = addresses = addresses or Addresses()
        self.zone = ZoneInfo(exchange.profile.timezone)
        self.secret = exchange.folder.site_secret()
        self._cookie_suffix = sha256(self.secret.encode()).hexdigest()[:8]
        self.limits = limits
        self.passes = CredentialCache(exchange)
        self.market = MarketHub()
        self.fix_sweep = FixSweep(exchange)
        self.fix_address = ""
        """Where this process listens for FIX, if it does."""
        self.orders = Throttle(limits.orders_per_second, 1)
        self.feeds = Feeds(
            limits.feeds_per_user, lambda auction_id, before: self.ask(SYSTEM, read_room, auction_id, before)
        )
        self.commands = Throttle(limits.commands_per_second, 1)
        self.logins = Throttle(limits.logins_per_minute, 60)
        self.guesses = Throttle(10 * limits.logins_per_minute, 60)
        self.codes = Throttle(limits.logins_per_minute, 600)
        self.requests = Throttle(limits.requests_per_second, 1)
        self.queues = Queues()
        self.metrics = Metrics(exchange, lambda: len(self.feeds) + len(self.market.subscribers), self.queues)
        self.checks = Throttle(limits.checks_per_minute, 60)
        # Strangers' PDFs and members' tables each have a process, where they cannot hold up a report.
        self.checking = ProcessPool(make_executor)
        self.reading = ProcessPool(make_executor)
        self._printing = ProcessPool(make_executor)
        # What somebody waits for has a process apart from the backlog, where one summary can take seconds.
        self._printing_now = ProcessPool(make_executor)
        self.printer = Printer(exchange, self._printing_now, addresses.site)
        self.webhooks = WebhookSender(exchange, addresses.webhook_networks)
        self.keys = KeyChecker(exchange, self.checking)
        handlers: dict[Lane, Handler] = {
            Lane.KEY_STATUS: self.keys.finish,
            Lane.SEARCHES: partial(match_searches, exchange),
            Lane.WEBHOOKS: self.webhooks.deliver,
            Lane.DOCUMENTS: partial(self._issue, Printer(exchange, self._printing, addresses.site)),
            Lane.ERRANDS: partial(run_deferred_command, exchange),
            Lane.SURVEILLANCE: partial(review, exchange, workshop=self._printing),
        }
        if link is not None:
            handlers[Lane.SETTLEMENT] = SettlementSender(exchange, link).deliver
        if addresses.regulator:
            handlers[Lane.REGULATOR] = partial(send_to_regulator, exchange, addresses)
        if addresses.smtp:
            handlers[Lane.MAIL] = partial(send_mail, exchange, addresses, self.metrics.note_dropped_mail)
        self.workers = {
            lane: Worker(exchange, lane, handle, _WIDTHS.get(lane, 1)) for lane, handle in handlers.items()
        }
        # By default APScheduler drops a job that is late.
        defaults = {"coalesce": True, "misfire_grace_time": None}
        self._scheduler = BackgroundScheduler(timezone=UTC, job_defaults=defaults)
        exchange.writer.listeners += [
            self.passes.hear,
            self.feeds.hear,
            self.market.hear,
            self.fix_sweep.hear,
        ]

    def cookie_name(self, purpose: str) -> str:
        """Cookies ignore ports, so two exchanges on one host must not share their names."""
        return f"{purpose}_{self._cookie_suffix}"

    async def ask(self, actor: Actor, query: Query[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        return await asyncio.to_thread(partial(self.exchange.read, actor, query, *args, **kwargs))

    def start(self) -> None:
        self.fix_sweep.run()
        for worker in self.workers.values():
            worker.start()
        self._scheduler.add_job(self.fix_sweep.run, "interval", seconds=FIX_SWEEP_SECONDS)
        self._scheduler.add_job(self._wake_writer, "interval", seconds=WAKE_SECONDS)
        self._scheduler.add_job(self._checkpoint, "interval", seconds=CHECKPOINT_SECONDS)
        if self.sandbox is not None and self.sandbox.has_bots:
            self._scheduler.add_job(self.sandbox.let_bots_act, "interval", seconds=2)
        self._scheduler.start()

    def stop(self) -> None:
        self._scheduler.shutdown()
        for worker in self.workers.values():
            worker.stop()
        self._printing.close()
        self._printing_now.close()
        self.checking.close()
        self.reading.close()
        for queue in self.queues.all():
            queue.close()

    def _issue(self, printer: Printer, job: DocumentJob, job_id: int | None) -> None:
        if isinstance(job, IssueSummary):
            # Members with summaries will ask for single reports.
            self._printing_now.warm_up(load_printing)
        printer.issue(job, job_id)

    def _checkpoint(self) -> None:
        self.exchange.writer.may_checkpoint = checkpoint(self.exchange.engine)

    def _wake_writer(self) -> None:
        # A writer that is too busy to be woken runs the deadlines anyway, before its next command.
        with suppress(Unavailable):
            if self.exchange.writer.is_here:
                self.exchange.writer.wake()
