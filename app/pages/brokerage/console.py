"""One live page for all the auctions in which a broker's clients bid."""

from typing import Any

from litestar import WebSocket, get, websocket
from litestar.params import FromPath

from app.http.calendars import calendar_file
from app.http.caller import language_of
from app.http.console_feed import serve_console_socket
from app.http.sockets import login_of
from app.pages.auctions.steps import AUCTION, step_form
from app.pages.auctions.ticket import bid_form, take_bid
from app.pages.fields import Number
from app.pages.forms import Form
from app.pages.rendering import render
from app.pages.request import HURRIED, PageRequest, Reply, form_page
from auctions.brokerage.applying import ApplyToLots
from auctions.brokerage.console import ConsoleRow, console_lots, show_console
from auctions.brokerage.deadlines import own_deadlines
from auctions.procurement.bids import BidPreview, SetFloor
from auctions.procurement.queries.detail import show_auction
from core.base.i18n import Localizer
from core.base.refusal import not_found
from core.base.text import _

_Line = tuple[ConsoleRow, Form, BidPreview | None]


def _ticket_path(auction_id: int) -> str:
    return f"/auctions/{auction_id}/room/ticket"


async def _show(request: PageRequest, lines: list[_Line], status: int, *, is_alone: bool) -> Reply:
    values = {
        "lines": lines,
        "is_alone": is_alone,
        "may_apply": request.may(ApplyToLots),
        "may_note": request.may(SetFloor),
    }
    return await request.page("brokerage/console.html", status, **values)


@get("/bidding")
async def console(request: PageRequest) -> Reply:
    rows = await request.ask(show_console)
    lines: list[_Line] = [(row, bid_form(request, _ticket_path(row.auction_id)), None) for row in rows]
    return await _show(request, lines, 200, is_alone=False)


@form_page(AUCTION + "/room/ticket", opt={HURRIED: True})
async def ticket(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    """The console with one row. A script takes that row's form from it."""

    async def show(form: Form, preview: BidPreview | None, status: int) -> Reply:
        if not (rows := await request.ask(show_console, auction_id)):
            raise not_found()
        return await _show(request, [(rows[0], form, preview)], status, is_alone=True)

    return await take_bid(request, auction_id, _ticket_path(auction_id), show)


@form_page(AUCTION + "/floor")
async def floor(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    request.expect(SetFloor)
    noted = next((one.floor for one in await request.ask(console_lots, auction_id)), None)
    hint = _("You are warned before a bid goes past it. Only your side sees it. Leave it empty for none.")
    field = Number(
        "price", _("The worst price to bid"), request.currency, initial=noted, hint=hint, optional=True
    )
    form = step_form(await request.ask(show_auction, auction_id), SetFloor.caption, [field])
    form.back = f"/bidding#lot-{auction_id}"
    return await request.offer(
        form, lambda entries: SetFloor(auction_id, **entries), _("The choice is saved.")
    )


@get("/bidding/deadlines.ics")
async def deadlines(request: PageRequest) -> Reply:
    return calendar_file(request, await request.ask(own_deadlines))


@websocket("/bidding/socket")
async def live(socket: WebSocket[Any, Any, Any]) -> None:
    reader = Localizer(language_of(socket), socket.app.state.service.zone)
    await serve_console_socket(
        socket, login_of(socket), lambda room: render("brokerage/live.html", reader, room=room)
    )


ROUTES = (console, ticket, floor, deadlines, live)
