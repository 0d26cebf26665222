"""Deciding on applications, and a member's standing."""

from datetime import date

from litestar import Response, get, post, put
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Search
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.actions.signing import sign_agreement
from arbitration.membership.decisions import AnswerRequest, EndMembership, RequestChange, SuspendMember
from arbitration.membership.profiles import SetMemberProfile
from arbitration.membership.queries import Flags, StandingView, show_flags, show_standing
from arbitration.membership.tables import Cause, Change, RequestState
from core.reference.members.admissions import AdmissionTerms
from core.reference.members.application_queries import (
    ApplicationView,
    download_paper,
    list_applications,
    show_application,
)
from core.reference.members.applications import AdmitMember, Ground, PaperKind, RefuseMembership
from core.reference.members.standing import AdmitToMarket
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.decisions.admissions import decision_to_issue
from reporting.decisions.agreements import AgreementView, DrawUpAgreement, agreement_to_issue, list_agreements

TAG = "Membership"
APPLICATION, MEMBER = "/applications/{application_id:int}", "/members/{code:str}"


class MemberAdmission(Body):
    code: str
    markets: list[str] | None = None
    placements_only_until: date | None = None
    other_login: str | None = None


class MembershipRefusal(Body):
    ground: Ground
    reason: str


class MemberExit(Body):
    cause: Cause
    reason: str


class MemberSuspension(MemberExit):
    market: str | None = None


class OwnRequest(Body):
    change: Change
    reason: str
    suspended_until: date | None = None


class PublicDetails(Body):
    head: str
    contacts: str
    in_trade_since: date
    other_staff: str = ""


class AgreementSigning(Body):
    password: str


class RequestAnswer(Body):
    granted: bool
    answer: str = ""


class Answered(Struct):
    state: RequestState


@get("/applications", summary="Applications for membership")
async def applications(
    request: ApiRequest,
    waiting: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[ApplicationView]:
    return await request.ask(list_applications, PageQuery(search, before, limit), waiting)


@get(APPLICATION, summary="An application for membership")
async def application(request: ApiRequest, application_id: FromPath[int]) -> ApplicationView:
    return await request.ask(show_application, application_id)


@get(APPLICATION + "/papers/{kind:str}", summary="One of an applicant's papers")
async def paper(
    request: ApiRequest, application_id: FromPath[int], kind: FromPath[PaperKind]
) -> Response[bytes]:
    return attachment(await request.ask(download_paper, application_id, kind))


@get(APPLICATION + "/decision.pdf", summary="The signed decision")
async def decision(request: ApiRequest, application_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, decision_to_issue(await request.ask(show_application, application_id)))


@post(APPLICATION + "/admit", summary="Admit the applicant", status_code=204)
async def admit(request: ApiRequest, application_id: FromPath[int], data: JSONBody[MemberAdmission]) -> None:
    await request.send_command(AdmitMember(application_id, **asdict(data)))


@post(APPLICATION + "/refuse", summary="Refuse the application", status_code=204)
async def refuse(
    request: ApiRequest, application_id: FromPath[int], data: JSONBody[MembershipRefusal]
) -> None:
    await request.send_command(RefuseMembership(application_id, **asdict(data)))


@get("/membership/flags", summary="Grounds and requests that the operator should look at")
async def flags(request: ApiRequest) -> Flags:
    return await request.ask(show_flags)


@get(MEMBER + "/standing", summary="A member's admissions, suspensions, requests and obligations")
async def standing(request: ApiRequest, code: FromPath[str]) -> StandingView:
    return await request.ask(show_standing, code)


@post(MEMBER + "/admissions", summary="Admit a member to a market", status_code=204)
async def admit_to_market(request: ApiRequest, code: FromPath[str], data: JSONBody[AdmissionTerms]) -> None:
    await request.send_command(AdmitToMarket(code, data))


@post(MEMBER + "/suspend", summary="Suspend a member; without a market, from all", status_code=204)
async def suspend(request: ApiRequest, code: FromPath[str], data: JSONBody[MemberSuspension]) -> None:
    await request.send_command(SuspendMember(code, **asdict(data)))


@post(MEMBER + "/end", summary="End a membership", status_code=204)
async def end(request: ApiRequest, code: FromPath[str], data: JSONBody[MemberExit]) -> None:
    await request.send_command(EndMembership(code, **asdict(data)))


@post(MEMBER + "/requests", summary="Ask to be suspended or to leave")
async def ask(request: ApiRequest, code: FromPath[str], data: JSONBody[OwnRequest]) -> Created:
    return await request.send_command(RequestChange(code, **asdict(data)))


@post("/membership/requests/{request_id:int}/answer", summary="Answer a member's request", status_code=200)
async def answer(request: ApiRequest, request_id: FromPath[int], data: JSONBody[RequestAnswer]) -> Answered:
    return Answered(await request.send_command(AnswerRequest(request_id, **asdict(data))))


@put(MEMBER + "/profile", summary="Set what the public list says of a member", status_code=204)
async def set_profile(request: ApiRequest, code: FromPath[str], data: JSONBody[PublicDetails]) -> None:
    await request.send_command(SetMemberProfile(code, **asdict(data)))


@get(MEMBER + "/agreements", summary="A member's service agreements")
async def agreements(request: ApiRequest, code: FromPath[str]) -> list[AgreementView]:
    return await request.ask(list_agreements, code)


@post(MEMBER + "/agreements", summary="Draw up a service agreement")
async def draw_up_agreement(request: ApiRequest, code: FromPath[str]) -> Created:
    return await request.send_command(DrawUpAgreement(code))


@post("/agreements/{agreement_id:int}/signature", summary="Sign a service agreement", status_code=204)
async def sign(request: ApiRequest, agreement_id: FromPath[int], data: JSONBody[AgreementSigning]) -> None:
    await sign_agreement(request, agreement_id, data.password)


@get(
    "/agreements/{agreement_id:int}/agreement.pdf", summary="A service agreement that both sides have signed"
)
async def agreement_file(request: ApiRequest, agreement_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(agreement_to_issue, agreement_id))


ROUTES = (
    set_profile,
    agreements,
    draw_up_agreement,
    sign,
    agreement_file,
    applications,
    application,
    paper,
    decision,
    admit,
    refuse,
    flags,
    standing,
    admit_to_market,
    suspend,
    end,
    ask,
    answer,
)
