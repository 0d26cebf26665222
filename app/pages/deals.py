"""Deals and their signed reports."""

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.http.reports import deal_report, hasten_reports, signed_now
from app.pages import cases, names
from app.pages.listing import Column, Listing, show_listing
from app.pages.performance import words
from app.pages.performance.words import STATES
from app.pages.publicity.results import fate_of
from app.pages.request import PageRequest, Reply
from app.pages.securities.settlement import deal_buttons
from clearing.deals import DealView, Side, list_deals, show_deal
from clearing.performance.queries import show_performance, state_of
from core.base.text import _
from reporting.corrections.changes import deal_change
from reporting.corrections.notices import notice_to_issue
from reporting.deal_reports import download_sheet, list_reports
from reporting.securities.papers import list_papers

_COLUMNS: list[Column[DealView]] = [
    Column(_("Deal"), lambda deal: deal.number, link=lambda deal: f"/deals/{deal.id}", style="tight"),
    Column(_("Date and time"), lambda deal: deal.at, style="tight"),
    Column(_("Goods"), lambda deal: deal.goods),
    Column(_("Buyer"), lambda deal: deal.buyer.name if deal.buyer else _("Not disclosed")),
    Column(_("Seller"), lambda deal: deal.seller.name if deal.seller else _("Not disclosed")),
    Column(_("Quantity"), lambda deal: deal.quantity, style="figure"),
    Column(_("Unit"), lambda deal: deal.unit),
    Column(_("Total"), lambda deal: deal.total, style="figure"),
    Column(_("Trading regime"), lambda deal: names.REGIMES[deal.regime]),
]


@get("/deals")
async def deals(request: PageRequest) -> Reply:
    intro = _("Sums are in {currency}.", currency=request.currency)
    listing = Listing("deals", _("Deals"), list_deals, _COLUMNS, _("There are no deals yet."), intro=intro)
    return await show_listing(request, listing)


@get("/deals/{deal_id:int}")
async def deal(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    await hasten_reports(request, deal_id)
    shown, reports = await request.ask(show_deal, deal_id), await request.ask(list_reports, deal_id)
    state = await request.ask(state_of, deal_id)
    papers, buttons = await request.ask(list_papers, deal_id), await request.ask(deal_buttons, deal_id)
    return await request.page(
        "deal.html",
        deal=shown,
        reports=reports,
        performance=state and STATES[state],
        case=await request.ask(show_performance, deal_id) if state else None,
        words=words,
        papers=papers,
        buttons=[*buttons, *await request.ask(cases.deal_buttons, deal_id)],
        change=await request.ask(deal_change, deal_id),
        fate=await request.ask(fate_of, deal_id),
    )


@get("/deals/{deal_id:int}/report.pdf")
async def report(request: PageRequest, deal_id: FromPath[int], side: FromQuery[Side | None] = None) -> Reply:
    return await deal_report(request, deal_id, side)


@get("/deals/{deal_id:int}/sheet.pdf")
async def sheet(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_sheet, deal_id))


@get("/deals/{deal_id:int}/annulment.pdf")
async def annulment_notice(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(notice_to_issue, deal_id))


ROUTES = (deals, deal, report, sheet, annulment_notice)
