"""The bidding room, pushed: as server-sent events for programs, and over a WebSocket for pages.

The first `room` event is the whole room, so a client that reconnects is right at once.
A browser opens only six HTTP/1.1 connections to a site, and WebSockets do not count among them.
"""

import time
from collections.abc import AsyncGenerator, AsyncIterator, Awaitable, Callable
from contextlib import aclosing
from datetime import timedelta
from functools import partial

from litestar.response import ServerSentEvent, ServerSentEventMessage

from app.http.caller import Caller
from app.http.problems import http_problem_of
from app.http.sockets import Socket, serve_socket
from app.service.limits import TooOften, payer_of
from app.service.requester import NotLoggedIn
from app.service.running import Service
from auctions.procurement.queries.room import RoomView, enter_room, view_of
from core.base.access import Actor
from core.base.refusal import Refusal
from core.reference.members.tables import CredentialKind

HEARTBEAT_SECONDS = 3
RECONNECT_MILLISECONDS = 1000
_TWO_BEATS = timedelta(seconds=2 * HEARTBEAT_SECONDS)

Show = Callable[[RoomView], str]


async def room_feed(caller: Caller, auction_id: int, show: Show) -> ServerSentEvent:
    # A refusal must come before the stream starts, while it can still be a status code.
    await caller.ask(enter_room, auction_id)
    service = caller.service
    service.feeds.check_room_for(caller.actor.user_id)
    identify = partial(service.passes.identify, caller.credential_kind, caller.presented_secret())
    return ServerSentEvent(_as_messages(_events(service, identify, auction_id, show)))


async def _as_messages(
    events: AsyncGenerator[tuple[str, str], None],
) -> AsyncIterator[ServerSentEventMessage]:
    async with aclosing(events):
        async for name, data in events:
            retry = RECONNECT_MILLISECONDS if name == "clock" else None
            yield ServerSentEventMessage(data, event=name, retry=retry)


async def serve_room_socket(socket: Socket, login: str | None, auction_id: int, show: Show) -> None:
    """A message is an event's name, a line end, and its data. A refusal closes with 4000 plus its status."""
    service: Service = socket.app.state.service
    identify = partial(service.passes.identify, CredentialKind.LOGIN, login)

    async def relay() -> None:
        try:
            if (actor := await identify()).user_id is None:
                raise NotLoggedIn
            service.requests.count(payer_of(actor))
            await service.ask(actor, enter_room, auction_id)
            service.feeds.check_room_for(actor.user_id)
        except (Refusal, NotLoggedIn, TooOften) as error:
            await socket.close(4000 + http_problem_of(error).status)
            return
        async with aclosing(_events(service, identify, auction_id, show)) as events:
            async for name, data in events:
                await socket.send({"type": "websocket.send", "text": f"{name}\n{data}", "bytes": None})
        await socket.close()

    await serve_socket(socket, relay())


async def _events(
    service: Service, identify: Callable[[], Awaitable[Actor]], auction_id: int, show: Show
) -> AsyncGenerator[tuple[str, str], None]:
    feeds, exchange = service.feeds, service.exchange
    shown, beat_at, beat_time, actor = None, 0.0, exchange.now(), await identify()
    with feeds.subscribe(auction_id, actor.user_id) as subscription:
        while not feeds.closing and (room := await subscription.room()) is not None:
            now = exchange.now()
            is_beat = now - beat_time > _TWO_BEATS or time.monotonic() >= beat_at
            # An authority can also run out by the clock, of which no event tells.
            if subscription.doubted or is_beat:
                subscription.doubted = False
                actor = await identify()
            if actor.user_id is None or (view := view_of(room, actor)) is None:
                yield "closed", "authority_ended"
                return
            if is_beat:
                beat_at, beat_time = time.monotonic() + HEARTBEAT_SECONDS, now
                yield "clock", now.isoformat()
            # Only a change that this reader may see is sent: in a sealed auction, even a ping would tell.
            has_changed, shown = view != shown, view
            if has_changed:
                yield "room", show(view)
            await subscription.wait(beat_at - time.monotonic())
