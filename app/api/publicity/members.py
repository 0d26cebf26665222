"""Applying for membership, and the public registers."""

from litestar import Response, get, post
from litestar.params import FromPath, JSONBody
from msgspec import Struct

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Search
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.actions.membership import apply_for_membership
from app.service.actions.national_keys import Signing
from app.service.limits import LARGEST_UPLOAD_BYTES
from arbitration.disputes.arbitrators import Arbitrator, list_arbitrators
from arbitration.membership import registers
from arbitration.membership.profiles import MemberInForm, members_in_form
from core.reference.members.application_queries import ApplicationView, follow_application
from core.reference.members.applications import Applicant, PaperKind
from core.reference.members.secrets import token_secret
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.decisions.admissions import decision_to_issue
from reporting.signables.queries import SigningView
from reporting.signables.signing import SignatureTaken

TAG = "Participants"


class NewApplication(Body):
    applicant: Applicant
    papers: dict[PaperKind, FileBody]
    password: str


class Filed(Struct):
    secret: str
    """It is shown once, and is the only way to follow the application."""


@post("/public/applications", summary="Apply for membership", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(request: ApiRequest, data: JSONBody[NewApplication]) -> Filed:
    papers = {kind: file.upload() for kind, file in data.papers.items()}
    return Filed(await apply_for_membership(request, data.applicant, papers, data.password))


@get("/public/applications/{secret:str}", summary="Follow an application")
async def follow(request: ApiRequest, secret: FromPath[str]) -> ApplicationView:
    return await request.ask(follow_application, token_secret(secret))


@get("/public/applications/{secret:str}/decision.pdf", summary="The signed decision on an application")
async def decision(request: ApiRequest, secret: FromPath[str]) -> Response[bytes]:
    view = await request.ask(follow_application, token_secret(secret))
    return await signed_now(request, decision_to_issue(view))


@get("/public/applications/{secret:str}/signatures", summary="An application's national signatures")
async def application_signatures(request: ApiRequest, secret: FromPath[str]) -> SigningView:
    return await (await Signing.of_applicant(request, secret)).show()


@get("/public/applications/{secret:str}/signatures/to-sign.pdf", summary="An application as a file to sign")
async def application_to_sign(request: ApiRequest, secret: FromPath[str]) -> Response[bytes]:
    return attachment(await (await Signing.of_applicant(request, secret)).file())


@post("/public/applications/{secret:str}/signatures", summary="Sign an application with a national key")
async def sign_application(
    request: ApiRequest, secret: FromPath[str], data: JSONBody[FileBody]
) -> SignatureTaken:
    return await (await Signing.of_applicant(request, secret)).sign(None, data.content)


@get("/public/members", summary="The register of members")
async def members(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredMember]:
    return await request.ask(registers.register_of_members, PageQuery(search, before, limit))


@get("/public/members-form", summary="The members in the regulator's form: head, staff, contacts and years")
async def members_form(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[MemberInForm]:
    return await request.ask(members_in_form, PageQuery(search, before, limit))


@get("/public/traders", summary="The register of traders")
async def traders(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredTrader]:
    return await request.ask(registers.register_of_traders, PageQuery(search, before, limit))


@get("/public/makers", summary="The register of market makers")
async def makers(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[registers.RegisteredMaker]:
    return await request.ask(registers.register_of_makers, PageQuery(search, before, limit))


@get("/public/arbitrators", summary="The list of arbitrators")
async def arbitrators(request: ApiRequest) -> list[Arbitrator]:
    return await request.ask(list_arbitrators)


ROUTES = (
    apply,
    follow,
    decision,
    application_signatures,
    application_to_sign,
    sign_application,
    members,
    members_form,
    traders,
    makers,
    arbitrators,
)
