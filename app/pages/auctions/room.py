"""The bidding room."""

from functools import partial
from typing import Any

from litestar import WebSocket, get, websocket
from litestar.params import FromPath
from litestar.response import ServerSentEvent

from app.http.caller import language_of
from app.http.room_feed import room_feed, serve_room_socket
from app.http.sockets import login_of
from app.pages.auctions.board import Board
from app.pages.auctions.steps import AUCTION
from app.pages.auctions.ticket import take_bid
from app.pages.forms import Form
from app.pages.request import HURRIED, PageRequest, Reply, form_page
from app.service.running import Service
from auctions.procurement.bids import BidPreview
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.room import show_room
from core.base.i18n import Localizer


async def _show(
    request: PageRequest, auction_id: int, form: Form, preview: BidPreview | None, status: int
) -> Reply:
    room, auction = await request.ask(show_room, auction_id), await request.ask(show_auction, auction_id)
    board = Board(request.reader, request.currency).draw(room)
    return await request.page(
        "auctions/room.html", status, room=room, board=board, auction=auction, form=form, preview=preview
    )


@form_page(AUCTION + "/room", opt={HURRIED: True})
async def room(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    return await take_bid(
        request, auction_id, f"/auctions/{auction_id}/room", partial(_show, request, auction_id)
    )


@get(AUCTION + "/room/feed")
async def feed(request: PageRequest, auction_id: FromPath[int]) -> ServerSentEvent:
    return await room_feed(request, auction_id, Board(request.reader, request.currency).draw)


@websocket(AUCTION + "/room/socket")
async def live(socket: WebSocket[Any, Any, Any], auction_id: FromPath[int]) -> None:
    service: Service = socket.app.state.service
    board = Board(Localizer(language_of(socket), service.zone), service.exchange.profile.currency)
    await serve_room_socket(socket, login_of(socket), auction_id, board.draw_next)


ROUTES = (room, feed, live)
