"""Signed documents: the caller's archive, summaries, registers and extracts."""

from datetime import date

from litestar import Response, get, post, put
from litestar.params import FromPath, FromQuery, JSONBody

from app.api.request import ApiRequest, Before, Body, Limit, Search
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.actions.signing import sign_register
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.archive import DocumentView, download_document, list_documents
from reporting.deal_lines import DealLine
from reporting.registers.extracts import extract_to_issue
from reporting.registers.session_registers import list_register, register_to_issue
from reporting.registers.summaries import ChooseReports, summary_to_issue, takes_summary

TAG = "Documents"
SESSION = "/sessions/{session_id:int}"


class Confirmation(Body):
    password: str


class ReportChoice(Body):
    summary: bool


@get("/documents", summary="The signed documents that the caller has been issued; for staff, all")
async def documents(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DocumentView]:
    return await request.ask(list_documents, PageQuery(search, before, limit))


@get("/documents/{document_id:int}", summary="A signed document")
async def document(request: ApiRequest, document_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_document, document_id))


@get(
    "/accounts/{code:str}/extract.pdf",
    summary="A signed extract of orders and deals; a member's code gives all its accounts",
)
async def extract(
    request: ApiRequest,
    code: FromPath[str],
    first_day: FromQuery[date | None] = None,
    last_day: FromQuery[date | None] = None,
) -> Response[bytes]:
    return await signed_now(request, await request.ask(extract_to_issue, code, first_day, last_day))


@get("/me/report-choice", summary="Whether the member takes one summary for a session")
async def choice(request: ApiRequest) -> ReportChoice:
    return ReportChoice(await request.ask(takes_summary))


@put("/me/report-choice", summary="Take one summary for a session, or a report on each deal", status_code=204)
async def choose(request: ApiRequest, data: JSONBody[ReportChoice]) -> None:
    await request.send_command(ChooseReports(data.summary))


@get(
    SESSION + "/summary.pdf", summary="The member's signed summary of a closed session; staff name the member"
)
async def summary(
    request: ApiRequest, session_id: FromPath[int], member: FromQuery[str] = ""
) -> Response[bytes]:
    return await signed_now(request, await request.ask(summary_to_issue, session_id, member))


@get(SESSION + "/register", summary="The deals in a closed session's register")
async def register(
    request: ApiRequest,
    session_id: FromPath[int],
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[DealLine]:
    return await request.ask(list_register, session_id, PageQuery(search, before, limit))


@post(SESSION + "/register/signature", summary="Sign the register, as the registrar", status_code=204)
async def sign(request: ApiRequest, session_id: FromPath[int], data: JSONBody[Confirmation]) -> None:
    await sign_register(request, session_id, data.password)


@get(SESSION + "/register.pdf", summary="The signed register")
async def register_file(request: ApiRequest, session_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(register_to_issue, session_id))


ROUTES = (documents, document, extract, choice, choose, summary, register, sign, register_file)
