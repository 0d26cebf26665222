"""The open bidding rooms. A change to a room is worked out once, and each of its feeds takes its own view."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from app.service.limits import TooOften
from auctions.procurement.moves import AuctionChanged, NewBid
from auctions.procurement.queries.room import Room, with_bids
from core.reference.members.directory import AccessChanged
from core.store.writer import EventsMissed

log = logging.getLogger(__name__)

PAUSE_SECONDS = 0.04
"""Between two changes of one room on the screens, so that a burst of bids costs only a few."""
REREAD_SECONDS = 15
"""For what no event tells of, such as a corrected name."""

ReadRoom = Callable[[int, Room | None], Awaitable[Room]]
"""Gets an auction's id, and the room as it was last read."""


@dataclass(eq=False)
class _Watch:
    """One auction's room. Only the event loop uses it."""

    auction_id: int
    read: ReadRoom | None
    subscriptions: set["Subscription"] = field(default_factory=set)
    room: Room | None = None
    """Null if the last reading failed."""
    read_at: float = 0
    asked: int = 0
    answered: int = 0
    loop: asyncio.AbstractEventLoop = field(default_factory=asyncio.get_running_loop)
    _changes: list[NewBid | None] = field(default_factory=list)
    _reading: asyncio.Task[None] | None = None

    def ask(self, bid: NewBid | None = None) -> int:
        """`room` is as new as this call once `answered` has reached the number that it returns."""
        self.asked += 1
        self._changes.append(bid)
        if bid is None:
            self.read_at = self.loop.time()
        if self._reading is None or self._reading.done():
            self._reading = self.loop.create_task(self._catch_up())
        return self.asked

    async def _catch_up(self) -> None:
        while self.subscriptions and (asked := self.asked) > self.answered:
            changes, self._changes = self._changes, []
            try:
                if self.room is not None and None not in changes:
                    self.room = with_bids(self.room, list(filter(None, changes)))
                else:
                    self.room = await self.read(self.auction_id, self.room) if self.read else None
            except Exception:
                log.exception("The room of auction %d could not be read", self.auction_id)
                self.room = None
            self.answered = asked
            for subscription in self.subscriptions:
                subscription.woken.set()
            await asyncio.sleep(PAUSE_SECONDS)


@dataclass(eq=False)
class Subscription:
    auction_id: int
    user_id: int | None
    loop: asyncio.AbstractEventLoop = field(default_factory=asyncio.get_running_loop)
    woken: asyncio.Event = field(default_factory=asyncio.Event)
    watch: _Watch | None = None
    doubted: bool = True
    """Whether its user's access may have changed."""
    _first_asked: int = 0

    def wake(self) -> None:
        """From any thread."""
        self.doubted = True
        with suppress(RuntimeError):
            self.loop.call_soon_threadsafe(self.woken.set)

    async def wait(self, seconds: float) -> None:
        timer = self.loop.call_later(seconds, self.woken.set)
        try:
            await self.woken.wait()
        finally:
            timer.cancel()
        self.woken.clear()

    async def room(self) -> Room | None:
        """Never older than the subscription."""
        if (watch := self.watch) is None:
            return None
        self._first_asked = self._first_asked or watch.ask()
        if self.loop.time() - watch.read_at > REREAD_SECONDS:
            watch.ask()
        while watch.answered < self._first_asked:
            await self.wait(REREAD_SECONDS)
        return watch.room


class Feeds:
    def __init__(self, most_per_user: int, read_room: ReadRoom | None = None) -> None:
        self.closing = False
        self._most_per_user, self._read_room = most_per_user, read_room
        self._subscriptions: set[Subscription] = set()
        self._watches: dict[int, _Watch] = {}

    def __len__(self) -> int:
        return len(self._subscriptions)

    def check_room_for(self, user_id: int | None) -> None:
        """The rooms of one console share their event, and count as one feed."""
        if (
            len({id(one.woken) for one in self._subscriptions if one.user_id == user_id})
            >= self._most_per_user
        ):
            raise TooOften(5)

    @contextmanager
    def subscribe(
        self, auction_id: int, user_id: int | None, woken: asyncio.Event | None = None
    ) -> Iterator[Subscription]:
        watch = self._watches.setdefault(auction_id, _Watch(auction_id, self._read_room))
        subscription = Subscription(auction_id, user_id, woken=woken or asyncio.Event(), watch=watch)
        self._subscriptions.add(subscription)
        watch.subscriptions.add(subscription)
        try:
            yield subscription
        finally:
            self._subscriptions.discard(subscription)
            watch.subscriptions.discard(subscription)
            if not watch.subscriptions:
                del self._watches[auction_id]

    def hear(self, events: Sequence[object]) -> None:
        if not self._subscriptions:
            return
        changes = [event for event in events if isinstance(event, AuctionChanged)]
        if EventsMissed in map(type, events):
            self.wake_all()
            changes = list(map(AuctionChanged, list(self._watches)))
        for change in changes:
            if (watch := self._watches.get(change.auction_id)) is not None:
                with suppress(RuntimeError):
                    watch.loop.call_soon_threadsafe(watch.ask, change.bid)
        users = {event.user_id for event in events if isinstance(event, AccessChanged)}
        for subscription in list(self._subscriptions) if users else ():
            if subscription.user_id in users:
                subscription.wake()

    def wake_all(self) -> None:
        for subscription in list(self._subscriptions):
            subscription.wake()

    def close(self) -> None:
        """Ends every feed: an open stream would keep the server from stopping."""
        self.closing = True
        self.wake_all()
