"""Futures and options. They are ordered through the routes of the order book."""

from decimal import Decimal

from litestar import get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct

from app.api.request import ApiRequest, Before, Body, Limit, Search
from auctions.derivatives.calls import MeetMarginCall
from auctions.derivatives.expiry import ExerciseOption
from auctions.derivatives.fund import PayIntoFund, ReturnFromFund
from auctions.derivatives.listing import ContractTerms, ListContract, StatePrice
from auctions.derivatives.queries import (
    CallView,
    FundView,
    MarkView,
    PositionView,
    list_margin_calls,
    list_marks,
    list_positions,
    show_fund,
)
from core.reference.instruments.listing import Specified
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Futures and options"


class NewContract(Body):
    code: str
    terms: ContractTerms


class SettlementPrice(Body):
    price: Decimal
    reason: str


class Exercise(Body):
    quantity: Decimal
    account: str | None = None


class Exercised(Struct):
    deals: list[int]


class FundPayment(Body):
    amount: Decimal


class FundReturn(FundPayment):
    member: str


@post("/derivatives", summary="List a future or an option")
async def list_contract(request: ApiRequest, data: JSONBody[NewContract]) -> Specified:
    return await request.send_command(ListContract(data.code, data.terms))


@post("/derivatives/{code:str}/settlement-price", summary="Replace today's settlement price", status_code=204)
async def state_price(request: ApiRequest, code: FromPath[str], data: JSONBody[SettlementPrice]) -> None:
    await request.send_command(StatePrice(code, data.price, data.reason))


@post("/derivatives/{code:str}/exercise", summary="Exercise an option")
async def exercise(request: ApiRequest, code: FromPath[str], data: JSONBody[Exercise]) -> Exercised:
    return Exercised(await request.send_command(ExerciseOption(code, data.quantity, data.account)))


@get("/positions", summary="Positions with their margin, profit and expiry")
async def positions(request: ApiRequest, instrument: FromQuery[str | None] = None) -> list[PositionView]:
    return await request.ask(list_positions, instrument)


@get("/variation-margin", summary="Each day's variation margin")
async def marks(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[MarkView]:
    return await request.ask(list_marks, PageQuery(search, before, limit))


@get("/margin-calls", summary="The open margin calls")
async def margin_calls(request: ApiRequest) -> list[CallView]:
    return await request.ask(list_margin_calls)


@post("/accounts/{code:str}/meet-margin-call", summary="Meet a margin call from free money", status_code=204)
async def meet(request: ApiRequest, code: FromPath[str]) -> None:
    await request.send_command(MeetMarginCall(code))


@get("/guarantee-fund", summary="The fund's size, and the caller's part")
async def fund(request: ApiRequest) -> FundView:
    return await request.ask(show_fund)


@post("/guarantee-fund/payments", summary="Pay into the fund from the member's own account", status_code=204)
async def pay_in(request: ApiRequest, data: JSONBody[FundPayment]) -> None:
    await request.send_command(PayIntoFund(data.amount))


@post("/guarantee-fund/returns", summary="Return a member's money from the fund", status_code=204)
async def pay_back(request: ApiRequest, data: JSONBody[FundReturn]) -> None:
    await request.send_command(ReturnFromFund(data.member, data.amount))


ROUTES = (list_contract, state_price, exercise, positions, marks, margin_calls, meet, fund, pay_in, pay_back)
