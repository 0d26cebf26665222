"""The bidding room. A bid takes two steps: it is typed and checked, then confirmed and sent."""

from decimal import Decimal
from typing import Any

from litestar import WebSocket, get, websocket
from litestar.params import FromPath
from litestar.response import ServerSentEvent

from app.http.caller import language_of
from app.http.problems import http_problem_of
from app.http.room_feed import room_feed, serve_room_socket
from app.http.sockets import login_of
from app.pages.auctions.board import Board
from app.pages.auctions.steps import AUCTION
from app.pages.fields import Check, Hidden, Number
from app.pages.forms import Entries, Form
from app.pages.request import HURRIED, PageRequest, Reply, form_page
from app.service.preconditions import FORM_VALUE_LENGTH, RecordChanged
from app.service.running import Service
from auctions.procurement.bids import BidPreview, Origin, PlaceBid, preview_bid
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.room import show_room
from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.text import _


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
    fields = [
        Number("price", _("Your price for the whole lot"), request.currency),
        Hidden("confirmed", _("Place a bid"), optional=True),
        Check("checked", _("I have checked the price")),
    ]
    form = Form(_("Place a bid"), fields, back=f"/auctions/{auction_id}/room")

    async def act(entries: Entries) -> Reply:
        price = entries["price"]
        if entries["confirmed"] and (entries["confirmed"] != "far" or entries["checked"]):
            try:
                placed = await request.send_command(PlaceBid(auction_id, price, Origin(request.address)))
            except RecordChanged as changed:
                form.note(changed)
                return await confirmation(price, http_problem_of(changed).status)
            said = {"price": request.money(placed.price), "moment": request.reader.instant(placed.at)}
            return request.go(form.back, _("Your bid of {price} is placed. It arrived on {moment}.", **said))
        if entries["confirmed"]:
            form.note(Refusal("not_checked", _("Tick the box to place this bid."), field="checked"))
        return await confirmation(price, 200)

    async def confirmation(price: Decimal, status: int) -> Reply:
        """The bid rests on what this shows, and not on the room as it was when the price was typed."""
        form.seen = await request.seen_at(form.back + "/", FORM_VALUE_LENGTH)
        return await _show(
            request, auction_id, form, await request.ask(preview_bid, auction_id, price), status
        )

    taken = await request.take(form, act)
    return await _show(request, auction_id, form, None, taken) if isinstance(taken, int) else taken


@get(AUCTION + "/room/feed")
async def feed(request: PageRequest, auction_id: FromPath[int]) -> ServerSentEvent:
    return await room_feed(request, auction_id, Board(request.reader, request.currency).draw)


@websocket(AUCTION + "/room/socket")
async def live(socket: WebSocket[Any, Any, Any], auction_id: FromPath[int]) -> None:
    service: Service = socket.app.state.service
    board = Board(Localizer(language_of(socket), service.zone), service.exchange.profile.currency)
    await serve_room_socket(socket, login_of(socket), auction_id, board.draw_next)


ROUTES = (room, feed, live)
