"""Hands the writer's events to the market feed's subscribers, in order and in numbered messages.

A snapshot is taken by the writer and travels among its events, so the updates after it start exactly where
it ends. Everything but `hear` runs on the event loop.
"""

import asyncio
import secrets
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import msgspec

from app.service.feeds.market_updates import Changes
from auctions.book.execution import BookChanged
from auctions.book.watching import Snapshot, StatesChanged, take_snapshot
from auctions.direct.negotiations import NegotiationChanged
from core.base.access import Actor
from core.base.i18n import Localizer
from core.reference.context import Transaction
from core.reference.members.directory import AccessChanged
from core.reference.members.restrictions import MemberRestricted, RestrictionKind
from core.store.writer import EventsMissed

GATHER_SECONDS = 0.1
MOST_WAITING_MESSAGES = 50
MOST_WAITING_BYTES = 16 * 2**20


@dataclass(eq=False)
class Subscriber:
    actor: Actor
    codes: tuple[str, ...]
    reader: Localizer
    waiting: deque[bytes] = field(default_factory=deque)
    """Messages without their opening brace and number, which they get as they are sent."""
    id: str = field(default_factory=lambda: secrets.token_hex(8))
    woken: asyncio.Event = field(default_factory=asyncio.Event)
    in_step: bool = False
    """False until it has a snapshot, and again once it has fallen behind."""
    doubted: bool = False
    """Whether its access must be checked before anything more is sent."""

    def offer(self, message: bytes) -> None:
        if len(self.waiting) >= MOST_WAITING_MESSAGES or sum(map(len, self.waiting)) > MOST_WAITING_BYTES:
            self.start_over()
        else:
            self.waiting.append(message)
            self.woken.set()

    def start_over(self) -> None:
        self.in_step = False
        self.waiting.clear()
        self.offer(b'"type":"resync"}')


@dataclass(frozen=True)
class SnapshotTaken:
    subscriber_id: str
    at: datetime
    snapshot: Snapshot


HEARD = frozenset(
    {
        BookChanged,
        StatesChanged,
        NegotiationChanged,
        SnapshotTaken,
        AccessChanged,
        MemberRestricted,
        EventsMissed,
    }
)


def announce_snapshot(tx: Transaction, subscriber_id: str, codes: Sequence[str]) -> None:
    """A query of the writer's memory."""
    tx.emit(SnapshotTaken(subscriber_id, tx.now, take_snapshot(tx, codes)))


class MarketHub:
    def __init__(self) -> None:
        self.subscribers: set[Subscriber] = set()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._changes: Changes | None = None
        self._timer: asyncio.TimerHandle | None = None

    def join(self, subscriber: Subscriber) -> None:
        self._loop = asyncio.get_running_loop()
        self.subscribers.add(subscriber)

    def hear(self, events: Sequence[object]) -> None:
        """On the writer's thread."""
        if self.subscribers and self._loop and (heard := [event for event in events if type(event) in HEARD]):
            self._loop.call_soon_threadsafe(self._take, heard)

    def _take(self, events: list[object]) -> None:
        for event in events:
            match event:
                case SnapshotTaken():
                    self._start(event)
                case EventsMissed():
                    for subscriber in self.subscribers:
                        subscriber.doubted = True
                        subscriber.start_over()
                case AccessChanged():
                    for subscriber in self.subscribers:
                        if subscriber.actor.user_id == event.user_id:
                            subscriber.doubted = True
                            subscriber.woken.set()
                case MemberRestricted():
                    # The next snapshot is refused if the member is shut out of what it follows.
                    for subscriber in (
                        self.subscribers
                        if event.ground in (RestrictionKind.SUSPENDED, RestrictionKind.ENDED)
                        else ()
                    ):
                        if subscriber.actor.member_id == event.member_id:
                            subscriber.start_over()
                case _:
                    self._gathering().add(event)
                    # A state and the levels around it must not swap places within one message.
                    if isinstance(event, StatesChanged):
                        self._publish()

    def _gathering(self) -> Changes:
        if self._changes is None:
            self._changes = Changes(frozenset(subscriber.actor.member_id for subscriber in self.subscribers))
            self._timer = asyncio.get_running_loop().call_later(GATHER_SECONDS, self._publish)
        return self._changes

    def _start(self, taken: SnapshotTaken) -> None:
        self._publish()
        subscriber = next((one for one in self.subscribers if one.id == taken.subscriber_id), None)
        if subscriber is None:
            return
        subscriber.codes = tuple(book.instrument for book in taken.snapshot.books)
        subscriber.in_step = True
        message = {"type": "snapshot", "at": taken.at, **msgspec.structs.asdict(taken.snapshot)}
        subscriber.offer(msgspec.json.encode(message, enc_hook=subscriber.reader.say)[1:])

    def _publish(self) -> None:
        changes, self._changes = self._changes, None
        if changes is None or self._timer is None:
            return
        self._timer.cancel()
        for subscriber in self.subscribers:
            if subscriber.in_step and (
                fields := changes.fields_for(subscriber.actor, subscriber.codes, subscriber.reader)
            ):
                subscriber.offer(b'"type":"update"' + fields + b"}")
