"""What needs no token: results, news and open data."""

from datetime import date
from typing import Literal

from litestar import Response, get
from litestar.openapi import ResponseSpec
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit, Search
from app.http.atom import atom_feed
from app.http.caching import cacheable
from app.http.downloads import SheetFormat, attachment, sheet
from app.http.replies import to_json
from app.http.reports import signed_now
from core.base.sheets.writing import sheet_cell
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.news import ListChange, NewsView, list_changes, list_news
from reporting.open_data import release_package
from reporting.outside_deals import PublicOutsideDeal, list_public_outside_deals
from reporting.protocols import protocol_to_issue
from reporting.results import queries
from reporting.results.figures import PublicDeal
from reporting.results.files import SHEET_HEADER, results_to_issue, sheet_rows
from reporting.results.queries import DayResults, FailedDeal, PublishedDay, Savings
from reporting.results.quotations import Quotations, show_quotations

TAG = "Public"
JSON = "application/json"


@get("/public/results", summary="Each published version of each day's results")
async def publications(
    request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PublishedDay]:
    return await request.ask(queries.list_publications, PageQuery("", before, limit))


@get(
    "/public/results/{day:date}",
    summary="A day's results: the latest version, or the one asked for",
    responses={200: ResponseSpec(DayResults, generate_examples=False, description="The results")},
)
async def results(
    request: ApiRequest, day: FromPath[date], version: FromQuery[int | None] = None
) -> Response[bytes]:
    content = to_json(await request.ask(queries.day_results, day, version), request.reader)
    return cacheable(request, Response(content, media_type=JSON), final=version is not None)


@get("/public/results/{day:date}/file", summary="A day's results as CSV, XLSX or a signed PDF")
async def results_file(
    request: ApiRequest,
    day: FromPath[date],
    format: FromQuery[Literal["pdf", "csv", "xlsx"]] = "pdf",
    version: FromQuery[int | None] = None,
) -> Response[bytes]:
    shown, reader = await request.ask(queries.day_results, day, version), request.reader
    if format == "pdf":
        reply = await signed_now(request, results_to_issue(shown))
    else:
        rows = ([sheet_cell(value, reader) for value in row] for row in sheet_rows(shown))
        header = [reader.say(title) for title in SHEET_HEADER]
        reply = attachment(
            await request.wait_for(
                request.service.queues.exports, sheet, f"results-{day}", SheetFormat(format), header, rows
            )
        )
    return cacheable(request, reply, final=version is not None)


@get("/public/deals", summary="Deals in goods that are not standardized, of all days or of a period")
async def deals(
    request: ApiRequest,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
    first_day: FromQuery[date | None] = None,
    last_day: FromQuery[date | None] = None,
) -> Page[PublicDeal]:
    return await request.ask(queries.list_public_deals, PageQuery(search, before, limit), first_day, last_day)


@get("/public/quotations", summary="Each instrument's prices and turnover in a period; by default this month")
async def quotations(
    request: ApiRequest, first_day: FromQuery[date | None] = None, last_day: FromQuery[date | None] = None
) -> Quotations:
    return await request.ask(show_quotations, first_day, last_day)


@get("/public/outside-deals", summary="Deals in securities that members have made off the exchange")
async def outside_deals(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PublicOutsideDeal]:
    return await request.ask(list_public_outside_deals, PageQuery(search, before, limit))


@get("/public/failed-deals", summary="Deals that were annulled or not performed")
async def failures(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[FailedDeal]:
    return await request.ask(queries.list_failures, PageQuery(search, before, limit))


@get("/public/savings", summary="What procurement auctions have saved against their start prices")
async def savings(request: ApiRequest) -> Savings:
    return await request.ask(queries.procurement_savings)


@get(
    "/public/auctions/{auction_id:int}/protocol.pdf",
    summary="The signed protocol of an auction that has ended",
)
async def protocol(request: ApiRequest, auction_id: FromPath[int]) -> Response[bytes]:
    return cacheable(
        request, await signed_now(request, await request.ask(protocol_to_issue, auction_id)), final=True
    )


@get("/public/news", summary="The exchange's news")
async def news(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[NewsView]:
    return await request.ask(list_news, PageQuery(search, before, limit))


@get("/public/list-changes", summary="Changes to the list of instruments")
async def changes(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ListChange]:
    return await request.ask(list_changes, PageQuery(search, before, limit))


@get("/public/feed.atom", summary="Announcements, results and news as an Atom feed")
async def feed(request: ApiRequest) -> Response[bytes]:
    content = await request.ask(atom_feed, request.service.addresses.site, request.reader)
    return cacheable(request, Response(content, media_type="application/atom+xml"))


@get("/public/ocds/releases", summary="Procurements as an OCDS 1.1 release package; `links.next` leads on")
async def releases(
    request: ApiRequest,
    auction: FromQuery[int | None] = None,
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Response[bytes]:
    site, prefix = request.service.addresses.site, request.service.addresses.ocid_prefix
    content = await request.ask(release_package, PageQuery("", before, limit), auction, site, prefix)
    return cacheable(request, Response(content, media_type=JSON))


ROUTES = (
    publications,
    results,
    results_file,
    deals,
    quotations,
    outside_deals,
    failures,
    savings,
    protocol,
    news,
    changes,
    feed,
    releases,
)
