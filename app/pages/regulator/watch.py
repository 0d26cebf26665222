"""Orders, deals and bids as they come, with names."""

from functools import partial
from typing import Any

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.http.journal_files import FAILURES
from app.pages import names
from app.pages.deal_columns import NAMED_DEAL_COLUMNS, repo_terms
from app.pages.documents.archive import DOCUMENT_KINDS
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, measured
from app.pages.request import PageRequest, Reply
from app.service.paths import path_of
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.sessions.halts import HaltTrading
from core.reference.sessions.queries import list_markets
from core.store.paging import Page
from reporting.registers.own_deals import SIDE_NAMES
from reporting.regulator.dossier import DealDocument, Offer, download_from_dossier, show_dossier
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
_OFFER_COLUMNS: list[Column[Offer]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Side"), lambda one: SIDE_NAMES[one.side]),
    Column(_("Price"), lambda one: one.price, style="figure"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Participant"), lambda one: one.name),
    Column(_("Tax number"), lambda one: one.tax_id, style="tight"),
    Column(_("Broker"), lambda one: one.broker),
    Column(_("User"), lambda one: one.user),
]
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
        tabs={key: name for key, name in _TABS.items() if key != "bids" or request.has("procurement")},
    )
    return await show_listing(
        request, listing, "regulator/watch.html", markets=await request.ask(list_markets)
    )


@get("/watch/deals/{deal_id:int}")
async def dossier(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_dossier, deal_id)
    deal, is_auction = shown.deal, shown.origin.startswith(Subject.AUCTION.prefix)
    facts = [
        Fact(_("Date and time"), deal.at),
        Fact(_("Trading regime"), names.REGIMES[deal.regime]),
        Fact(_("Auction"), number_of(shown.origin) if is_auction else None, path_of(shown.origin)),
        Fact(_("Instrument"), deal.instrument, f"/instruments/{deal.instrument}"),
        Fact(_("Quantity"), measured(request, deal.quantity, deal.unit)),
        Fact(_("Unit price"), deal.unit_price),
        Fact(_("REPO"), repo_terms(deal)),
        Fact(_("Total"), request.money(deal.total)),
        Fact(_("Buyer"), f"{deal.buyer.name} ({deal.buyer.tax_id})"),
        Fact(_("Buyer's broker"), deal.buyer.broker),
        Fact(_("Seller"), f"{deal.seller.name} ({deal.seller.tax_id})"),
        Fact(_("Seller's broker"), deal.seller.broker),
    ]
    documents: list[Column[DealDocument]] = [
        Column(
            _("Number"), lambda one: one.number, link=lambda one: f"/watch/deals/{deal_id}/documents/{one.id}"
        ),
        Column(_("Kind"), lambda one: DOCUMENT_KINDS[one.kind]),
        Column(_("Date and time"), lambda one: one.issued_at, style="tight"),
    ]
    record = RecordPage(
        deal.goods,
        (_("Live trading"), "/watch"),
        facts,
        number=deal.number,
        state=(FAILURES[shown.fate], "bad") if shown.fate else None,
        tables=[(_("Documents"), documents, shown.documents)],
    )
    offers = Listing(
        f"{deal.number}-orders",
        _("Orders and bids"),
        lambda _context, browse: Page(
            [one for one in shown.offers if browse.finds(one.name, one.tax_id, one.broker)], None
        ),
        _OFFER_COLUMNS,
        _("This deal was made without orders or bids."),
    )
    return await show_listing(request, offers, TEMPLATE, record=record)


@get("/watch/deals/{deal_id:int}/documents/{document_id:int}")
async def document(request: PageRequest, deal_id: FromPath[int], document_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_from_dossier, deal_id, document_id))


ROUTES = (watch, dossier, document)
