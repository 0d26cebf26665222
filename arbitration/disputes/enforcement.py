"""Carrying a signed award or settlement out in the ledger, once (ARB-3, ARB-4)."""

from sqlmodel import col, select

from arbitration.disputes.case import Case, case_for, case_of
from arbitration.disputes.lifecycle import Moved, enter, record
from arbitration.disputes.states import Move, State
from arbitration.disputes.tables import DealOutcome, Dispute, Ruling
from clearing.deals import Side, account_id_of
from clearing.debts import owe
from clearing.ledger import Ledger
from clearing.performance import endings
from clearing.performance.freezes import collateral_of
from clearing.performance.loaded import LoadedPerformance as Performing
from clearing.performance.moves import go_on
from clearing.performance.tables import State as Performed
from clearing.securities import annulment
from clearing.settlement.instructions import Leg, settle
from clearing.tables import TransferKind
from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.days import DayEnded
from core.reference.members.notices import notify, users_in
from core.reference.securities.tables import security_of
from core.store.command import Command

FORFEITS = {DealOutcome.BUYER_FORFEITS: Side.BUYER, DealOutcome.SELLER_FORFEITS: Side.SELLER}


def impossibility(case: Case, ruling: Ruling) -> Text | None:
    """Why the deal can never have this fate."""
    performing = case.performing
    is_open = performing is not None and performing.row.state is Performed.OPEN
    if ruling.fate in FORFEITS and not (
        is_open or collateral_of(case.context, case.deal)[FORFEITS[ruling.fate]]
    ):
        return _("No collateral of that side is held.")
    if ruling.fate is not DealOutcome.ANNUL:
        return None
    if performing is not None:
        return None if is_open else _("The performance of this deal has ended.")
    if ruling.offered_by is not None:
        return _("The parties cannot annul this deal by agreement.")
    refusal = annulment.hindrance(case.context, case.deal)
    return refusal.text if refusal else None


def _obstacle(tx: Transaction, case: Case, fate: DealOutcome) -> Text | None:
    """What must pass first."""
    if fate is not DealOutcome.RELEASE and case.performing and case.performing.row.state is Performed.OPEN:
        refusal = endings.unrest(case.performing)
        return refusal.text if refusal else None
    security = security_of(tx.session, case.deal.instrument_id)
    if (
        fate is DealOutcome.ANNUL
        and security
        and tx.memory(Ledger).free_units(case.deal.buyer_account_id, security.asset)
        < case.deal.quantity_units
    ):
        return _("Some of the securities are blocked, or on their way to a buyer.")
    return None


def _carry_out(tx: Transaction, case: Case) -> Text | None:
    """Returns what stands in the way, and then has changed nothing."""
    if (ruling := case.ruling) is None or case.row.state is not State.DECIDED:
        return None
    overtaken = impossibility(case, ruling)
    fate = DealOutcome.RELEASE if overtaken else ruling.fate
    if obstacle := _obstacle(tx, case, fate):
        return obstacle
    collateral = collateral_of(tx, case.deal)
    enter(tx, case, State.SETTLED if ruling.offered_by else State.AWARDED)
    if overtaken:
        record(tx, case, None, _("The deal stands after all. {why}", why=overtaken))
    if fate is DealOutcome.ANNUL:
        _annul(tx, case)
    elif fate in FORFEITS and case.performing:
        _forfeit(tx, case, case.performing, FORFEITS[fate], collateral[FORFEITS[fate]])
    if ruling.payer is not None:
        _pay(tx, case, ruling.payer, ruling.amount_minor)
    record(tx, case, Move.CARRY_OUT, _("The decision is carried out."))
    return None


def _forfeit(tx: Transaction, case: Case, performing: Performing, side: Side, minor: int) -> None:
    if performing.row.state is Performed.OPEN:
        endings.declare_default(tx, performing, side, case.number)
    else:
        accounts = performing.account_id(side), performing.account_id(side.other)
        settle(tx, case.subject, [Leg(*accounts, case.deal.currency, minor, TransferKind.FORFEIT)])


def _annul(tx: Transaction, case: Case) -> None:
    if (performing := case.performing) is None:
        annulment.annul(tx, case.deal, case.subject)
        return
    step = endings.undo(tx, performing, in_full=False, note=case.number)
    go_on(tx, performing, step, _("The deal is undone: {reason}", reason=case.number))


def _pay(tx: Transaction, case: Case, payer: Side, minor: int) -> None:
    owe(tx, case.subject, [(account_id_of(case.deal, payer), account_id_of(case.deal, payer.other), minor)])


def enforce_signed_award(tx: Transaction, case_id: int) -> None:
    case = case_of(tx, case_id)
    case.row.signed_at = tx.now
    if obstacle := _carry_out(tx, case):
        record(tx, case, None, _("The decision is signed, and waits. {why}", why=obstacle))
        notify(
            tx, users_in(tx, Role.CLEARING_OFFICER), Subject.DEAL.of(case.deal.id), case.deal.goods, obstacle
        )


def enforce_waiting_awards(tx: Transaction, _event: DayEnded) -> None:
    waiting = select(Dispute).where(Dispute.state == State.DECIDED, col(Dispute.signed_at).is_not(None))
    for row in tx.session.exec(waiting.order_by(col(Dispute.id))).all():
        _carry_out(tx, Case(tx, row))


class CarryOut(Command[Moved]):
    """For a decision that had to wait. It is also tried each midnight."""

    caption = _("Carry out the decision")
    roles = (Role.SECRETARY,)
    confidential = True

    case_id: int

    def run(self, tx: Transaction) -> Moved:
        case = case_for(tx, self.case_id, Move.CARRY_OUT)
        if obstacle := _carry_out(tx, case):
            raise conflict("must_wait", obstacle, rule="ARB-3")
        return Moved(case.row.id, case.row.state)
