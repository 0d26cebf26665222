"""Orders, deals and bids as they come, with names."""

from functools import partial
from typing import Any

from litestar import get

from app.pages.deal_columns import NAMED_DEAL_COLUMNS
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from core.base.text import _
from core.reference.sessions.halts import HaltTrading
from core.reference.sessions.queries import list_markets
from reporting.registers.own_deals import SIDE_NAMES
from reporting.regulator.watching import WatchedBid, WatchedOrder, watch_bids, watch_deals, watch_orders

_ORDER_COLUMNS: list[Column[WatchedOrder]] = [
    Column(_("Order"), lambda one: one.order.id, style="figure"),
    Column(_("Date and time"), lambda one: one.order.at, style="tight"),
    Column(_("Instrument"), lambda one: one.order.instrument),
    Column(_("Side"), lambda one: SIDE_NAMES[one.order.side]),
    Column(_("Price"), lambda one: one.order.price, style="figure"),
    Column(_("Quantity"), lambda one: one.order.quantity, style="figure"),
    Column(_("Filled"), lambda one: one.order.filled, style="figure"),
    Column(_("Holder"), lambda one: one.name),
    Column(_("Broker"), lambda one: one.broker),
]
_BID_COLUMNS: list[Column[WatchedBid]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(
        _("Auction"), lambda one: one.auction, link=lambda one: f"/auctions/{one.auction_id}", style="tight"
    ),
    Column(_("Goods"), lambda one: one.lot),
    Column(_("Price"), lambda one: one.price, style="figure"),
    Column(_("Participant"), lambda one: one.name),
    Column(_("Broker"), lambda one: one.broker),
]
_VIEWS: dict[str, tuple[Any, Any]] = {
    "deals": (watch_deals, NAMED_DEAL_COLUMNS),
    "open": (partial(watch_orders, only_open=True), _ORDER_COLUMNS),
    "orders": (watch_orders, _ORDER_COLUMNS),
    "bids": (watch_bids, _BID_COLUMNS),
}
_TABS = {
    "deals": _("Deals"),
    "open": _("Open orders"),
    "orders": _("All orders"),
    "bids": _("Bids in auctions"),
}


@get("/watch")
async def watch(request: PageRequest) -> Reply:
    query, columns = _VIEWS.get(request.query_params.get("show", ""), _VIEWS["deals"])
    listing: Listing[Any] = Listing(
        "trading",
        _("Live trading"),
        query,
        columns,
        _("Nothing of this kind has happened yet. The page refreshes by itself."),
        buttons=[(_("Halt or resume trading"), "/console")] if request.may(HaltTrading) else [],
        tabs=_TABS,
    )
    return await show_listing(
        request, listing, "regulator/watch.html", markets=await request.ask(list_markets)
    )


ROUTES = (watch,)
