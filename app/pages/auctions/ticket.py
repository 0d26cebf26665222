"""A bid takes two steps, in the room and in the console: it is typed and checked, then confirmed and sent."""

from collections.abc import Awaitable, Callable
from decimal import Decimal

from app.http.problems import http_problem_of
from app.pages.fields import Check, Hidden, Number
from app.pages.forms import Entries, Form
from app.pages.request import PageRequest, Reply
from app.service.preconditions import FORM_VALUE_LENGTH, RecordChanged
from auctions.procurement.bids import BidPreview, Origin, PlaceBid, preview_bid
from core.base.refusal import Refusal
from core.base.text import _

Show = Callable[[Form, BidPreview | None, int], Awaitable[Reply]]
"""Draws the page, given the form, the bid to confirm if there is one, and the status."""


def bid_form(request: PageRequest, path: str) -> Form:
    """The link that goes back from a confirmation brings the price along."""
    fields = [
        Number("price", _("Your price for the whole lot"), request.currency),
        Hidden("confirmed", _("Place a bid"), optional=True),
        Check("checked", _("I have checked the price")),
    ]
    return Form(_("Place a bid"), fields, back=path, prefilled_by_link=True)


async def take_bid(request: PageRequest, auction_id: int, path: str, show: Show) -> Reply:
    form = bid_form(request, path)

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
        return await show(form, await request.ask(preview_bid, auction_id, price), status)

    taken = await request.take(form, act)
    return await show(form, None, taken) if isinstance(taken, int) else taken
