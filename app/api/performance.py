"""Paying for and delivering deals."""

from datetime import date
from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import field
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search, uploads
from app.http.downloads import attachment
from app.service.limits import LARGEST_UPLOAD_BYTES
from clearing.deals import Side
from clearing.performance import agreements, endings, steps
from clearing.performance.listing import PerformanceLine, Selection, list_performances
from clearing.performance.moves import Stepped
from clearing.performance.queries import PerformanceView, download_paper, show_performance
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.store.files import Upload
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Performance"
DEAL = "/performance/{deal_id:int}"
STEP = DEAL + "/steps/{step_id:int}"

Id = FromPath[int]


class Payment(Body):
    amount: Decimal


class WithPapers(Body, kw_only=True):
    papers: list[FileBody] = field(default_factory=list)

    def uploads(self) -> list[Upload]:
        return uploads(self.papers)


class Delivery(WithPapers):
    quantity: Decimal
    note: str = ""


class Grounds(WithPapers):
    reason: str


class Commitment(Body):
    receipt_id: int
    quantity: Decimal


class Confirmation(Body):
    note: str = ""


class Dates(Body):
    """A method and dates, of which those that are left out stay; or new figures."""

    method: Method | None = None
    payment_due: date | None = None
    delivery_due: date | None = None


class ProposedTerms(Dates):
    note: str = ""
    settlement: SettlementTerms | None = None


class ImposedTerms(Dates):
    reason: str = ""
    settlement: SettlementTerms | None = None


class Default(Reason):
    side: Side


@get("/performance", summary="The caller's deals that are being performed, or were")
async def performances(
    request: ApiRequest,
    show: FromQuery[Selection] = Selection.ALL,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[PerformanceLine]:
    return await request.ask(list_performances, show, PageQuery(search, before, limit))


@get(DEAL, summary="A deal's terms, steps, and what the caller may do next")
async def performance(request: ApiRequest, deal_id: Id) -> PerformanceView:
    return await request.ask(show_performance, deal_id)


@get(DEAL + "/papers/{paper_id:int}", summary="A step's evidence")
async def paper(request: ApiRequest, deal_id: Id, paper_id: Id) -> Response[bytes]:
    return attachment(await request.ask(download_paper, deal_id, paper_id))


@post(DEAL + "/pay", summary="Pay all or a part")
async def pay(request: ApiRequest, deal_id: Id, data: JSONBody[Payment]) -> Stepped:
    return await request.send_command(steps.Pay(deal_id, data.amount))


@post(
    DEAL + "/deliver",
    summary="Report a delivery, with its papers",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def deliver(request: ApiRequest, deal_id: Id, data: JSONBody[Delivery]) -> Stepped:
    return await request.send_command(steps.Deliver(deal_id, data.quantity, data.uploads(), data.note))


@post(DEAL + "/commit-receipt", summary="Put up a warehouse receipt against payment")
async def commit_receipt(request: ApiRequest, deal_id: Id, data: JSONBody[Commitment]) -> Stepped:
    return await request.send_command(steps.CommitReceipt(deal_id, **asdict(data)))


@post(STEP + "/confirm", summary="Confirm a delivery")
async def confirm(request: ApiRequest, deal_id: Id, step_id: Id, data: JSONBody[Confirmation]) -> Stepped:
    return await request.send_command(steps.ConfirmDelivery(deal_id, step_id, data.note))


@post(STEP + "/object", summary="Object to a delivery", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def object_to(request: ApiRequest, deal_id: Id, step_id: Id, data: JSONBody[Grounds]) -> Stepped:
    return await request.send_command(steps.ObjectToDelivery(deal_id, step_id, data.reason, data.uploads()))


@post(STEP + "/reject", summary="Set a delivery aside")
async def reject(request: ApiRequest, deal_id: Id, step_id: Id, data: JSONBody[Reason]) -> Stepped:
    return await request.send_command(steps.RejectDelivery(deal_id, step_id, data.reason))


@post(DEAL + "/propose-terms", summary="Propose another method, other dates or new figures")
async def propose_terms(request: ApiRequest, deal_id: Id, data: JSONBody[ProposedTerms]) -> Stepped:
    return await request.send_command(agreements.ProposeTerms(deal_id, **asdict(data)))


@post(DEAL + "/propose-undoing", summary="Propose to undo what is not yet performed")
async def propose_undoing(request: ApiRequest, deal_id: Id, data: JSONBody[Reason]) -> Stepped:
    return await request.send_command(agreements.ProposeUndoing(deal_id, data.reason))


@post(STEP + "/accept", summary="Accept the other side's proposal")
async def accept(request: ApiRequest, deal_id: Id, step_id: Id) -> Stepped:
    return await request.send_command(agreements.AcceptProposal(deal_id, step_id))


@post(STEP + "/decline", summary="Decline a proposal, or take it back")
async def decline(request: ApiRequest, deal_id: Id, step_id: Id) -> Stepped:
    return await request.send_command(agreements.DeclineProposal(deal_id, step_id))


@post(
    DEAL + "/claim",
    summary="Claim that the other side has defaulted",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def claim(request: ApiRequest, deal_id: Id, data: JSONBody[Grounds]) -> Stepped:
    return await request.send_command(endings.ClaimDefault(deal_id, data.reason, data.uploads()))


@post(DEAL + "/dismiss", summary="Dismiss a claim")
async def dismiss(request: ApiRequest, deal_id: Id, data: JSONBody[Reason]) -> Stepped:
    return await request.send_command(endings.DismissClaim(deal_id, data.reason))


@post(DEAL + "/confirm-default", summary="Confirm a default, and forfeit the collateral")
async def confirm_default(request: ApiRequest, deal_id: Id, data: JSONBody[Default]) -> Stepped:
    return await request.send_command(endings.ConfirmDefault(deal_id, data.side, data.reason))


@post(DEAL + "/set-terms", summary="Set the method and dates, as a clearing officer")
async def set_terms(request: ApiRequest, deal_id: Id, data: JSONBody[ImposedTerms]) -> Stepped:
    return await request.send_command(agreements.SetTerms(deal_id, **asdict(data)))


@post(DEAL + "/undo", summary="Undo a deal on a court's ruling", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def undo(request: ApiRequest, deal_id: Id, data: JSONBody[Grounds]) -> Stepped:
    return await request.send_command(endings.UndoByRuling(deal_id, data.reason, data.uploads()))


@post(DEAL + "/pay-debt", summary="Pay what an ended deal has left owing", status_code=204)
async def pay_debt(request: ApiRequest, deal_id: Id) -> None:
    await request.send_command(endings.PayDealDebt(deal_id))


ROUTES = (
    pay_debt,
    *(performances, performance, paper, pay, deliver, commit_receipt, confirm, object_to, reject),
    *(propose_terms, propose_undoing, accept, decline, claim, dismiss, confirm_default, set_terms, undo),
)
