"""Reports to the regulator, and what it watches."""

from datetime import date
from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.http.downloads import attachment
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.sides import OrderSide
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.deal_lines import DealLine
from reporting.outside_deals import (
    OutsideDealView,
    ReportOutsideDeal,
    WithdrawOutsideDeal,
    list_outside_deals,
)
from reporting.regulator import queries
from reporting.regulator.dossier import Dossier, download_from_dossier, show_dossier
from reporting.regulator.filing import ApproveReport, MarkFiled, PrepareReport
from reporting.regulator.form import FormKind, download_form
from reporting.regulator.queries import ComingReport, ReportDetail, ReportView
from reporting.regulator.watching import WatchedBid, WatchedOrder, watch_bids, watch_deals, watch_orders

TAG = "Regulator"
FILING = "/filings/{report_id:int}"


class NewReport(Reason):
    first_day: date
    last_day: date
    market: str = "commodities"


class NewOutsideDeal(Body):
    security: str
    side: OrderSide
    quantity: Decimal
    total: Decimal
    made_on: date
    performed_on: date
    counterparty: str
    account: str | None = None


class Filed(Body):
    note: str
    receipt: FileBody | None = None


@get("/filings", summary="Reports to the regulator; for the regulator, those that are filed")
async def filings(request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[ReportView]:
    return await request.ask(queries.list_filings, PageQuery("", before, limit))


@get("/filing-calendar", summary="The coming reports and their due dates")
async def calendar(request: ApiRequest) -> list[ComingReport]:
    return await request.ask(queries.filing_calendar)


@post("/filings", summary="Prepare a report for any period, or a new version of one")
async def prepare(request: ApiRequest, data: JSONBody[NewReport]) -> Created:
    return await request.send_command(PrepareReport(data.first_day, data.last_day, data.reason, data.market))


@get(FILING, summary="A report's totals and steps")
async def filing(request: ApiRequest, report_id: FromPath[int]) -> ReportDetail:
    return await request.ask(queries.show_filing, report_id)


@get(FILING + "/deals", summary="The deals that a report covers")
async def covered(
    request: ApiRequest,
    report_id: FromPath[int],
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[DealLine]:
    return await request.ask(queries.list_filed_deals, report_id, PageQuery(search, before, limit))


@post(FILING + "/approval", summary="Approve a report, which is then signed and sent", status_code=204)
async def approve(request: ApiRequest, report_id: FromPath[int]) -> None:
    await request.send_command(ApproveReport(report_id))


@get(FILING + "/file", summary="A signed report as PDF, XLSX or JSON, or a form that is attached to it")
async def file(
    request: ApiRequest, report_id: FromPath[int], format: FromQuery[FormKind] = "pdf"
) -> Response[bytes]:
    return attachment(await request.ask(download_form, report_id, format))


@post(
    FILING + "/receipt",
    summary="Mark a report as filed",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def mark_filed(request: ApiRequest, report_id: FromPath[int], data: JSONBody[Filed]) -> None:
    await request.send_command(
        MarkFiled(report_id, data.note, [data.receipt.upload()] if data.receipt else [])
    )


@get(FILING + "/receipt", summary="The regulator's receipt")
async def receipt(request: ApiRequest, report_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(queries.download_receipt, report_id))


@get("/watch/orders", summary="All members' orders, with names")
async def orders(
    request: ApiRequest,
    open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[WatchedOrder]:
    return await request.ask(watch_orders, PageQuery(search, before, limit), open)


@get("/watch/deals", summary="All deals, with names")
async def deals(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DealLine]:
    return await request.ask(watch_deals, PageQuery(search, before, limit))


@get("/watch/deals/{deal_id:int}", summary="A deal with its orders, bids and documents")
async def dossier(request: ApiRequest, deal_id: FromPath[int]) -> Dossier:
    return await request.ask(show_dossier, deal_id)


@get("/watch/deals/{deal_id:int}/documents/{document_id:int}", summary="One of a deal's signed documents")
async def dossier_document(
    request: ApiRequest, deal_id: FromPath[int], document_id: FromPath[int]
) -> Response[bytes]:
    return attachment(await request.ask(download_from_dossier, deal_id, document_id))


@get("/outside-deals", summary="Reported deals off the exchange: a member's own, or for overseers all")
async def outside_deals(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[OutsideDealView]:
    return await request.ask(list_outside_deals, PageQuery(search, before, limit))


@post("/outside-deals", summary="Report a deal in securities that was made off the exchange")
async def report_outside_deal(request: ApiRequest, data: JSONBody[NewOutsideDeal]) -> Created:
    return await request.send_command(ReportOutsideDeal(**asdict(data)))


@post("/outside-deals/{outside_id:int}/withdrawal", summary="Withdraw a mistaken report", status_code=204)
async def withdraw_outside_deal(
    request: ApiRequest, outside_id: FromPath[int], data: JSONBody[Reason]
) -> None:
    await request.send_command(WithdrawOutsideDeal(outside_id, data.reason))


@get("/watch/bids", summary="All bids in auctions, with names")
async def bids(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[WatchedBid]:
    return await request.ask(watch_bids, PageQuery(search, before, limit))


ROUTES = (
    filings,
    calendar,
    prepare,
    filing,
    covered,
    approve,
    file,
    mark_filed,
    receipt,
    orders,
    deals,
    dossier,
    dossier_document,
    outside_deals,
    report_outside_deal,
    withdraw_outside_deal,
    bids,
)
