"""What needs no token."""

from datetime import date

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Search
from app.http.downloads import SheetFormat, attachment, register_of_bids
from app.service.actions.checking import Verdict, check_document
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES, password_alone_gives_tokens
from auctions.procurement.queries.detail import AuctionView, show_auction
from auctions.procurement.queries.outcome import OutcomeView, show_outcome
from auctions.procurement.queries.papers import download_file
from auctions.procurement.requests import LawfulDates, lawful_dates
from core.base.access import Scope
from core.base.i18n import Language
from core.base.refusal import forbidden
from core.base.text import _
from core.reference.markets import MarketChoice, list_market_choices
from core.reference.members.credentials import IssueToken
from core.reference.members.second_factor import needs_code
from core.reference.members.secrets import token_secret
from core.reference.rulebook_versions import RulebookView, rulebook_versions
from core.reference.working_days import DayView, calendar_year
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.legal import LegalView, download_legal_file, legal_versions, list_legal_documents

TAG = "Public"


class TokenRequest(Body):
    login: str
    password: str
    label: str
    scopes: list[Scope] | None = None
    """Without them, the token can do all that its user can."""
    last_day_valid: date | None = None


class NewToken(Struct):
    id: int
    token: str


@post("/tokens", summary="Exchange a login and password for an API token")
async def issue_token(request: ApiRequest, data: JSONBody[TokenRequest]) -> NewToken:
    await request.prove_password(data.login, data.password)
    if not password_alone_gives_tokens() and await request.ask(needs_code):
        text = _("You log in with a code as well, so make the token in your profile.")
        raise forbidden(text, code="code_needed", rule="MEM-3")
    token = request.new_token()
    issue = IssueToken(data.label, token_secret(token), data.scopes, data.last_day_valid)
    return NewToken((await request.send_command(issue)).id, token)


@get("/public/auctions/{auction_id:int}", summary="An announcement")
async def announcement(request: ApiRequest, auction_id: FromPath[int]) -> AuctionView:
    return await request.ask(show_auction, auction_id)


@get("/public/auctions/{auction_id:int}/files/{file_id:int}", summary="An announcement's attachment")
async def public_file(
    request: ApiRequest, auction_id: FromPath[int], file_id: FromPath[int]
) -> Response[bytes]:
    return attachment(await request.ask(download_file, auction_id, file_id))


@get("/public/auctions/{auction_id:int}/outcome", summary="How an auction ended")
async def outcome(request: ApiRequest, auction_id: FromPath[int]) -> OutcomeView:
    return await request.ask(show_outcome, auction_id)


@get("/public/auctions/{auction_id:int}/register", summary="The register of bids, for `birzha recompute`")
async def register(
    request: ApiRequest, auction_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Response[bytes]:
    return attachment(await request.export(register_of_bids, auction_id, format))


@get("/public/auction-dates", summary="The earliest lawful date for a request filed today")
async def auction_dates(request: ApiRequest) -> LawfulDates:
    return await request.ask(lawful_dates)


@get("/public/calendar/{year:int}", summary="Working days and days off")
async def calendar(request: ApiRequest, year: FromPath[int]) -> list[DayView]:
    return await request.ask(calendar_year, year)


@get("/public/rulebooks", summary="Every version of every rulebook")
async def rulebooks(request: ApiRequest) -> list[RulebookView]:
    return await request.ask(rulebook_versions)


@get("/public/markets", summary="The markets that are open, and those that could be")
async def markets(request: ApiRequest) -> list[MarketChoice]:
    return await request.ask(list_market_choices)


@get("/public/languages", summary="The languages of the exchange's pages and documents")
async def languages(request: ApiRequest) -> list[Language]:
    return await request.ask(lambda context: list(context.reference.languages))


@get("/public/legal-documents", summary="Legal documents that are in force or coming")
async def legal_documents(
    request: ApiRequest,
    of_issuers: FromQuery[bool] = False,
    security: FromQuery[str | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[LegalView]:
    return await request.ask(list_legal_documents, PageQuery(search, before, limit), security, of_issuers)


@get("/public/legal-documents/{legal_id:int}/versions", summary="Every version of a legal document")
async def versions(request: ApiRequest, legal_id: FromPath[int]) -> list[LegalView]:
    return await request.ask(legal_versions, legal_id)


@get("/public/legal-documents/{legal_id:int}/files/{file_id:int}", summary="A legal document's file")
async def legal_file(request: ApiRequest, legal_id: FromPath[int], file_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_legal_file, legal_id, file_id))


@post(
    "/public/verify",
    summary="Check a signed PDF, or a CMS signature with its content attached",
    status_code=200,
    request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES,
)
async def verify(request: ApiRequest, data: JSONBody[FileBody]) -> Verdict:
    return await check_document(request, data.content)


class DetachedSignature(Body):
    signature: FileBody
    signed: FileBody


@post(
    "/public/verify-detached",
    summary="Check a detached CMS signature",
    status_code=200,
    request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES,
)
async def verify_detached(request: ApiRequest, data: JSONBody[DetachedSignature]) -> Verdict:
    return await check_document(request, data.signature.content, data.signed.content)


ROUTES = (
    issue_token,
    announcement,
    public_file,
    outcome,
    register,
    auction_dates,
    calendar,
    rulebooks,
    markets,
    languages,
    legal_documents,
    versions,
    legal_file,
    verify,
    verify_detached,
)
