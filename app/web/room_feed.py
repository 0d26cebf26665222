"""The bidding room as server-sent events.

Each `room` event is the whole room, so a client that reconnects or misses one is right after the next.
"""

import time
from collections.abc import AsyncIterator, Callable
from datetime import timedelta

from litestar.response import ServerSentEvent, ServerSentEventMessage

from app.web.caller import Caller
from auctions.procurement.queries.room import RoomView, show_room

HEARTBEAT_SECONDS = 3
RECONNECT_MILLISECONDS = 1000


async def room_feed(caller: Caller, auction_id: int, show: Callable[[RoomView], str]) -> ServerSentEvent:
    # A refusal must come before the stream starts, while it can still be a status code.
    await caller.ask(show_room, auction_id)
    caller.service.feeds.check_room_for(caller.actor.user_id)
    return ServerSentEvent(_events(caller, auction_id, show))


async def _events(
    caller: Caller, auction_id: int, show: Callable[[RoomView], str]
) -> AsyncIterator[ServerSentEventMessage]:
    feeds, clock = caller.service.feeds, caller.service.exchange.clock
    shown, beat_at, beat_time = None, 0.0, clock.now()
    with feeds.subscribe(auction_id, caller.actor.user_id) as subscription:
        while not feeds.closing:
            await caller.identify()
            if caller.actor.user_id is None:
                yield ServerSentEventMessage("authority_ended", event="closed")
                return
            room = await caller.ask(show_room, auction_id)
            # Only a change that this reader may see is sent: in a sealed auction, even a ping would tell.
            jumped = clock.now() - beat_time > timedelta(seconds=2 * HEARTBEAT_SECONDS)
            if room != shown or jumped or time.monotonic() >= beat_at:
                beat_at, beat_time = time.monotonic() + HEARTBEAT_SECONDS, clock.now()
                yield ServerSentEventMessage(
                    beat_time.isoformat(), event="clock", retry=RECONNECT_MILLISECONDS
                )
            if room != shown:
                shown = room
                yield ServerSentEventMessage(show(room), event="room")
            await subscription.wait(beat_at - time.monotonic())
