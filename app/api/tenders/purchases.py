"""A purchase from its draft to its accepted winners."""

from litestar import Response, get, post
from litestar.params import FromPath, JSONBody
from msgspec import field
from msgspec.structs import asdict

from app.api.auctions.announcing import AttachmentBody, Postponement, Schedule
from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search, uploads
from app.http.reports import signed_now
from app.service.actions.signing import sign_protocol
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.requests import NewAttachment
from auctions.tenders import admission, drafts, filing
from auctions.tenders.admission_queries import AdmissionTable, SeatView, show_admission, show_committee
from auctions.tenders.applying import ApplyToPurchase, PlaceDeposits
from auctions.tenders.awards import AcceptWinners
from auctions.tenders.committee import SetCommittee
from auctions.tenders.queries import (
    DraftItem,
    PurchaseDetail,
    PurchaseSummary,
    list_items,
    list_purchases,
    show_purchase,
)
from auctions.tenders.terms import MOST_LOTS, PurchaseTerms
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.admission_protocols import admission_protocol_to_issue

TAG = "Purchases"
PURCHASE = "/purchases/{purchase_id:int}"
Id = FromPath[int]


class PurchaseDraft(Body):
    title: str
    plan_items: list[int] = field(default_factory=list)
    account: str | None = None
    like: int | None = None
    most_lots: int = MOST_LOTS
    buys_again: bool = False


class SomeLots(Body):
    lots: list[int] = field(default_factory=list)
    """By default all that can be."""


class PurchaseCopy(SomeLots):
    as_template: bool = False


class PurchaseRevision(Body):
    terms: PurchaseTerms
    attachments: list[AttachmentBody] = field(default_factory=list)
    removed_files: list[int] = field(default_factory=list)


class ItemChanges(Body):
    changes: list[drafts.ItemChange]


class PurchaseFiling(Body):
    revision: int | None = None
    buys_again: bool = False


class PurchaseWithdrawal(Reason):
    replaces: bool = True


class LotsApplication(SomeLots):
    account: str | None = None
    note: str = ""
    papers: list[FileBody] = field(default_factory=list)
    carries_over: bool = False
    with_stored_papers: bool = False
    places_deposit: bool = False


class Verdicts(Body):
    verdicts: list[admission.AdmissionVerdict]


class ProtocolSigning(Body):
    last_vote_id: int
    password: str


class CommitteeMembers(Body):
    users: list[int]


@get("/purchases", summary="The purchases that the caller started; for staff, all that are filed")
async def own(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PurchaseSummary]:
    return await request.ask(list_purchases, PageQuery(search, before, limit), is_own=True)


@post("/purchases", summary="Draft a purchase from items of the plan")
async def draft(request: ApiRequest, data: JSONBody[PurchaseDraft]) -> Created:
    return await request.send_command(drafts.DraftPurchase(**asdict(data)))


@get(PURCHASE, summary="A purchase and its lots")
async def purchase(request: ApiRequest, purchase_id: Id) -> PurchaseDetail:
    return await request.ask(show_purchase, purchase_id)


@get(PURCHASE + "/items", summary="A purchase's items")
async def items(request: ApiRequest, purchase_id: Id) -> list[DraftItem]:
    return await request.ask(list_items, purchase_id)


@post(PURCHASE + "/items", summary="Add, change, move or remove a draft's items", status_code=204)
async def change_items(request: ApiRequest, purchase_id: Id, data: JSONBody[ItemChanges]) -> None:
    await request.send_command(drafts.ChangeItems(purchase_id, data.changes))


@post(
    PURCHASE + "/terms",
    summary="Set a draft's terms and papers",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def terms(request: ApiRequest, purchase_id: Id, data: JSONBody[PurchaseRevision]) -> None:
    attached = [NewAttachment(one.kind, one.upload()) for one in data.attachments]
    await request.send_command(drafts.SetPurchaseTerms(purchase_id, data.terms, attached, data.removed_files))


@post(PURCHASE + "/copy", summary="Repeat lots as a new draft, or keep them as a template")
async def copy(request: ApiRequest, purchase_id: Id, data: JSONBody[PurchaseCopy]) -> Created:
    return await request.send_command(drafts.CopyPurchase(purchase_id, **asdict(data)))


@post(PURCHASE + "/discard", summary="Discard a draft", status_code=204)
async def discard(request: ApiRequest, purchase_id: Id) -> None:
    await request.send_command(drafts.DiscardPurchase(purchase_id))


@post(PURCHASE + "/file", summary="File a purchase", status_code=204)
async def file(request: ApiRequest, purchase_id: Id, data: JSONBody[PurchaseFiling]) -> None:
    await request.send_command(filing.FilePurchase(purchase_id, **asdict(data)))


@post(PURCHASE + "/announce", summary="Announce a purchase", status_code=204)
async def announce(request: ApiRequest, purchase_id: Id, data: JSONBody[Schedule]) -> None:
    await request.send_command(filing.AnnouncePurchase(purchase_id, **asdict(data)))


@post(PURCHASE + "/refuse", summary="Refuse a purchase", status_code=204)
async def refuse(request: ApiRequest, purchase_id: Id, data: JSONBody[Reason]) -> None:
    await request.send_command(filing.RefusePurchase(purchase_id, data.reason))


@post(PURCHASE + "/postpone", summary="Postpone a purchase", status_code=204)
async def postpone(request: ApiRequest, purchase_id: Id, data: JSONBody[Postponement]) -> None:
    await request.send_command(filing.PostponePurchase(purchase_id, **asdict(data)))


@post(PURCHASE + "/withdraw", summary="Withdraw a purchase, and draft its replacement")
async def withdraw(request: ApiRequest, purchase_id: Id, data: JSONBody[PurchaseWithdrawal]) -> Created:
    return await request.send_command(filing.WithdrawPurchase(purchase_id, **asdict(data)))


@post(
    PURCHASE + "/applications",
    summary="Apply for lots",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def apply(request: ApiRequest, purchase_id: Id, data: JSONBody[LotsApplication]) -> None:
    await request.send_command(
        ApplyToPurchase(
            purchase_id,
            data.lots,
            data.account,
            data.note,
            uploads(data.papers),
            data.carries_over,
            data.with_stored_papers,
            data.places_deposit,
        )
    )


@get(PURCHASE + "/admission", summary="The table of applicants against lots")
async def table(request: ApiRequest, purchase_id: Id) -> AdmissionTable:
    return await request.ask(show_admission, purchase_id)


@post(PURCHASE + "/admission", summary="Admit or refuse applicants, or vote on them", status_code=204)
async def decide(request: ApiRequest, purchase_id: Id, data: JSONBody[Verdicts]) -> None:
    await request.send_command(admission.DecideApplicants(purchase_id, data.verdicts))


@get(PURCHASE + "/admission.pdf", summary="The signed protocol of admission")
async def protocol(request: ApiRequest, purchase_id: Id) -> Response[bytes]:
    return await signed_now(request, await request.ask(admission_protocol_to_issue, purchase_id))


@post(
    PURCHASE + "/admission/signature",
    summary="Sign the protocol as a member of the committee",
    status_code=204,
)
async def sign(request: ApiRequest, purchase_id: Id, data: JSONBody[ProtocolSigning]) -> None:
    await sign_protocol(request, purchase_id, data.last_vote_id, data.password)


@post(PURCHASE + "/lists", summary="File the admitted lists that are ready", status_code=204)
async def lists(request: ApiRequest, purchase_id: Id) -> None:
    await request.send_command(admission.FileLists(purchase_id))


@post(PURCHASE + "/deposits", summary="Place deposits for lots", status_code=204)
async def deposits(request: ApiRequest, purchase_id: Id, data: JSONBody[SomeLots]) -> None:
    await request.send_command(PlaceDeposits(purchase_id, data.lots))


@post(PURCHASE + "/accept", summary="Accept the winners of lots", status_code=204)
async def accept(request: ApiRequest, purchase_id: Id, data: JSONBody[SomeLots]) -> None:
    await request.send_command(AcceptWinners(purchase_id, data.lots))


@get("/accounts/{code:str}/committee", summary="A buyer's users, and who of them is on its committee")
async def committee(request: ApiRequest, code: FromPath[str]) -> list[SeatView]:
    return await request.ask(show_committee, code)


@post("/accounts/{code:str}/committee", summary="Set a buyer's committee", status_code=204)
async def set_committee(request: ApiRequest, code: FromPath[str], data: JSONBody[CommitteeMembers]) -> None:
    await request.send_command(SetCommittee(code, data.users))


ROUTES = (
    *(own, draft, purchase, items, change_items, terms, copy, discard),
    *(file, announce, refuse, postpone, withdraw),
    *(apply, table, decide, protocol, sign, lists, deposits, accept, committee, set_committee),
)
