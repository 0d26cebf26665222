"""The table of applicants against lots, and the committee (TND-4, TND-6)."""

from datetime import datetime

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.procurement.tables import Application, Paper, RefusalGround, Standing
from auctions.tenders.committee import committee_of, signatures_of, yet_to_sign
from auctions.tenders.loaded import purchase_of
from auctions.tenders.tables import AdmissionVote, Purchase, PurchaseLot
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.ids import NO_ID
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_party
from core.reference.members.tables import User
from core.store.files import StoredFile


class ApplicantPaper(Struct):
    auction_id: int
    """One of those under which it can be fetched."""
    file_id: int
    name: str


class VoteView(Struct):
    member: str
    at: datetime
    lots: str
    admits: bool | None
    ground: RefusalGround | None
    reason: str
    admitted: str
    refused: str
    """The lots that this vote decided."""


class ApplicantView(Struct):
    id: int
    name: str
    tax_id: str
    broker: str
    note: str
    lots: dict[int, Standing]
    papers: list[ApplicantPaper]
    votes: list[VoteView]
    application_id: int = 0
    """One of its applications. It leads to the national signature over them all."""


class ProtocolView(Struct):
    last_vote_id: int
    """It names the protocol. Lists that are filed again after more votes get a new one."""
    signed: list[str]
    awaited: list[str]
    may_sign: bool


class AdmissionTable(Struct):
    lots: list[int]
    required_papers: list[str]
    committee: list[str]
    may_decide: bool
    applicants: list[ApplicantView]
    protocol: ProtocolView | None


def show_admission(context: Context, purchase_id: int, last_vote_id: int | None = None) -> AdmissionTable:
    """For the buyer, its broker and the exchange."""
    purchase, actor, session = purchase_of(context, purchase_id), context.actor, context.session
    if not (purchase.is_own or actor.is_staff or actor.role is Role.SYSTEM):
        raise not_found()
    of_lots = (PurchaseLot, col(PurchaseLot.auction_id) == Application.auction_id)
    applied = select(Application, PurchaseLot.number).join(*of_lots)
    applicants: dict[int, ApplicantView] = {}
    for row, number in session.exec(
        applied.where(PurchaseLot.purchase_id == purchase_id).order_by(col(Application.id))
    ):
        account_id, standing, note = row.account_id, row.standing, row.note
        if account_id not in applicants:
            party = party_of(context, account_id)
            applicants[account_id] = ApplicantView(
                account_id,
                party.company.name,
                party.company.tax_id,
                party.member.name,
                "",
                {},
                [],
                [],
                row.id,
            )
        applicants[account_id].lots[number], applicants[account_id].note = Standing(standing), note
    papers = (
        select(Application.account_id, Paper.file_id, StoredFile.name, func.min(Application.auction_id))
        .select_from(Paper)
        .join(Application)
        .join(StoredFile)
        .join(*of_lots)
    )
    grouped = papers.where(PurchaseLot.purchase_id == purchase_id).group_by(
        col(Application.account_id), col(Paper.file_id), col(StoredFile.name)
    )
    for account_id, file_id, name, auction_id in session.exec(grouped.order_by(col(Paper.file_id))):
        applicants[account_id].papers.append(ApplicantPaper(auction_id, file_id, name))
    for vote in session.exec(
        select(AdmissionVote).where(AdmissionVote.purchase_id == purchase_id).order_by(col(AdmissionVote.id))
    ).all():
        if last_vote_id is None or vote.id <= last_vote_id:
            view = VoteView(
                context.get(User, vote.user_id).name,
                vote.at,
                vote.lots,
                vote.admits,
                vote.ground,
                vote.reason,
                vote.admitted,
                vote.refused,
            )
            applicants[vote.applicant_id].votes.append(view)
    seats = committee_of(context, purchase.row.account_id)
    return AdmissionTable(
        lots=list(purchase.auctions),
        required_papers=[
            line.strip(" -•;") for line in purchase.terms.qualification_papers.splitlines() if line.strip()
        ],
        committee=[context.get(User, one).name for one in seats],
        may_decide=purchase.is_own
        and actor.role in (Role.CLIENT, Role.TRADER)
        and (not seats or actor.user_id in seats),
        applicants=list(applicants.values()),
        protocol=_protocol(context, purchase.row),
    )


def _protocol(context: Context, purchase: Purchase) -> ProtocolView | None:
    if (vote_id := purchase.listed_with_vote) is None:
        return None
    signed, awaited = signatures_of(context, purchase.id, vote_id), yet_to_sign(context, purchase, vote_id)
    return ProtocolView(
        vote_id,
        [context.get(User, one.user_id).name for one in signed],
        [context.get(User, one).name for one in awaited],
        context.actor.user_id in awaited,
    )


class SeatView(Struct):
    user_id: int
    name: str
    is_member: bool


def show_committee(context: Context, account: str) -> list[SeatView]:
    """Each of the buyer's users."""
    context.actor.require(MEMBER_STAFF | STAFF | {Role.CLIENT})
    own = visible_party(context, account, "account").account
    seats = committee_of(context, own.id)
    users = (
        select(User)
        .where(User.client_id == (own.client_id or NO_ID), User.role == Role.CLIENT)
        .order_by(col(User.id))
    )
    return [
        SeatView(one.id, one.name, one.id in seats)
        for one in context.session.exec(users)
        if one.actor().has_access(context.today)
    ]
