"""Balances, holds and transfers."""

from datetime import date
from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Reason, Search
from app.http.ledger_files import FileFormat, statement_file
from arbitration.membership.accounts import CloseAccount
from clearing.accounts import (
    AccountView,
    HoldView,
    TransferView,
    list_accounts,
    list_holds,
    list_transfers,
    show_account,
)
from clearing.credits import CreditAccount, ReverseCredit
from clearing.periods import AccountStatement, show_statement
from core.reference.members.companies import CorrectDetails
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Accounts"

Day = FromQuery[date | None]


class Credit(Body):
    amount: Decimal
    reason: str


class Correction(Body):
    name: str
    address: str
    iban: str = ""
    bank: str = ""
    vat_registered: bool | None = None
    bic: str | None = None
    kbe: str | None = None
    knp: str | None = None


@get("/accounts", summary="The accounts that the caller may see")
async def accounts(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[AccountView]:
    return await request.ask(list_accounts, PageQuery(search, before, limit))


@get("/accounts/{code:str}", summary="An account's holder and balance")
async def account(request: ApiRequest, code: FromPath[str]) -> AccountView:
    return await request.ask(show_account, code)


@post("/accounts/{code:str}/details", summary="Correct the holder's name, address or bank", status_code=204)
async def correct_details(request: ApiRequest, code: FromPath[str], data: JSONBody[Correction]) -> None:
    await request.send_command(CorrectDetails(code, **asdict(data)))


@get("/accounts/{code:str}/holds", summary="An account's open holds")
async def holds(
    request: ApiRequest, code: FromPath[str], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[HoldView]:
    return await request.ask(list_holds, code, PageQuery("", before, limit))


@get("/accounts/{code:str}/transfers", summary="Money in and out")
async def transfers(
    request: ApiRequest,
    code: FromPath[str],
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[TransferView]:
    return await request.ask(list_transfers, code, PageQuery(search, before, limit))


@get("/accounts/{code:str}/statement", summary="An account's statement; by default this month's")
async def statement(
    request: ApiRequest, code: FromPath[str], first_day: Day = None, last_day: Day = None
) -> AccountStatement:
    return await request.ask(show_statement, code, first_day, last_day)


@get("/accounts/{code:str}/statement/file", summary="The statement as a table or a signed PDF")
async def statement_as_file(
    request: ApiRequest,
    code: FromPath[str],
    first_day: Day = None,
    last_day: Day = None,
    format: FromQuery[FileFormat] = FileFormat.PDF,
) -> Response[bytes]:
    return await statement_file(request, code, first_day, last_day, format)


@post("/accounts/{code:str}/credits", summary="Credit an account")
async def credit(request: ApiRequest, code: FromPath[str], data: JSONBody[Credit]) -> Created:
    return await request.send_command(CreditAccount(code, data.amount, data.reason))


@post("/transfers/{transfer_id:int}/reversal", summary="Take back a mistaken credit")
async def reverse(request: ApiRequest, transfer_id: FromPath[int], data: JSONBody[Reason]) -> Created:
    return await request.send_command(ReverseCredit(transfer_id, data.reason))


@post("/accounts/{code:str}/close", summary="Close a client's empty account", status_code=204)
async def close(request: ApiRequest, code: FromPath[str]) -> None:
    await request.send_command(CloseAccount(code))


ROUTES = (
    close,
    accounts,
    account,
    correct_details,
    holds,
    transfers,
    statement,
    statement_as_file,
    credit,
    reverse,
)
