"""What needs no token: instruments, their days, sessions, halts and the schedule of state procurement."""

from litestar import get
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit, Search
from auctions.book.market_data import Listed, PastDay, list_days, list_instruments, show_listed
from auctions.book.state_purchases import (
    PurchaseView,
    StatePurchaseDetail,
    list_state_purchases,
    show_state_purchase,
)
from auctions.derivatives.queries import DerivativeView, FixingView, list_derivatives, list_fixings
from core.reference.sessions.queries import (
    HaltView,
    MarketView,
    SessionView,
    list_halts,
    list_sessions,
    show_market,
)
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Public"


@get("/public/market", summary="Whether the market is open, and its hours")
async def market(request: ApiRequest, market: FromQuery[str] = "commodities") -> MarketView:
    return await request.ask(show_market, market)


@get("/public/instruments", summary="Instruments, with their specifications, bands and day's figures")
async def instruments(
    request: ApiRequest,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
    group: FromQuery[str] = "",
) -> Page[Listed]:
    return await request.ask(list_instruments, PageQuery(search, before, limit), None, group)


@get("/public/instruments/{code:str}", summary="An instrument")
async def instrument(request: ApiRequest, code: FromPath[str]) -> Listed:
    return await request.ask(show_listed, code)


@get("/public/instruments/{code:str}/days", summary="An instrument's figures for each session with deals")
async def days(
    request: ApiRequest, code: FromPath[str], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PastDay]:
    return await request.ask(list_days, code, PageQuery("", before, limit))


@get("/public/sessions", summary="Sessions that were held, and special ones that are announced")
async def sessions(request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[SessionView]:
    return await request.ask(list_sessions, PageQuery("", before, limit))


@get("/public/halts", summary="Halts and their ends")
async def halts(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[HaltView]:
    return await request.ask(list_halts, PageQuery(search, before, limit))


@get("/public/state-purchases", summary="The schedule of state procurement")
async def purchases(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PurchaseView]:
    return await request.ask(list_state_purchases, PageQuery(search, before, limit))


@get("/public/state-purchases/{purchase_id:int}", summary="A state purchase and its outcome")
async def state_purchase(request: ApiRequest, purchase_id: FromPath[int]) -> StatePurchaseDetail:
    return await request.ask(show_state_purchase, purchase_id)


@get("/public/derivatives", summary="Futures and options")
async def derivatives(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DerivativeView]:
    return await request.ask(list_derivatives, PageQuery(search, before, limit))


@get("/public/derivatives/{code:str}/prices", summary="A contract's settlement prices and open interest")
async def settlement_prices(
    request: ApiRequest, code: FromPath[str], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[FixingView]:
    return await request.ask(list_fixings, code, PageQuery("", before, limit))


ROUTES = (
    derivatives,
    settlement_prices,
    market,
    instruments,
    instrument,
    days,
    sessions,
    halts,
    purchases,
    state_purchase,
)
