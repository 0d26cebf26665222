"""The operator's changes to the calendar and the rulebooks, and what it publishes."""

from datetime import date

from litestar import post
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body, FileBody, uploads
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.reference.rulebook_versions import PublishRulebook
from core.reference.working_days import SetWorkingDay
from core.store.command import Created
from reporting.legal import LegalKind, PublishLegalDocument, ReviseLegalDocument
from reporting.news import PublishNews

TAG = "Calendar and rulebooks"


class DayDecision(Body):
    day: date
    working: bool
    reason: str


class NewRulebook(Body):
    source: str
    applies_from: date
    reason: str | None = None


class NewNews(Body):
    title: str
    text: str


class NewLegalDocument(Body):
    kind: LegalKind
    title: str
    files: list[FileBody]
    applies_from: date | None = None
    market: str | None = None
    security: str | None = None


class NewLegalVersion(Body):
    files: list[FileBody]
    applies_from: date
    note: str


@post("/legal-documents", summary="Publish a legal document", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def publish_document(request: ApiRequest, data: JSONBody[NewLegalDocument]) -> Created:
    own = (data.applies_from, data.market, data.security)
    return await request.send_command(PublishLegalDocument(data.kind, data.title, uploads(data.files), *own))


@post(
    "/legal-documents/{legal_id:int}/versions",
    summary="Publish a new version of a legal document",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def revise_document(
    request: ApiRequest, legal_id: FromPath[int], data: JSONBody[NewLegalVersion]
) -> Created:
    return await request.send_command(
        ReviseLegalDocument(legal_id, uploads(data.files), data.applies_from, data.note)
    )


@post("/calendar", summary="Make a date a working day or a day off")
async def set_working_day(request: ApiRequest, data: JSONBody[DayDecision]) -> Created:
    return await request.send_command(SetWorkingDay(data.day, data.working, data.reason))


@post("/rulebooks", summary="Publish a new version of a rulebook")
async def publish_rulebook(request: ApiRequest, data: JSONBody[NewRulebook]) -> Created:
    return await request.send_command(PublishRulebook(data.source, data.applies_from, data.reason))


@post("/news", summary="Publish news")
async def publish_news(request: ApiRequest, data: JSONBody[NewNews]) -> Created:
    return await request.send_command(PublishNews(data.title, data.text))


ROUTES = (publish_news, set_working_day, publish_rulebook, publish_document, revise_document)
