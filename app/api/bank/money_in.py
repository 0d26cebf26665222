"""Bank statements and unmatched money."""

from datetime import date
from typing import Annotated

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody, QueryParameter
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Search
from app.http.downloads import attachment
from app.service.actions.statements import (
    LARGEST_STATEMENT_BODY_BYTES,
    Mapped,
    confirm_mapping,
    examine_statement,
    mapping_of,
    upload_statement,
)
from clearing.bank.accounts import BankAccountView, SetBankAccount, list_bank_accounts
from clearing.bank.decisions import Decided, DecideEntry
from clearing.bank.entry_queries import EntryDetail, EntryView, list_entries, show_entry
from clearing.bank.formats.layout.mapping import Mapping
from clearing.bank.reconciliation import Reconciliation, reconcile
from clearing.bank.statement_queries import (
    Preview,
    StatementView,
    list_statements,
    original_file,
    preview_statement,
    show_statement,
)
from clearing.bank.statements import DiscardStatement, PostStatement
from clearing.bank.tables import Decision
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Bank"
STATEMENT = "/bank/statements/{statement_id:int}"


class NewBankAccount(Body):
    iban: str
    bank: str
    bic: str
    in_use: bool = True
    kbe: str | None = None
    knp: str | None = None


class StatementMapping(Body):
    mapping: Mapping
    iban: str = ""


class EntryVerdict(Body):
    decision: Decision
    reason: str
    account: str = ""
    withdrawal_id: int = 0
    payee: str = ""
    iban: str = ""


@get("/bank/accounts", summary="The exchange's bank accounts, to pay into")
async def accounts(request: ApiRequest) -> list[BankAccountView]:
    return await request.ask(list_bank_accounts)


@post("/bank/accounts", summary="Add a bank account of the exchange, or change one")
async def set_account(request: ApiRequest, data: JSONBody[NewBankAccount]) -> Created:
    return await request.send_command(SetBankAccount(**asdict(data)))


@post(
    "/bank/statements",
    summary="Upload a statement",
    description="The body is the bank's file as it is. Nothing is credited until the statement is posted.",
    request_max_body_size=LARGEST_STATEMENT_BODY_BYTES,
)
async def upload(
    request: ApiRequest,
    name: Annotated[str, QueryParameter(description="The file's name.")] = "statement",
    iban: Annotated[str, QueryParameter(description="The account, if the file names none.")] = "",
    mapping: Annotated[str, QueryParameter(description="For a table: its mapping, as JSON.")] = "",
    keep: Annotated[
        bool, QueryParameter(description="Keep a table that needs a mapping, instead of refusing it.")
    ] = False,
) -> StatementView:
    request.actor.require(PostStatement.roles)
    given = mapping_of(mapping) if mapping else None
    statement_id = await upload_statement(
        request, name, await request.body(), iban, given, keep_unmapped=keep
    )
    return await request.ask(show_statement, statement_id)


@get(STATEMENT + "/mapping", summary="What a table that is not posted was taken to mean")
async def show_mapping(request: ApiRequest, statement_id: FromPath[int]) -> Mapped:
    return (await examine_statement(request, statement_id, "", None))[1]


@post(STATEMENT + "/mapping/preview", summary="What a table would come to by a mapping", status_code=200)
async def try_mapping(
    request: ApiRequest, statement_id: FromPath[int], data: JSONBody[StatementMapping]
) -> Mapped:
    return (await examine_statement(request, statement_id, data.iban, data.mapping))[1]


@post(
    STATEMENT + "/mapping",
    summary="Confirm a table's mapping",
    description="A new statement takes this one's place. The mapping is remembered for that bank's layout.",
)
async def set_mapping(
    request: ApiRequest, statement_id: FromPath[int], data: JSONBody[StatementMapping]
) -> StatementView:
    examined, _mapped = await examine_statement(request, statement_id, data.iban, data.mapping)
    return await request.ask(show_statement, await confirm_mapping(request, statement_id, examined))


@get("/bank/statements", summary="Uploaded statements")
async def statements(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[StatementView]:
    return await request.ask(list_statements, PageQuery(search, before, limit))


@get(STATEMENT, summary="A statement, and how far it is posted")
async def statement(request: ApiRequest, statement_id: FromPath[int]) -> StatementView:
    return await request.ask(show_statement, statement_id)


@get(STATEMENT + "/preview", summary="What posting would do with each entry")
async def preview(request: ApiRequest, statement_id: FromPath[int], page: FromQuery[int] = 1) -> Preview:
    return await request.ask(preview_statement, statement_id, page)


@get(STATEMENT + "/file", summary="The file as it was uploaded")
async def file(request: ApiRequest, statement_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(original_file, statement_id))


@post(STATEMENT + "/posting", summary="Post a statement", status_code=200)
async def post_statement(request: ApiRequest, statement_id: FromPath[int]) -> StatementView:
    await request.send_command(PostStatement(statement_id))
    return await request.ask(show_statement, statement_id)


@post(STATEMENT + "/discard", summary="Discard a statement that is not posted", status_code=204)
async def discard(request: ApiRequest, statement_id: FromPath[int]) -> None:
    await request.send_command(DiscardStatement(statement_id))


@get("/bank/entries", summary="Posted entries, or those that wait for an officer")
async def entries(
    request: ApiRequest,
    waiting: FromQuery[bool] = False,
    statement: FromQuery[int | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[EntryView]:
    return await request.ask(
        list_entries, PageQuery(search, before, limit), waiting=waiting, statement_id=statement
    )


@get("/bank/entries/{entry_id:int}", summary="An entry and the decisions on it")
async def entry(request: ApiRequest, entry_id: FromPath[int]) -> EntryDetail:
    return await request.ask(show_entry, entry_id)


@post("/bank/entries/{entry_id:int}/decisions", summary="Place a waiting entry, or correct a wrong match")
async def decide(request: ApiRequest, entry_id: FromPath[int], data: JSONBody[EntryVerdict]) -> Decided:
    return await request.send_command(DecideEntry(entry_id, **asdict(data)))


@get("/bank/reconciliation", summary="The bank's closing balances against the ledger")
async def reconciliation(request: ApiRequest, day: FromQuery[date | None] = None) -> list[Reconciliation]:
    return await request.ask(reconcile, day)


ROUTES = (
    accounts,
    set_account,
    upload,
    show_mapping,
    try_mapping,
    set_mapping,
    statements,
    statement,
    preview,
    file,
    post_statement,
    discard,
    entries,
    entry,
    decide,
    reconciliation,
)
