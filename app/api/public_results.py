"""What needs no token: results, news and open data."""

from datetime import date
from typing import Literal

from litestar import Response, get
from litestar.openapi import ResponseSpec
from litestar.params import FromPath, FromQuery

from app.api.call import Before, Call, Limit, Search, to_json
from app.web.atom import atom_feed
from app.web.caching import cacheable
from app.web.downloads import SheetFormat, attachment, sheet
from app.web.reports import signed_now
from core.sheets.writing import sheet_cell
from core.store.paging import PAGE_SIZE, Browse, Page
from reporting.news import ListChange, NewsView, list_changes, list_news
from reporting.open_data import release_package
from reporting.protocols import protocol_to_issue
from reporting.results import queries
from reporting.results.figures import PublicDeal
from reporting.results.files import SHEET_HEADER, results_to_issue, sheet_rows
from reporting.results.queries import DayResults, FailedDeal, PublishedDay, Savings

TAG = "Public"
JSON = "application/json"


@get("/public/results", summary="Each published version of each day's results")
async def publications(request: Call, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[PublishedDay]:
    return await request.ask(queries.list_publications, Browse("", before, limit))


@get(
    "/public/results/{day:date}",
    summary="A day's results: the latest version, or the one asked for",
    responses={200: ResponseSpec(DayResults, generate_examples=False, description="The results")},
)
async def results(
    request: Call, day: FromPath[date], version: FromQuery[int | None] = None
) -> Response[bytes]:
    content = to_json(await request.ask(queries.day_results, day, version), request.reader)
    return cacheable(request, Response(content, media_type=JSON), final=version is not None)


@get("/public/results/{day:date}/file", summary="A day's results as CSV, XLSX or a signed PDF")
async def results_file(
    request: Call,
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


@get("/public/deals", summary="Deals in goods that are not standardized, of all days")
async def deals(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PublicDeal]:
    return await request.ask(queries.list_public_deals, Browse(search, before, limit))


@get("/public/failed-deals", summary="Deals that were annulled or not performed")
async def failures(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[FailedDeal]:
    return await request.ask(queries.list_failures, Browse(search, before, limit))


@get("/public/savings", summary="What procurement auctions have saved against their start prices")
async def savings(request: Call) -> Savings:
    return await request.ask(queries.procurement_savings)


@get(
    "/public/auctions/{auction_id:int}/protocol.pdf",
    summary="The signed protocol of an auction that has ended",
)
async def protocol(request: Call, auction_id: FromPath[int]) -> Response[bytes]:
    return cacheable(
        request, await signed_now(request, await request.ask(protocol_to_issue, auction_id)), final=True
    )


@get("/public/news", summary="The exchange's news")
async def news(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[NewsView]:
    return await request.ask(list_news, Browse(search, before, limit))


@get("/public/list-changes", summary="Changes to the list of instruments")
async def changes(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ListChange]:
    return await request.ask(list_changes, Browse(search, before, limit))


@get("/public/feed.atom", summary="Results and news as an Atom feed")
async def feed(request: Call) -> Response[bytes]:
    content = await request.ask(atom_feed, request.service.addresses.site, request.reader)
    return cacheable(request, Response(content, media_type="application/atom+xml"))


@get("/public/ocds/releases", summary="Procurements as an OCDS 1.1 release package; `links.next` leads on")
async def releases(
    request: Call, auction: FromQuery[int | None] = None, before: Before = None, limit: Limit = PAGE_SIZE
) -> Response[bytes]:
    site, prefix = request.service.addresses.site, request.service.addresses.ocid_prefix
    content = await request.ask(release_package, Browse("", before, limit), auction, site, prefix)
    return cacheable(request, Response(content, media_type=JSON))


ROUTES = (
    publications,
    results,
    results_file,
    deals,
    failures,
    savings,
    protocol,
    news,
    changes,
    feed,
    releases,
)
