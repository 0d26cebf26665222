"""Deals and their signed reports."""

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit, Search
from app.http.downloads import attachment
from app.http.reports import deal_report, signed_now
from clearing.deals import DealView, Side, list_deals, show_deal
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.corrections.notices import notice_to_issue
from reporting.deal_reports import download_sheet

TAG = "Deals"


@get("/deals", summary="The caller's deals; for staff, all")
async def deals(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DealView]:
    return await request.ask(list_deals, PageQuery(search, before, limit))


@get("/deals/{deal_id:int}", summary="A deal")
async def deal(request: ApiRequest, deal_id: FromPath[int]) -> DealView:
    return await request.ask(show_deal, deal_id)


@get("/deals/{deal_id:int}/report.pdf", summary="The caller's signed report; 404 until it is issued")
async def report(
    request: ApiRequest, deal_id: FromPath[int], side: FromQuery[Side | None] = None
) -> Response[bytes]:
    return await deal_report(request, deal_id, side)


@get("/deals/{deal_id:int}/sheet.pdf", summary="A voice deal's signed sheet; 404 until it is issued")
async def sheet(request: ApiRequest, deal_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_sheet, deal_id))


@get("/deals/{deal_id:int}/annulment.pdf", summary="The signed notice that a deal has been annulled")
async def annulment_notice(request: ApiRequest, deal_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(notice_to_issue, deal_id))


ROUTES = (deals, deal, report, sheet, annulment_notice)
