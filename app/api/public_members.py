"""Applying for membership, and the public registers."""

from litestar import Response, get, post
from litestar.params import FromPath, JSONBody
from msgspec import Struct

from app.api.call import Before, Body, Call, FileBody, Limit, Search
from app.web.limits import LARGEST_UPLOAD_BYTES
from app.web.membership import apply_for_membership
from app.web.reports import signed_now
from arbitration.disputes.arbitrators import Arbitrator, list_arbitrators
from arbitration.membership import registers
from core.members.application_queries import ApplicationView, follow_application
from core.members.applications import Applicant, PaperKind
from core.members.secrets import token_secret
from core.store.paging import PAGE_SIZE, Browse, Page
from reporting.decisions.admissions import decision_to_issue

TAG = "Participants"


class NewApplication(Body):
    applicant: Applicant
    papers: dict[PaperKind, FileBody]
    password: str


class Filed(Struct):
    secret: str
    """It is shown once, and is the only way to follow the application."""


@post("/public/applications", summary="Apply for membership", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: Call, data: JSONBody[NewApplication]) -> Filed:
    papers = {kind: file.upload() for kind, file in data.papers.items()}
    return Filed(await apply_for_membership(request, data.applicant, papers, data.password))


@get("/public/applications/{secret:str}", summary="Follow an application")
async def follow(request: Call, secret: FromPath[str]) -> ApplicationView:
    return await request.ask(follow_application, token_secret(secret))


@get("/public/applications/{secret:str}/decision.pdf", summary="The signed decision on an application")
async def decision(request: Call, secret: FromPath[str]) -> Response[bytes]:
    view = await request.ask(follow_application, token_secret(secret))
    return await signed_now(request, decision_to_issue(view))


@get("/public/members", summary="The register of members")
async def members(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredMember]:
    return await request.ask(registers.register_of_members, Browse(search, before, limit))


@get("/public/traders", summary="The register of traders")
async def traders(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredTrader]:
    return await request.ask(registers.register_of_traders, Browse(search, before, limit))


@get("/public/makers", summary="The register of market makers")
async def makers(
    request: Call, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredMaker]:
    return await request.ask(registers.register_of_makers, Browse(search, before, limit))


@get("/public/arbitrators", summary="The list of arbitrators")
async def arbitrators(request: Call) -> list[Arbitrator]:
    return await request.ask(list_arbitrators)


ROUTES = (apply, follow, decision, members, traders, makers, arbitrators)
