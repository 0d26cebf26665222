"""Disputes before the exchange's arbitration, and annulment by a court or the council."""

from collections.abc import Sequence
from datetime import date, time
from functools import partial

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Search, uploads
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.actions.signing import sign_award
from app.service.limits import LARGEST_UPLOAD_BYTES
from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.arbitrators import TieView, list_ties
from arbitration.disputes.enforcement import CarryOut
from arbitration.disputes.lifecycle import Moved
from arbitration.disputes.queries import CaseLine, CaseView, download_evidence, list_cases, show_case
from clearing.securities.annulment import AnnulDeal, Authority
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.decisions.awards import award_to_issue

TAG = "Arbitration"
CASE = "/cases/{case_id:int}"
step = partial(post, status_code=200, request_max_body_size=LARGEST_UPLOAD_BYTES)


class Words(Body):
    text: str


class Submission(Words):
    papers: Sequence[FileBody] = ()


class ClaimResponse(Submission):
    panel_size: int = 1


class Claim(ClaimResponse):
    agreement: FileBody | None = None


class Appointment(Body):
    arbitrators: list[int]


class Challenge(Submission, kw_only=True):
    arbitrator: int


class ChallengeDecision(Words):
    upheld: bool


class Hearing(Body):
    day: date
    starts: time
    place: str


class AwardSignature(Body):
    password: str


class NewTie(Body):
    tax_id: str
    note: str
    country: str | None = None


class AnnulmentRuling(Body):
    authority: Authority
    reason: str
    ruling: FileBody


@get("/cases", summary="The cases that the caller is in")
async def cases(
    request: ApiRequest,
    only_open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[CaseLine]:
    return await request.ask(list_cases, PageQuery(search, before, limit), only_open)


@get(CASE, summary="A case's file")
async def case(request: ApiRequest, case_id: FromPath[int]) -> CaseView:
    return await request.ask(show_case, case_id)


@get(CASE + "/files/{file_id:int}", summary="A paper in the file")
async def evidence(request: ApiRequest, case_id: FromPath[int], file_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_evidence, case_id, file_id))


@get(CASE + "/decision.pdf", summary="The signed award or settlement")
async def decision(request: ApiRequest, case_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(award_to_issue, case_id))


@post("/deals/{deal_id:int}/dispute", summary="Give notice of a dispute")
async def dispute(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[Words]) -> Moved:
    return await request.send_command(claims.OpenDispute(deal_id, data.text))


@step(CASE + "/claim", summary="Bring the claim, which freezes the collateral")
async def claim(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Claim]) -> Moved:
    agreement = data.agreement.upload() if data.agreement else None
    return await request.send_command(
        claims.BringClaim(case_id, data.text, uploads(data.papers), agreement, data.panel_size)
    )


@step(CASE + "/response", summary="Respond to the claim")
async def respond(request: ApiRequest, case_id: FromPath[int], data: JSONBody[ClaimResponse]) -> Moved:
    return await request.send_command(
        claims.Respond(case_id, data.text, uploads(data.papers), data.panel_size)
    )


@step(CASE + "/statements", summary="Add a statement or evidence")
async def submit(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Submission]) -> Moved:
    return await request.send_command(claims.Submit(case_id, data.text, uploads(data.papers)))


@step(CASE + "/withdraw", summary="Withdraw the case")
async def withdraw(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Words]) -> Moved:
    return await request.send_command(claims.WithdrawCase(case_id, data.text))


@step(CASE + "/refuse", summary="Turn the claim away")
async def refuse(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Words]) -> Moved:
    return await request.send_command(claims.RefuseClaim(case_id, data.text))


@step(CASE + "/panel", summary="Fill the panel's empty seats")
async def appoint(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Appointment]) -> Moved:
    return await request.send_command(panel.AppointPanel(case_id, data.arbitrators))


@step(CASE + "/panel/accept", summary="Accept the panel")
async def accept_panel(request: ApiRequest, case_id: FromPath[int]) -> Moved:
    return await request.send_command(panel.AcceptPanel(case_id))


@step(CASE + "/panel/leave", summary="Step down from the panel")
async def step_down(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Words]) -> Moved:
    return await request.send_command(panel.StepDown(case_id, data.text))


@step(CASE + "/challenges", summary="Challenge an arbitrator")
async def challenge(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Challenge]) -> Moved:
    return await request.send_command(
        panel.ChallengeArbitrator(case_id, data.arbitrator, data.text, uploads(data.papers))
    )


@step(CASE + "/challenges/{challenge_id:int}/decide", summary="Decide on a challenge")
async def decide_challenge(
    request: ApiRequest,
    case_id: FromPath[int],
    challenge_id: FromPath[int],
    data: JSONBody[ChallengeDecision],
) -> Moved:
    return await request.send_command(panel.DecideChallenge(case_id, challenge_id, data.upheld, data.text))


@step(CASE + "/hearing", summary="Call the hearing, or move it")
async def call_hearing(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Hearing]) -> Moved:
    return await request.send_command(panel.CallHearing(case_id, **asdict(data)))


@step(CASE + "/minutes", summary="Record the hearing")
async def record_hearing(request: ApiRequest, case_id: FromPath[int], data: JSONBody[Submission]) -> Moved:
    return await request.send_command(panel.RecordHearing(case_id, data.text, uploads(data.papers)))


@post(CASE + "/drafts", summary="Draft the award")
async def draft(request: ApiRequest, case_id: FromPath[int], data: JSONBody[rulings.Remedy]) -> Created:
    return await request.send_command(rulings.DraftAward(case_id, data))


@step(CASE + "/drafts/{ruling_id:int}/sign", summary="Sign a draft; a majority makes it the award")
async def sign(
    request: ApiRequest, case_id: FromPath[int], ruling_id: FromPath[int], data: JSONBody[AwardSignature]
) -> Moved:
    return await sign_award(request, case_id, ruling_id, data.password)


@post(CASE + "/offers", summary="Offer a settlement")
async def offer(request: ApiRequest, case_id: FromPath[int], data: JSONBody[rulings.Remedy]) -> Created:
    return await request.send_command(rulings.OfferSettlement(case_id, data))


@step(CASE + "/offers/{ruling_id:int}/decline", summary="Decline the other side's offer to settle")
async def decline_offer(request: ApiRequest, case_id: FromPath[int], ruling_id: FromPath[int]) -> Moved:
    return await request.send_command(rulings.DeclineSettlement(case_id, ruling_id))


@step(CASE + "/offers/{ruling_id:int}/withdraw", summary="Withdraw an offer to settle")
async def withdraw_offer(request: ApiRequest, case_id: FromPath[int], ruling_id: FromPath[int]) -> Moved:
    return await request.send_command(rulings.WithdrawSettlement(case_id, ruling_id))


class NewSecretary(Body):
    secretary: int


@step(CASE + "/secretary", summary="Hand the case over to another secretary")
async def hand_over(request: ApiRequest, case_id: FromPath[int], data: JSONBody[NewSecretary]) -> Moved:
    return await request.send_command(panel.HandOverCase(case_id, data.secretary))


@step(CASE + "/offers/{ruling_id:int}/accept", summary="Accept the settlement")
async def settle(request: ApiRequest, case_id: FromPath[int], ruling_id: FromPath[int]) -> Moved:
    return await request.send_command(rulings.AcceptSettlement(case_id, ruling_id))


@step(CASE + "/carry-out", summary="Carry out a decision that had to wait")
async def carry_out(request: ApiRequest, case_id: FromPath[int]) -> Moved:
    return await request.send_command(CarryOut(case_id))


@get("/ties", summary="Arbitrators' ties to companies")
async def ties(request: ApiRequest) -> list[TieView]:
    return await request.ask(list_ties)


@post("/ties", summary="Declare a tie to a company", status_code=204)
async def declare_tie(request: ApiRequest, data: JSONBody[NewTie]) -> None:
    await request.send_command(panel.DeclareTie(**asdict(data)))


@step(
    "/deals/{deal_id:int}/annul",
    summary="Annul a deal in securities, on the ruling of a court or the council",
    status_code=204,
)
async def annul(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[AnnulmentRuling]) -> None:
    await request.send_command(AnnulDeal(deal_id, data.authority, data.reason, data.ruling.upload()))


ROUTES = (
    *(cases, case, evidence, decision, dispute, claim, respond, submit, withdraw, refuse),
    *(appoint, accept_panel, step_down, challenge, decide_challenge, call_hearing, record_hearing),
    *(
        draft,
        sign,
        offer,
        settle,
        decline_offer,
        withdraw_offer,
        hand_over,
        carry_out,
        ties,
        declare_tie,
        annul,
    ),
)
