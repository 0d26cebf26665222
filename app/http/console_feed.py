"""Many bidding rooms over one WebSocket. Messages are as in the room's: a name, a line end, and data."""

import asyncio
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import partial

from app.http.problems import http_problem_of
from app.http.room_feed import HEARTBEAT_SECONDS
from app.http.sockets import Socket, serve_socket
from app.service.feeds.rooms import Subscription
from app.service.limits import TooOften, payer_of
from app.service.requester import NotLoggedIn
from app.service.running import Service
from auctions.brokerage.console import console_lots
from auctions.procurement.queries.room import RoomView, view_of
from core.base.refusal import Refusal
from core.reference.members.tables import CredentialKind

BEATS_BETWEEN_LISTS = 5


class _Console:
    def __init__(self, socket: Socket, login: str | None, show: Callable[[RoomView], str]) -> None:
        self._socket, self._show = socket, show
        self._service: Service = socket.app.state.service
        self._identify = partial(self._service.passes.identify, CredentialKind.LOGIN, login)
        self._shown: dict[int, RoomView] = {}

    async def run(self) -> None:
        service = self._service
        try:
            if (actor := await self._identify()).user_id is None:
                raise NotLoggedIn
            service.requests.count(payer_of(actor))
            service.feeds.check_room_for(actor.user_id)
            while not service.feeds.closing:
                await self._follow(actor.user_id, await self._auction_ids())
        except (Refusal, NotLoggedIn, TooOften) as error:
            await self._socket.close(4000 + http_problem_of(error).status)
        else:
            await self._socket.close()

    async def _auction_ids(self) -> set[int]:
        return {one.auction_id for one in await self._service.ask(await self._identify(), console_lots)}

    async def _follow(self, user_id: int, auction_ids: set[int]) -> None:
        """Until the reader has other auctions."""
        feeds, woken = self._service.feeds, asyncio.Event()
        await self._send("lots", " ".join(map(str, auction_ids)))
        with ExitStack() as stack:
            rooms = [stack.enter_context(feeds.subscribe(one, user_id, woken)) for one in auction_ids]
            for room in rooms:
                await room.room()
            while not feeds.closing:
                for _beat in range(BEATS_BETWEEN_LISTS):
                    await self._relay_for_a_beat(rooms)
                if await self._auction_ids() != auction_ids:
                    return

    async def _relay_for_a_beat(self, rooms: Sequence[Subscription]) -> None:
        await self._send("clock", self._service.exchange.now().isoformat())
        ends_at = time.monotonic() + HEARTBEAT_SECONDS
        while (left := ends_at - time.monotonic()) > 0 and not self._service.feeds.closing:
            if (actor := await self._identify()).user_id is None:
                raise NotLoggedIn
            for subscription in rooms:
                view = (room := await subscription.room()) and view_of(room, actor)
                # Only a change that this reader may see is sent: in a sealed auction, even a ping would tell.
                if view and view != self._shown.get(view.auction_id):
                    self._shown[view.auction_id] = view
                    await self._send("row", self._show(view))
            await (rooms[0].wait(left) if rooms else asyncio.sleep(left))

    async def _send(self, name: str, data: str) -> None:
        await self._socket.send({"type": "websocket.send", "text": f"{name}\n{data}", "bytes": None})


async def serve_console_socket(socket: Socket, login: str | None, show: Callable[[RoomView], str]) -> None:
    await serve_socket(socket, _Console(socket, login, show).run())
