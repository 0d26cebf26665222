"""Yearly plans, classifiers and the buyer's report."""

from datetime import date

from litestar import Response, get, post
from litestar.params import FromQuery, JSONBody
from msgspec import Struct, field

from app.api.request import ApiRequest, Body, FileBody, Limit, Search
from app.http.downloads import attachment
from app.service.actions.buyer_report import report_workbook
from app.service.actions.plans import import_classifier, import_plan, preview_plan
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.tenders.items import Item
from auctions.tenders.plan_files import PlanField, PlanFile
from auctions.tenders.plan_queries import PlanView, show_plan
from auctions.tenders.plans import AddToPlan, PlanImported, PlanItems, RemoveFromPlan
from auctions.tenders.report import BuyerReport, buyer_report
from core.base.text import Text
from core.reference.classifiers import CodeView, suggest_codes
from core.store.paging import PAGE_SIZE, PageQuery

TAG = "Plans"
Account = FromQuery[str | None]


class PlanSheet(FileBody):
    mapping: dict[str, PlanField] = field(default_factory=dict)


class PlanImport(PlanSheet, kw_only=True):
    year: int
    account: str | None = None
    net_of_vat: bool | None = None


class NewPlanItems(Body):
    year: int
    items: list[Item]
    net_of_vat: bool
    account: str | None = None


class PlanItemIds(Body):
    items: list[int]


class ClassifierImported(Struct):
    codes: int
    warnings: list[Text]


@get("/plan", summary="A buyer's plan, with what is announced, bought and saved")
async def plan(
    request: ApiRequest,
    account: Account = None,
    year: FromQuery[int | None] = None,
    search: Search = "",
    after: FromQuery[int] = 0,
    limit: Limit = PAGE_SIZE,
) -> PlanView:
    return await request.ask(show_plan, account, year, PageQuery(search, None, limit), after)


@post(
    "/plan/preview",
    summary="Read a plan's file, and store nothing",
    status_code=200,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def preview(request: ApiRequest, data: JSONBody[PlanSheet]) -> PlanFile:
    return await preview_plan(request, data.content, data.mapping)


@post("/plan/import", summary="Add a file's items to the plan", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def import_file(request: ApiRequest, data: JSONBody[PlanImport]) -> PlanImported:
    read = await preview_plan(request, data.content, data.mapping)
    return await import_plan(request, read, data.account, data.year, data.net_of_vat)


@post("/plan/items", summary="Add items to the plan")
async def add(request: ApiRequest, data: JSONBody[NewPlanItems]) -> PlanImported:
    return await request.send_command(
        AddToPlan(data.year, PlanItems(data.items), data.net_of_vat, data.account)
    )


@post("/plan/removal", summary="Remove items that are in no purchase", status_code=204)
async def remove(request: ApiRequest, data: JSONBody[PlanItemIds]) -> None:
    await request.send_command(RemoveFromPlan(data.items))


@get("/purchase-report", summary="What a buyer announced, bought and saved in a period")
async def report(
    request: ApiRequest, first_day: FromQuery[date], last_day: FromQuery[date], account: Account = None
) -> BuyerReport:
    return await request.ask(buyer_report, account, first_day, last_day)


@get("/purchase-report/file", summary="The buyer's report as XLSX")
async def report_file(
    request: ApiRequest, first_day: FromQuery[date], last_day: FromQuery[date], account: Account = None
) -> Response[bytes]:
    return attachment(await request.export(report_workbook, account, first_day, last_day, request.reader))


@get("/classifier", summary="Codes of goods, by their beginning or by words")
async def codes(request: ApiRequest, search: Search = "") -> list[CodeView]:
    return await request.ask(suggest_codes, search)


@post("/classifier", summary="Import a classifier", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def import_codes(request: ApiRequest, data: JSONBody[FileBody]) -> ClassifierImported:
    return ClassifierImported(*await import_classifier(request, data.content))


ROUTES = (plan, preview, import_file, add, remove, report, report_file, codes, import_codes)
