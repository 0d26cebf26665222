"""Deals and their signed reports."""

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.api.call import Before, Call, Limit, Search
from app.web.downloads import attachment
from clearing.deals import DealView, Side, list_deals, show_deal
from core.store.paging import PAGE_SIZE, Browse, Page
from reporting.deal_reports import download_report

TAG = "Deals"


@get("/deals", summary="The caller's deals; for staff, all")
async def deals(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DealView]:
    return await request.ask(list_deals, Browse(search, before, limit))


@get("/deals/{deal_id:int}", summary="A deal")
async def deal(request: Call, deal_id: FromPath[int]) -> DealView:
    return await request.ask(show_deal, deal_id)


@get("/deals/{deal_id:int}/report.pdf", summary="The caller's signed report; 404 until it is issued")
async def report(
    request: Call, deal_id: FromPath[int], side: FromQuery[Side | None] = None
) -> Response[bytes]:
    return attachment(await request.ask(download_report, deal_id, side))


ROUTES = (deals, deal, report)
