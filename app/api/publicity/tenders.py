"""What needs no token: announced purchases, complaints and the register of defaulters."""

from datetime import date

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit, Search
from app.http.downloads import SheetFormat, attachment, bids_of_purchase, results_of_purchase
from auctions.procurement.complaints import ComplaintView, complaints_of
from auctions.search.queries import find_purchases
from auctions.tenders.defaulters import DefaulterView, list_defaulters
from auctions.tenders.lot_queries import LotDetail, show_lot
from auctions.tenders.queries import (
    DraftItem,
    PurchaseDetail,
    PurchaseSummary,
    download_attachment,
    list_items,
    show_purchase,
)
from auctions.tenders.statistics import Grouping, Ranking, TradeProfile, show_ranking, show_trade_profile
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Public"
PURCHASE = "/public/purchases/{purchase_id:int}"


@get("/public/purchases", summary="Announced purchases")
async def purchases(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PurchaseSummary]:
    return await request.ask(find_purchases, PageQuery(search, before, limit))


@get(PURCHASE, summary="An announced purchase and its lots")
async def purchase(request: ApiRequest, purchase_id: FromPath[int]) -> PurchaseDetail:
    return await request.ask(show_purchase, purchase_id)


@get(PURCHASE + "/items", summary="An announced purchase's items")
async def items(request: ApiRequest, purchase_id: FromPath[int]) -> list[DraftItem]:
    return await request.ask(list_items, purchase_id)


@get(PURCHASE + "/files/{file_id:int}", summary="An announced purchase's paper")
async def file(request: ApiRequest, purchase_id: FromPath[int], file_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_attachment, purchase_id, file_id))


@get(PURCHASE + "/register", summary="The bids of all the lots that have ended")
async def register(
    request: ApiRequest, purchase_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Response[bytes]:
    return attachment(await request.export(bids_of_purchase, purchase_id, format))


@get(PURCHASE + "/results", summary="Each item with its start price and what it was bought for")
async def results(
    request: ApiRequest, purchase_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Response[bytes]:
    return attachment(await request.export(results_of_purchase, purchase_id, format))


@get("/public/auctions/{auction_id:int}/lot", summary="An announced lot's items and awards")
async def lot(request: ApiRequest, auction_id: FromPath[int]) -> LotDetail | None:
    return await request.ask(show_lot, auction_id)


@get("/public/auctions/{auction_id:int}/complaints", summary="An auction's complaints and their decisions")
async def complaints(request: ApiRequest, auction_id: FromPath[int]) -> list[ComplaintView]:
    return await request.ask(complaints_of, auction_id)


@get("/public/defaulters", summary="The register of defaulters")
async def defaulters(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DefaulterView]:
    return await request.ask(list_defaulters, PageQuery(search, before, limit))


@get(
    "/public/statistics/{grouping:str}",
    summary="Buyers, suppliers or categories by what was bought in a period",
)
async def ranking(
    request: ApiRequest,
    grouping: FromPath[Grouping],
    first_day: FromQuery[date | None] = None,
    last_day: FromQuery[date | None] = None,
) -> Ranking:
    return await request.export(show_ranking, grouping, first_day, last_day)


@get(
    "/public/statistics/{grouping:str}/{key:str}",
    summary="One buyer, supplier or category, by its tax number or code",
)
async def trade_profile(
    request: ApiRequest,
    grouping: FromPath[Grouping],
    key: FromPath[str],
    first_day: FromQuery[date | None] = None,
    last_day: FromQuery[date | None] = None,
) -> TradeProfile:
    return await request.export(show_trade_profile, grouping, key, first_day, last_day)


ROUTES = (
    ranking,
    trade_profile,
    purchases,
    purchase,
    items,
    file,
    register,
    results,
    lot,
    complaints,
    defaulters,
)
