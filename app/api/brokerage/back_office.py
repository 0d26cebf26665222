"""The journal of deals, all statements, commission, and money between a broker and its clients."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter

from app.api.request import ApiRequest, Before, Body, Limit, Search
from app.http.downloads import SheetFormat, attachment
from app.http.journal_files import JournalFormat, journal_file
from app.http.ledger_files import all_statements
from clearing.brokers import moves
from clearing.brokers.commissions import SetCommission
from clearing.brokers.moves import MoneyMoveView, PaymentForClient
from clearing.brokers.queries import CommissionReport, show_commissions
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.registers.deal_journal import DealJournalLine, JournalFilter, list_journal

TAG = "Back office"
Day = FromQuery[date | None]
AuctionNumber = Annotated[str, QueryParameter(description="Such as `A-000012`, or a purchase's `PU-000003`.")]


class NewCommission(Body):
    accounts: list[str]
    percent: Decimal
    least: Decimal | None = None
    largest: Decimal | None = None


class NewMoneyMove(Body):
    from_account: str
    to_account: str
    amount: Decimal
    reason: str


class MoveAnswer(Body):
    consents: bool


@get("/deal-journal", summary="The caller's deals with their taxes and fees; by default this month's")
async def journal(
    request: ApiRequest,
    first_day: Day = None,
    last_day: Day = None,
    account: FromQuery[str] = "",
    auction: AuctionNumber = "",
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[DealJournalLine]:
    wanted = JournalFilter(first_day, last_day, account, auction)
    return await request.ask(list_journal, wanted, PageQuery(search, before, limit))


@get("/deal-journal/file", summary="The same as a table, or as CommerceML for 1C")
async def journal_as_file(
    request: ApiRequest,
    first_day: Day = None,
    last_day: Day = None,
    account: FromQuery[str] = "",
    auction: AuctionNumber = "",
    format: FromQuery[JournalFormat] = JournalFormat.CSV,
) -> Response[bytes]:
    wanted = JournalFilter(first_day, last_day, account, auction)
    return attachment(await request.export(journal_file, wanted, "", format, request.reader))


@get("/all-statements", summary="The statements of the member and all its clients, as a ZIP archive")
async def statements(
    request: ApiRequest,
    first_day: Day = None,
    last_day: Day = None,
    format: FromQuery[SheetFormat] = SheetFormat.CSV,
) -> Response[bytes]:
    return attachment(await request.export(all_statements, first_day, last_day, format, request.reader))


@get("/commission", summary="Each client's tariff, and its commission for a period")
async def commission(request: ApiRequest, first_day: Day = None, last_day: Day = None) -> CommissionReport:
    return await request.ask(show_commissions, first_day, last_day)


@post("/commission", summary="Set the commission on some clients' coming deals", status_code=204)
async def set_commission(request: ApiRequest, data: JSONBody[NewCommission]) -> None:
    await request.send_command(SetCommission(data.accounts, data.percent, data.least, data.largest))


@get("/money-moves", summary="Money moved between a broker and its clients")
async def money_moves(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[MoneyMoveView]:
    return await request.ask(moves.list_moves, PageQuery(search, before, limit))


@post("/money-moves", summary="Move money; a client's waits for its consent")
async def move_money(request: ApiRequest, data: JSONBody[NewMoneyMove]) -> MoneyMoveView:
    return await request.send_command(
        moves.MoveMoney(data.from_account, data.to_account, data.amount, data.reason)
    )


@post("/money-moves/{move_id:int}/answer", summary="The client consents or declines", status_code=204)
async def answer_move(request: ApiRequest, move_id: FromPath[int], data: JSONBody[MoveAnswer]) -> None:
    await request.send_command(moves.AnswerMove(move_id, data.consents))


@post("/money-moves/{move_id:int}/cancel", summary="The broker withdraws its request", status_code=204)
async def cancel_move(request: ApiRequest, move_id: FromPath[int]) -> None:
    await request.send_command(moves.CancelMove(move_id))


@get("/payments-for-clients", summary="Payments on the member's own account that name a client")
async def payments(request: ApiRequest) -> list[PaymentForClient]:
    return await request.ask(moves.payments_for_clients)


@post("/payments-for-clients/{entry_id:int}/pass-on", summary="Pass such a payment on")
async def pass_on(request: ApiRequest, entry_id: FromPath[int]) -> MoneyMoveView:
    return await request.send_command(moves.PassOnPayment(entry_id))


ROUTES = (
    *(journal, journal_as_file, statements, commission, set_commission),
    *(money_moves, move_money, answer_move, cancel_move, payments, pass_on),
)
