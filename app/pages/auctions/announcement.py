"""Lists of auctions, and one auction's page, which to the public is its announcement and outcome."""

from collections.abc import Callable

from litestar import get
from litestar.params import FromPath, FromQuery
from msgspec.structs import replace

from app.http.atom import SEARCH_PATH, query_of
from app.http.calendars import calendar_file
from app.http.downloads import SheetFormat, attachment, register_of_bids
from app.pages import names, tender_words
from app.pages.auctions.chart import chart_of
from app.pages.criteria import asked_criteria, region_names
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from auctions.brokerage.applying import ApplyToLots
from auctions.brokerage.deadlines import deadlines_of
from auctions.procurement.applications import GROUND_NAMES
from auctions.procurement.complaints import complaints_of, kinds_open_to_the_reader
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.queries.listing import AuctionSummary, Phase
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.queries.papers import download_file
from auctions.procurement.queries.room import bid_report
from auctions.procurement.requests import DraftRequest
from auctions.search.invitations import may_invite
from auctions.search.queries import find_lots
from auctions.search.saved import SaveSearch
from auctions.search.tables import LotCriteria
from auctions.tenders.lot_queries import show_lot
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import Page, PageQuery
from reporting.results.queries import procurement_savings

_PHASES: dict[str, Text] = {
    Phase.ANY: _("All"),
    Phase.OPEN: _("Taking applications"),
    Phase.RUNNING: _("Under way"),
    Phase.ENDED: _("Ended"),
}
_COLUMNS: list[Column[AuctionSummary]] = [
    Column(_("Number"), lambda auction: auction.number, style="tight"),
    Column(_("Lot"), lambda auction: auction.lot, link=lambda auction: f"/auctions/{auction.id}"),
    Column(_("Initiator"), lambda auction: auction.initiator),
    Column(_("Kind"), lambda auction: names.PURPOSES[auction.direction]),
    Column(_("Start price"), lambda auction: auction.start_price, style="figure"),
    Column(_("Winning price"), lambda one: one.winner.price if one.winner else None, style="figure"),
    Column(_("Bidding opens"), lambda auction: auction.opens_at, style="tight"),
    Column(_("Stage"), names.stage_of, badge=names.tone_of),
]


async def show_auctions(
    request: PageRequest,
    title: Text,
    query: Callable[[Context, Phase, PageQuery], Page[AuctionSummary]],
    phase: Phase,
    template: str = "listing.html",
    **values: object,
) -> Reply:
    listing = Listing(
        "auctions",
        title,
        lambda context, browse: query(context, phase, browse),
        _COLUMNS,
        _("There are no auctions here yet."),
        intro=_(
            "Prices are for the whole lot, in {currency}, with VAT unless the terms say otherwise.",
            currency=request.currency,
        ),
        buttons=[(_("New request"), "/requests/new")] if request.may(DraftRequest) else [],
        tabs=_PHASES,
    )
    return await show_listing(request, listing, template, **values)


@get("/auctions")
async def announcements(request: PageRequest, show: FromQuery[Phase] = Phase.ANY) -> Reply:
    criteria = asked_criteria(request, show)
    kept = query_of(replace(criteria, phase=Phase.ANY))
    return await show_auctions(
        request,
        _("Auctions"),
        lambda context, _phase, browse: find_lots(context, criteria, browse),
        show,
        "auctions/announcements.html",
        savings=None if kept else await request.ask(procurement_savings),
        regions=region_names(request),
        is_narrowed=replace(criteria, search="", phase=Phase.ANY) != LotCriteria(),
        feed_path=f"{SEARCH_PATH}?{kept}",
        save_path=f"/searches/new?{kept}" if request.may(SaveSearch) or not request.actor.user_id else None,
        apply_path=f"/bidding/apply?{kept}" if request.may(ApplyToLots) else None,
    )


@get("/auctions/{auction_id:int}")
async def auction(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_auction, auction_id)
    return await request.page(
        "auctions/auction.html",
        auction=shown,
        lot=await request.ask(show_lot, auction_id) if shown.purchase_id else None,
        complaints=await request.ask(complaints_of, auction_id),
        may_complain=bool(await request.ask(kinds_open_to_the_reader, auction_id)),
        may_invite=await request.ask(may_invite, auction_id),
        tender_words=tender_words,
        grounds=GROUND_NAMES,
        outcome=await request.ask(show_outcome, auction_id) if shown.has_outcome else None,
        report=await request.ask(bid_report, auction_id) if shown.has_bid_report else None,
    )


@get("/auctions/{auction_id:int}/outcome")
async def outcome(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    ended = await request.ask(show_outcome, auction_id)
    return await request.page(
        "auctions/outcome.html",
        auction=await request.ask(show_auction, auction_id),
        outcome=ended,
        lot=await request.ask(show_lot, auction_id),
        complaints=await request.ask(complaints_of, auction_id),
        tender_words=tender_words,
        chart=chart_of(ended) if ended.bids else None,
    )


@get("/auctions/{auction_id:int}/register")
async def register(
    request: PageRequest, auction_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Reply:
    return attachment(await request.export(register_of_bids, auction_id, format))


@get("/auctions/{auction_id:int}/files/{file_id:int}")
async def file(request: PageRequest, auction_id: FromPath[int], file_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_file, auction_id, file_id))


@get("/auctions/{auction_id:int}/deadlines.ics")
async def deadlines(request: PageRequest, auction_id: FromPath[int]) -> Reply:
    return calendar_file(request, await request.ask(deadlines_of, auction_id))


ROUTES = (announcements, auction, outcome, register, file, deadlines)
