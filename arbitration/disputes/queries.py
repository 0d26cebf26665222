"""A case's file, for those who are in it."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct, field
from msgspec.structs import asdict
from sqlalchemy import ColumnElement, func
from sqlmodel import and_, col, false, or_, select

from arbitration.disputes.arbitrators import Arbitrator, candidates
from arbitration.disputes.case import Case, case_of
from arbitration.disputes.history import FileView, Happening, history_of
from arbitration.disputes.states import ENDED, UNDECIDED, Move, Part, State
from arbitration.disputes.tables import CaseEntry, CasePaper, DealOutcome, Dispute, Ruling, Seat
from clearing.deals import ANONYMOUS, Side
from clearing.debts import debts_for
from clearing.performance.freezes import collateral_of
from clearing.tables import Deal
from core.base.access import USERS, Role
from core.base.ids import NO_ID
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of, numbered
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.notices import users_in
from core.reference.members.parties import own_rows
from core.reference.members.tables import Account, User
from core.reference.terms.wording import TermLine, terms_in_words
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of

FATE_NAMES: dict[DealOutcome, Text] = {
    DealOutcome.RELEASE: _("The deal stands, and the freeze is lifted"),
    DealOutcome.BUYER_FORFEITS: _("The buyer's collateral goes to the seller"),
    DealOutcome.SELLER_FORFEITS: _("The seller's collateral goes to the buyer"),
    DealOutcome.ANNUL: _("The deal is annulled"),
}


class _Signed(Struct, kw_only=True):
    has_signed: bool = False
    """Whether the reader is an arbitrator who has signed, and waits for the others."""


class CaseLine(_Signed):
    id: int
    number: str
    deal_id: int
    deal_number: str
    goods: str
    claimant_side: Side
    claimant: str | None
    respondent: str | None
    """In an anonymous regime the other side is named only once there is a claim."""
    state: State
    due_at: datetime | None
    part: Part | None
    moves: list[Move]


class EntryView(Struct):
    id: int
    at: datetime
    move: Move | None
    side: Side | None
    title: Text
    text: str
    papers: list[FileView]


class RulingView(Struct):
    id: int
    at: datetime
    offered_by: Side | None
    reasons: str
    fate: DealOutcome
    payer: Side | None
    amount: Decimal | None
    signed_by: list[str]


class CaseView(CaseLine):
    total: Decimal
    collateral: dict[Side, Decimal]
    claimed_at: datetime | None
    needs_agreement: bool
    panel_size: int
    panel: list[Arbitrator]
    candidates: list[Arbitrator]
    open_challenges: list[int]
    hearing_at: datetime | None
    entries: list[EntryView]
    history: list[Happening]
    offer: RulingView | None
    drafts: list[RulingView]
    decision: RulingView | None
    unpaid: Decimal
    terms_in_words: list[TermLine] = field(default_factory=list)
    """The deal's figures in force, if it has any."""
    other_secretaries: list[Arbitrator] = field(default_factory=list)
    """To whom the reader can hand it over."""


def list_cases(
    context: Context, browse: PageQuery, only_open: bool = False, deal_id: int | None = None
) -> Page[CaseLine]:
    actor = context.actor
    actor.require(USERS)
    own = select(Account.id).where(own_rows(actor, Account.member_id, Account.client_id))
    itself = own.where(col(Account.client_id).is_(None))
    buys, sells = col(Deal.buyer_account_id), col(Deal.seller_account_id)
    seated = select(Seat.dispute_id).where(Seat.user_id == actor.user_id, col(Seat.left_at).is_(None))
    is_in = or_(
        and_(or_(buys.in_(own), sells.in_(own)), or_(buys.not_in(own), sells.not_in(own))),
        buys.in_(itself),
        sells.in_(itself),
        col(Dispute.id).in_(seated),
        _of_secretary(context) if actor.role is Role.SECRETARY else false(),
    )
    found = or_(browse.matches(Deal.goods), Dispute.id == numbered("case", browse.search))
    query = select(Dispute).join(Deal).where(is_in, found)
    query = query.where(col(Dispute.state).not_in(ENDED)) if only_open else query
    query = query if deal_id is None else query.where(Dispute.deal_id == deal_id)
    return page_of(context, Dispute, query, browse, lambda row: _line(Case(context, row)))


def _of_secretary(context: Context) -> ColumnElement[bool]:
    others = set(users_in(context, Role.SECRETARY)) - {context.user_id}
    return col(Dispute.claimed_at).is_not(None) & func.coalesce(Dispute.secretary_id, NO_ID).not_in(others)


def _line(case: Case) -> CaseLine:
    row, deal = case.row, case.deal
    is_named = deal.regime not in ANONYMOUS or row.claimed_at is not None
    names = {side: case.party(side).company.name for side in Side if is_named or side is case.side}
    return CaseLine(
        id=row.id,
        number=case.number,
        deal_id=deal.id,
        deal_number=number_of(Subject.DEAL.of(deal.id)),
        goods=deal.goods,
        claimant_side=row.claimant,
        claimant=names.get(row.claimant),
        respondent=names.get(row.claimant.other),
        state=row.state,
        due_at=row.due_at,
        part=case.part,
        moves=case.moves,
        has_signed=case.part is Part.ARBITRATOR and case.has_signed,
    )


def show_case(context: Context, case_id: int) -> CaseView:
    case = case_of(context, case_id)
    row, is_undecided = case.row, case.row.state in UNDECIDED
    debts = debts_for(context, case.subject)
    if case.performing and case.ruling and case.ruling.fate is not DealOutcome.RELEASE:
        debts += debts_for(context, case.performing.subject)
    return CaseView(
        **asdict(_line(case)),
        total=MONEY.decimal(case.deal.total_minor),
        collateral={side: MONEY.decimal(minor) for side, minor in collateral_of(context, case.deal).items()},
        claimed_at=row.claimed_at,
        needs_agreement=case.rules.needs_agreement,
        panel_size=row.panel_size,
        panel=[Arbitrator(seat.user_id, context.get(User, seat.user_id).name) for seat in case.seats],
        candidates=candidates(case) if Move.APPOINT in case.moves else [],
        open_challenges=[one.id for one in case.open_challenges],
        hearing_at=row.hearing_at,
        entries=[_entry(context, one) for one in case.entries],
        history=history_of(case) if row.claimed_at else [],
        offer=_ruling(case, case.offer) if case.offer and is_undecided and case.side else None,
        drafts=[_ruling(case, one) for one in case.drafts if is_undecided and case.part is Part.ARBITRATOR],
        decision=_ruling(case, case.ruling) if case.ruling else None,
        unpaid=MONEY.decimal(sum(debt.unpaid_minor for debt in debts)),
        terms_in_words=terms_in_words(case.performing.row.settlement if case.performing else None),
        other_secretaries=[
            Arbitrator(one, context.get(User, one).name)
            for one in (users_in(context, Role.SECRETARY) if case.part is Part.SECRETARY else ())
            if one != context.user_id
        ],
    )


def _entry(context: Context, row: CaseEntry) -> EntryView:
    attached = context.session.exec(
        select(CasePaper.file_id).where(CasePaper.entry_id == row.id).order_by(col(CasePaper.id))
    ).all()
    papers = [FileView(file_id, files.name_and_size(context, file_id)[0]) for file_id in attached]
    return EntryView(row.id, row.at, row.move, row.side, row.title, row.text, papers)


def _ruling(case: Case, row: Ruling) -> RulingView:
    signers = [case.context.get(User, seat.user_id).name for seat, _vote in case.votes_for(row)]
    amount = MONEY.decimal(row.amount_minor) if row.payer else None
    return RulingView(row.id, row.at, row.offered_by, row.reasons, row.fate, row.payer, amount, signers)


def download_evidence(context: Context, case_id: int, file_id: int) -> Download:
    view = show_case(context, case_id)
    papers = [paper for one in view.entries for paper in one.papers] + [
        paper for one in view.history for paper in one.papers
    ]
    if all(paper.id != file_id for paper in papers):
        raise not_found()
    return files.download(context, file_id)
