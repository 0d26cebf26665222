"""One deal's performance, for its parties and the staff.

Goods cannot be delivered to a stranger, so here the sides of a deal in the book are named.
"""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct, field
from sqlmodel import col, select

from clearing.deals import DealView, Side, deal_view, show_deal
from clearing.performance.endings import kept_minor, outstanding_minor
from clearing.performance.freezes import is_frozen
from clearing.performance.loaded import OFFICERS, PARTIES, LoadedPerformance, case_of
from clearing.performance.rules import Action, Duty, Terms, action_of
from clearing.performance.schedule import DueView, due_views
from clearing.performance.sums import DealDebt, DefaultView, PenaltyView, debts_of, defaults_of, penalties_of
from clearing.performance.tables import Evidence, Performance, State, Step, StepKind
from clearing.receipts.fitness import fits
from clearing.receipts.queries import HoldingView, holdings_of
from clearing.receipts.tables import Receipt
from clearing.settlement.instructions import is_unsettled
from core.base.access import Mode
from core.base.money import MONEY, quantity_of
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.parties import PartyView, party_view
from core.reference.rulebooks.schema import Method
from core.reference.terms.figures import SettlementTerms
from core.reference.terms.wording import TermLine, terms_in_words
from core.store import files
from core.store.files import Download


class Move(StrEnum):
    """What a reader may do. Each is the last part of its route's path."""

    PAY = "pay"
    DELIVER = "deliver"
    COMMIT_RECEIPT = "commit-receipt"
    CONFIRM = "confirm"
    OBJECT = "object"
    REJECT = "reject"
    ACCEPT = "accept"
    DECLINE = "decline"
    PROPOSE_TERMS = "propose-terms"
    PROPOSE_UNDOING = "propose-undoing"
    CLAIM = "claim"
    DISMISS = "dismiss"
    CONFIRM_DEFAULT = "confirm-default"
    SET_TERMS = "set-terms"
    UNDO = "undo"
    PAY_DEBT = "pay-debt"


MOVES_OF_ACTIONS = {
    Action.PAY: Move.PAY,
    Action.DELIVER: Move.DELIVER,
    Action.DEPOSIT_RECEIPT: Move.COMMIT_RECEIPT,
}


class PaperView(Struct):
    id: int
    name: str


class StepView(Struct):
    id: int
    at: datetime
    kind: StepKind
    side: Side | None
    amount: Decimal | None
    quantity: Decimal | None
    terms: Terms | None
    note: str
    papers: list[PaperView]
    answer_due: date | None
    """Set while it waits for an answer."""
    moves: list[Move]
    settlement: SettlementTerms | None = None
    """The figures that it proposes or sets."""


class DutyView(Struct):
    side: Side
    action: Action
    due: date
    overdue: bool
    left: Decimal = Decimal(0)
    """What is due by then, with all that is overdue: money for the buyer, and a quantity for the seller."""


class PerformanceView(Struct):
    deal: DealView
    buyer: PartyView
    seller: PartyView
    state: State
    terms: Terms
    """With each side's next date."""
    methods: list[Method]
    """Those that it can still come under."""
    first: Side
    paid: Decimal
    in_escrow: Decimal
    left_to_pay: Decimal
    delivered: Decimal
    left_to_deliver: Decimal
    duty: DutyView | None
    settling: bool
    outstanding: Decimal
    """After an early end: what the seller still owes, or below zero the buyer."""
    steps: list[StepView]
    moves: list[Move]
    frozen: bool
    settlement: SettlementTerms | None = None
    """The figures in force."""
    terms_in_words: list[TermLine] = field(default_factory=list)
    words_may_differ: bool = False
    """It is open and has no figures, so its notes may say other than the dates that are enforced."""
    schedule: list[DueView] = field(default_factory=list)
    duties: list[DutyView] = field(default_factory=list)
    """`duty`, and the other side's if both are bound."""
    penalties: list[PenaltyView] = field(default_factory=list)
    debts: list[DealDebt] = field(default_factory=list)
    defaults: list[DefaultView] = field(default_factory=list)
    """For each side that is overdue, what confirming its default would move."""
    returned: Decimal = Decimal("0.00")
    """What went back to the buyer when the deal ended early. It is not in `paid`."""

    @property
    def has_begun(self) -> bool:
        return bool(self.paid) or self.left_to_deliver != self.deal.quantity


def show_performance(context: Context, deal_id: int) -> PerformanceView:
    case = case_of(context, deal_id)
    progress, is_open = case.progress, case.row.state is State.OPEN
    duties, debts = [_duty_view(case, duty) for duty in case.duties], debts_of(case)
    may_pay_debt = any(debt.unpaid and debt.debtor in _acting_sides(case) for debt in debts)
    return PerformanceView(
        deal=deal_view(context, case.deal),
        buyer=party_view(case.party(Side.BUYER)),
        seller=party_view(case.party(Side.SELLER)),
        state=case.row.state,
        terms=case.terms,
        methods=[case.terms.method] if case.has_begun else list(case.rules.methods),
        first=case.terms.first,
        paid=MONEY.decimal(kept_minor(case)),
        returned=MONEY.decimal(max(progress.paid_minor - kept_minor(case), 0)),
        in_escrow=MONEY.decimal(progress.paid_minor - progress.passed_minor if is_open else 0),
        left_to_pay=MONEY.decimal(progress.left(Side.BUYER)),
        delivered=quantity_of(progress.delivered_units),
        left_to_deliver=quantity_of(progress.left(Side.SELLER)),
        duty=next(iter(duties), None),
        settling=is_unsettled(context, case.subject),
        outstanding=MONEY.decimal(outstanding_minor(case)),
        steps=list(_step_views(case)),
        moves=list(_moves(case)) if is_open else [Move.PAY_DEBT] * may_pay_debt,
        frozen=is_frozen(context, deal_id),
        settlement=case.row.settlement,
        terms_in_words=terms_in_words(case.row.settlement),
        words_may_differ=is_open and case.row.settlement is None,
        schedule=due_views(case.dues, context.today if is_open else None),
        duties=duties,
        penalties=penalties_of(case),
        debts=debts,
        defaults=defaults_of(case),
    )


def _duty_view(case: LoadedPerformance, duty: Duty) -> DutyView:
    left = MONEY.decimal(duty.left) if duty.side is Side.BUYER else quantity_of(duty.left)
    return DutyView(duty.side, duty.action, duty.due, duty.due < case.context.today, left)


def state_of(context: Context, deal_id: int) -> State | None:
    """None until it has begun."""
    row = context.session.get(Performance, show_deal(context, deal_id).id)
    return row.state if row else None


def _acting_sides(case: LoadedPerformance) -> list[Side]:
    actor = case.context.actor
    return case.own_sides if actor.role in PARTIES and actor.mode is Mode.TRADE else []


def _is_officer(case: LoadedPerformance) -> bool:
    return case.context.actor.role in OFFICERS and case.context.actor.mode is Mode.TRADE


def _moves(case: LoadedPerformance) -> Iterator[Move]:
    sides, overdue, may_end = (
        _acting_sides(case),
        case.overdue_duties,
        not is_frozen(case.context, case.row.id),
    )
    yield from (
        MOVES_OF_ACTIONS[action_of(case.terms.method, side)] for side in sides if case.progress.left(side)
    )
    if any(duty.side.other in sides and not case.claim_over(duty) for duty in overdue):
        yield Move.CLAIM
    if sides:
        yield from [Move.PROPOSE_TERMS, Move.PROPOSE_UNDOING] if may_end else [Move.PROPOSE_TERMS]
    if _is_officer(case):
        yield from [Move.CONFIRM_DEFAULT] if overdue and may_end else []
        yield from [Move.DISMISS] if case.claim else []
        yield from [Move.SET_TERMS, Move.UNDO] if may_end else [Move.SET_TERMS]


def _answers(case: LoadedPerformance) -> dict[int, list[Move]]:
    """For each step that waits for an answer, what the reader may give."""
    sides, answers = _acting_sides(case), {}
    for delivery in case.open_deliveries:
        decides = _is_officer(case) and case.officer_decides_from(delivery) <= case.context.today
        offered = {
            Move.CONFIRM: decides or Side.BUYER in sides,
            Move.OBJECT: Side.BUYER in sides and not case.is_objected(delivery),
            Move.REJECT: decides or Side.SELLER in sides,
        }
        answers[delivery.id] = [move for move, may in offered.items() if may]
    if (proposal := case.proposal) and proposal.side:
        offered = {Move.ACCEPT: proposal.side.other in sides, Move.DECLINE: bool(sides)}
        answers[proposal.id] = [move for move, may in offered.items() if may]
    return answers


def _step_views(case: LoadedPerformance) -> Iterator[StepView]:
    context, answers, papers = case.context, _answers(case), dict[int, list[PaperView]]()
    for one in context.session.exec(
        select(Evidence).join(Step).where(Step.deal_id == case.row.id).order_by(col(Evidence.id))
    ).all():
        papers.setdefault(one.step_id, []).append(
            PaperView(one.id, files.name_and_size(context, one.file_id)[0])
        )
    for step in case.steps:
        yield StepView(
            id=step.id,
            at=step.at,
            kind=step.kind,
            side=step.side,
            amount=MONEY.decimal(step.amount_minor) if step.amount_minor else None,
            quantity=quantity_of(step.quantity_units) if step.quantity_units else None,
            terms=Terms(step.method, step.payment_due, step.delivery_due)
            if step.method and step.payment_due and step.delivery_due
            else None,
            note=step.note,
            papers=papers.get(step.id, []),
            answer_due=step.answer_due if step.id in answers else None,
            moves=answers.get(step.id, []),
            settlement=step.settlement,
        )


def download_paper(context: Context, deal_id: int, paper_id: int) -> Download:
    case, paper = case_of(context, deal_id), context.get(Evidence, paper_id)
    if context.get(Step, paper.step_id).deal_id != case.row.id:
        raise not_found()
    return files.download(context, paper.file_id)


def fitting_receipts(context: Context, deal_id: int) -> list[HoldingView]:
    """The seller's free holdings of the deal's goods."""
    case = case_of(context, deal_id)
    case.require_side(Side.SELLER)
    holdings = holdings_of(context, case.party(Side.SELLER).account.code)
    return [one for one in holdings if one.free and fits(context.get(Receipt, one.receipt_id), case.deal)]
