"""What needs no token: searching the announcements, their feed and calendar, and the links in e-mails."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, QueryParameter
from msgspec import Struct

from app.api.request import ApiRequest, Before, Limit
from app.http.atom import search_feed
from app.http.calendars import calendar_file
from app.service.actions.search_mail import answer_search_mail
from auctions.brokerage.deadlines import deadlines_of
from auctions.procurement.queries.listing import AuctionSummary, Phase
from auctions.search.queries import find_lots
from auctions.search.regions import regions_of
from auctions.search.tables import LotCriteria
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Public"
Words = Annotated[
    str,
    QueryParameter(
        description="Words in any form, a classifier code or its start, or a buyer's name or tax number."
    ),
]
RegionCode = Annotated[str, QueryParameter(description="A code from `/public/regions`.")]
StartPrice = Annotated[Decimal | None, QueryParameter(description="Of the lot's start price, inclusive.")]
BiddingDay = Annotated[date | None, QueryParameter(description="Of bidding, inclusive.")]


class RegionView(Struct):
    code: str
    name: str


@get("/public/auctions", summary="Search the announcements")
async def announcements(
    request: ApiRequest,
    phase: FromQuery[Phase] = Phase.ANY,
    search: Words = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
    region: RegionCode = "",
    least_price: StartPrice = None,
    largest_price: StartPrice = None,
    first_day: BiddingDay = None,
    last_day: BiddingDay = None,
) -> Page[AuctionSummary]:
    criteria = LotCriteria(search, region, least_price, largest_price, first_day, last_day, phase)
    return await request.ask(find_lots, criteria, PageQuery(search, before, limit))


@get("/public/auctions.atom", summary="The newest lots that a search finds, as an Atom feed")
async def feed(
    request: ApiRequest,
    phase: FromQuery[Phase] = Phase.ANY,
    search: Words = "",
    region: RegionCode = "",
    least_price: StartPrice = None,
    largest_price: StartPrice = None,
    first_day: BiddingDay = None,
    last_day: BiddingDay = None,
) -> Response[bytes]:
    criteria = LotCriteria(search, region, least_price, largest_price, first_day, last_day, phase)
    site = request.service.addresses.site or str(request.base_url).rstrip("/")
    return Response(
        await request.ask(search_feed, site, criteria, request.reader), media_type="application/atom+xml"
    )


@get("/public/regions", summary="The regions that a search can be narrowed to")
async def regions(request: ApiRequest) -> list[RegionView]:
    listed = regions_of(request.service.exchange.profile.country)
    return [RegionView(code, one.name_in(request.reader.language)) for code, one in listed.items()]


@get("/public/auctions/{auction_id:int}/deadlines.ics", summary="An announcement's dates, for a calendar")
async def deadlines(request: ApiRequest, auction_id: FromPath[int]) -> Response[bytes]:
    return calendar_file(request, await request.ask(deadlines_of, auction_id))


@post(
    "/public/search-mail/{search_id:int}/{secret:str}/confirm",
    summary="Confirm a saved search's address",
    status_code=204,
)
async def confirm_mail(request: ApiRequest, search_id: FromPath[int], secret: FromPath[str]) -> None:
    await answer_search_mail(request, search_id, secret, wants_mail=True)


@post(
    "/public/search-mail/{search_id:int}/{secret:str}/stop",
    summary="Stop a saved search's e-mails",
    status_code=204,
)
async def stop_mail(request: ApiRequest, search_id: FromPath[int], secret: FromPath[str]) -> None:
    await answer_search_mail(request, search_id, secret, wants_mail=False)


ROUTES = (announcements, feed, regions, deadlines, confirm_mail, stop_mail)
