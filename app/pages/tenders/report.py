"""The buyer's report for a period."""

from litestar import get
from litestar.params import FromQuery

from app.http.downloads import attachment
from app.pages.request import PageRequest, Reply
from app.pages.tenders.plans import chosen_buyer
from app.service.actions.buyer_report import report_workbook
from auctions.procurement.requests import DRAFTERS
from auctions.tenders.report import buyer_report
from core.base.dates import parse_day

_BARS = 12


@get("/purchase-report")
async def report(
    request: PageRequest,
    account: FromQuery[str] = "",
    first: FromQuery[str] = "",
    last: FromQuery[str] = "",
    format: FromQuery[str] = "",
) -> Reply:
    request.actor.require(DRAFTERS)
    account, accounts = await chosen_buyer(request, account)
    today = await request.ask(lambda context: context.today)
    days = parse_day(first) if first else today.replace(month=1, day=1), parse_day(last) if last else today
    if format == "xlsx":
        return attachment(await request.export(report_workbook, account, *days, request.reader))
    shown = await request.ask(buyer_report, account, *days)
    bars = [(row.name, row) for row in shown.by_category[:_BARS]]
    return await request.page("tenders/report.html", report=shown, accounts=accounts, bars=bars)


ROUTES = (report,)
