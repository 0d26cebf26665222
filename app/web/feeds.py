"""Wakes open feeds after a commit. A feed then reads its own snapshot, so a wake-up carries no data."""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from app.web.limits import TooOften
from auctions.procurement.moves import AuctionChanged
from core.members.directory import AccessChanged
from core.store.writer import EventsMissed


@dataclass(eq=False)
class Subscription:
    auction_id: int
    user_id: int | None
    loop: asyncio.AbstractEventLoop = field(default_factory=asyncio.get_running_loop)
    woken: asyncio.Event = field(default_factory=asyncio.Event)

    def wake(self) -> None:
        """From any thread."""
        with suppress(RuntimeError):
            self.loop.call_soon_threadsafe(self.woken.set)

    async def wait(self, seconds: float) -> None:
        with suppress(TimeoutError):
            await asyncio.wait_for(self.woken.wait(), seconds)
        self.woken.clear()


class Feeds:
    def __init__(self, most_per_user: int) -> None:
        self.closing = False
        self._most_per_user = most_per_user
        self._subscriptions: set[Subscription] = set()

    def __len__(self) -> int:
        return len(self._subscriptions)

    def check_room_for(self, user_id: int | None) -> None:
        if sum(open_.user_id == user_id for open_ in self._subscriptions) >= self._most_per_user:
            raise TooOften(5)

    @contextmanager
    def subscribe(self, auction_id: int, user_id: int | None) -> Iterator[Subscription]:
        subscription = Subscription(auction_id, user_id)
        self._subscriptions.add(subscription)
        try:
            yield subscription
        finally:
            self._subscriptions.discard(subscription)

    def hear(self, events: Sequence[object]) -> None:
        if not self._subscriptions:
            return
        if EventsMissed in map(type, events):
            self.wake_all()
        auctions = {event.auction_id for event in events if isinstance(event, AuctionChanged)}
        users = {event.user_id for event in events if isinstance(event, AccessChanged)}
        for subscription in list(self._subscriptions) if auctions or users else ():
            if subscription.auction_id in auctions or subscription.user_id in users:
                subscription.wake()

    def wake_all(self) -> None:
        for subscription in list(self._subscriptions):
            subscription.wake()

    def close(self) -> None:
        """Ends every feed: an open stream would keep the server from stopping."""
        self.closing = True
        self.wake_all()
