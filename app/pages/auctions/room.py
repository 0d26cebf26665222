"""The bidding room. A bid takes two steps: it is typed and checked, then confirmed and sent."""

from decimal import Decimal

from litestar import get
from litestar.params import FromPath
from litestar.response import ServerSentEvent

from app.pages.auctions.steps import AUCTION
from app.pages.fields import Check, Hidden, Number
from app.pages.forms import Entries, Form
from app.pages.rendering import render
from app.pages.visit import Reply, Visit, form_page
from app.web.preconditions import RecordChanged
from app.web.problems import trouble_of
from app.web.room_feed import room_feed
from auctions.procurement.bids import BidPreview, Origin, PlaceBid, preview_bid
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.room import RoomView, show_room
from core.refusal import Refusal
from core.text import _


async def _show(
    request: Visit, auction_id: int, form: Form, preview: BidPreview | None, status: int
) -> Reply:
    room, auction = await request.ask(show_room, auction_id), await request.ask(show_auction, auction_id)
    return await request.page(
        "auctions/room.html", status, room=room, auction=auction, form=form, preview=preview
    )


@form_page(AUCTION + "/room")
async def room(request: Visit, auction_id: FromPath[int]) -> Reply:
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
                return await confirmation(price, trouble_of(changed).status)
            return request.go(
                form.back, _("Your bid of {price} is placed.", price=request.money(placed.price))
            )
        if entries["confirmed"]:
            form.note(Refusal("not_checked", _("Tick the box to place this bid."), field="checked"))
        return await confirmation(price, 200)

    async def confirmation(price: Decimal, status: int) -> Reply:
        """The bid rests on what this shows, and not on the room as it was when the price was typed."""
        form.seen = request.seen_now
        return await _show(
            request, auction_id, form, await request.ask(preview_bid, auction_id, price), status
        )

    taken = await request.take(form, act)
    return await _show(request, auction_id, form, None, taken) if isinstance(taken, int) else taken


@get(AUCTION + "/room/feed")
async def feed(request: Visit, auction_id: FromPath[int]) -> ServerSentEvent:
    def show(view: RoomView) -> str:
        return render("auctions/board.html", request.reader, room=view, currency=request.currency)

    return await room_feed(request, auction_id, show)


ROUTES = (room, feed)
