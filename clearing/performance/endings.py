"""How a deal ends without being performed: by a default, or by being undone (CLR-5)."""

from collections.abc import Sequence

from msgspec import Struct
from sqlmodel import col, select

from clearing import debts
from clearing.deals import Side
from clearing.ledger import Ledger, shortfall
from clearing.performance import owing
from clearing.performance.freezes import require_unfrozen
from clearing.performance.loaded import OFFICERS, PARTIES, LoadedPerformance, case_of, open_case
from clearing.performance.moves import Stepped, end, free_collateral, go_on, record, tell
from clearing.performance.rules import Duty
from clearing.performance.tables import Freeze, Performance, State, Step, StepKind
from clearing.settlement.instructions import Leg, is_unsettled, settle
from clearing.tables import TransferKind
from core.base import inputs
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.incidents import awaits_lost_time
from core.store.command import Command
from core.store.files import Upload


class ClaimDefault(Command[Stepped]):
    caption = _("Claim a default")
    roles = PARTIES

    deal_id: int
    reason: str
    papers: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        theirs = (duty for duty in case.overdue_duties if duty.side.other in case.own_sides)
        duty = next(theirs, None) or _overdue(case)
        case.require_side(injured := duty.side.other)
        if case.claim_over(duty) is not None:
            raise conflict("already_claimed", _("The default has been claimed."), rule="CLR-5")
        step = record(tx, case, StepKind.CLAIMED, self.papers, side=injured, note=reason)
        text = _("A default is claimed: {reason}", reason=reason)
        tell(tx, case, text, officers=True)
        return go_on(tx, case, step, text)


class DismissClaim(Command[Stepped]):
    caption = _("Dismiss the claim")
    roles = OFFICERS

    deal_id: int
    reason: str

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        if case.claim is None:
            raise conflict("no_claim", _("No claim waits for a decision."), rule="CLR-5")
        step = record(tx, case, StepKind.DISMISSED, about_id=case.claim.id, note=reason)
        return go_on(tx, case, step, _("The claim of a default is dismissed: {reason}", reason=reason))


class ConfirmDefault(Command[Stepped]):
    """With or without a claim. It names the side, which may have changed since the officer looked."""

    caption = _("Confirm the default")
    roles = OFFICERS

    deal_id: int
    side: Side
    reason: str

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        require_quiet(case)
        duty = _overdue(case, self.side)
        if awaits_lost_time(tx, duty.due):
            text = _("The exchange failed on the due date. The operator must first decide on the lost time.")
            raise conflict("outage_on_due_date", text, rule="ARB-8")
        return declare_default(tx, case, self.side, reason)


class DefaultConfirmed(Struct):
    """An event."""

    deal_id: int
    side: Side


def declare_default(tx: Transaction, case: LoadedPerformance, side: Side, reason: str) -> Stepped:
    owed = owing.left_by_default(case, side)
    minor = end(tx, case, State.DEFAULTED)[side]
    accounts = case.account_id(side), case.account_id(side.other)
    settle(tx, case.subject, [Leg(*accounts, case.deal.currency, minor, TransferKind.FORFEIT)])
    step = record(tx, case, StepKind.DEFAULTED, side=side, amount_minor=minor, note=reason)
    debts.owe(tx, case.subject, owed)
    tx.emit(DefaultConfirmed(case.row.id, side))
    if unpaid := sum(debt.unpaid_minor for debt in debts.debts_for(tx, case.subject)):
        tell(
            tx,
            case,
            _(
                "The default leaves {amount} owing. It is collected as money comes in.",
                amount=MONEY.decimal(unpaid),
            ),
        )
    text = _(
        "A default is confirmed. Collateral of {amount} goes to the injured party.",
        amount=MONEY.decimal(minor),
    )
    return go_on(tx, case, step, text if minor else _("A default is confirmed. There was no collateral."))


def _overdue(case: LoadedPerformance, side: Side | None = None) -> Duty:
    duty = next((duty for duty in case.overdue_duties if side in (None, duty.side)), None)
    if duty is None:
        raise conflict("not_overdue", _("That side is not overdue."), rule="CLR-5")
    return duty


class UndoByRuling(Command[Stepped]):
    """On a court's ruling, which is attached."""

    caption = _("Undo by a court's ruling")
    roles = OFFICERS

    deal_id: int
    reason: str
    papers: list[Upload]

    def run(self, tx: Transaction) -> Stepped:
        case, reason = open_case(tx, self.deal_id), inputs.paragraph(self.reason, "reason")
        if not self.papers:
            raise Refusal("required", _("Attach the court's ruling."), rule="CLR-5", field="papers")
        step = undo(tx, case, self.papers, in_full=False, note=reason)
        return go_on(tx, case, step, _("The deal is undone: {reason}", reason=reason))


def undo(
    tx: Transaction,
    case: LoadedPerformance,
    papers: Sequence[Upload] = (),
    *,
    in_full: bool,
    **values: object,
) -> Step:
    """What was delivered stays, and is paid for. Unless `in_full`, what is short becomes a debt."""
    require_quiet(case)
    end(tx, case, State.UNDONE)
    overpaid, currency = case.progress.overpaid_minor, case.deal.currency
    debtor, kind = (Side.SELLER, TransferKind.REFUND) if overpaid > 0 else (Side.BUYER, TransferKind.PAYMENT)
    free = tx.memory(Ledger).free_units(case.account_id(debtor), currency)
    if in_full and free < abs(overpaid):
        text = _("The other side has too little free money to square the deal.")
        is_own = debtor in case.own_sides
        raise shortfall(abs(overpaid), free) if is_own else conflict("other_side_short", text, rule="CLR-5")
    minor = min(abs(overpaid), free)
    settle(
        tx, case.subject, [Leg(case.account_id(debtor), case.account_id(debtor.other), currency, minor, kind)]
    )
    step = record(tx, case, StepKind.UNDONE, papers, amount_minor=minor, **values)
    debts.owe(tx, case.subject, [owing.to_square(case, outstanding_minor(case))])
    return step


class PayDealDebt(Command[None]):
    """What a side owes for a deal that has ended, as far as its money is free. Each midnight tries too."""

    caption = _("Pay what is owed")
    roles = PARTIES

    deal_id: int

    def run(self, tx: Transaction) -> None:
        case = case_of(tx, self.deal_id)
        accounts = set(map(case.account_id, case.own_sides))
        own = [
            one for one in debts.debts_for(tx, case.subject) if one.unpaid_minor and one.debtor_id in accounts
        ]
        if not own:
            raise conflict("nothing_owed", _("Your side owes nothing for this deal."), rule="CLR-15")
        if not sum(debts.pay(tx, debt) for debt in own):
            raise shortfall(sum(debt.unpaid_minor for debt in own), 0, "CLR-15")


def outstanding_minor(case: LoadedPerformance) -> int:
    """What the seller still owes after an early end for its goods, or below zero the buyer."""
    if case.row.state in (State.OPEN, State.PERFORMED):
        return 0
    overpaid = case.progress.overpaid_minor
    squared = sum(step.amount_minor or 0 for step in case.steps if step.kind is StepKind.UNDONE)
    squared += owing.paid_to_square_minor(case)
    return overpaid - squared if overpaid > 0 else overpaid + squared


def kept_minor(case: LoadedPerformance) -> int:
    """What the buyer has paid and not got back. When a deal ends early, its escrow returns."""
    progress = case.progress
    if case.row.state in (State.OPEN, State.PERFORMED):
        return progress.paid_minor
    return progress.passed_minor - progress.overpaid_minor + outstanding_minor(case)


def require_quiet(case: LoadedPerformance) -> None:
    require_unfrozen(case.context, case.row.id)
    if refusal := unrest(case):
        raise refusal


def unrest(case: LoadedPerformance) -> Refusal | None:
    """What is under way, and must end before the deal can."""
    if case.open_deliveries:
        return conflict(
            "delivery_undecided", _("A delivery must be confirmed or rejected first."), rule="CLR-5"
        )
    if is_unsettled(case.context, case.subject):
        return conflict(
            "settlement_under_way", _("A settlement of this deal is still under way."), rule="CLR-11"
        )
    return None


def thaw(tx: Transaction, deal_id: int) -> None:
    """The collateral of a deal that has ended meanwhile is released now."""
    standing = select(Freeze).where(Freeze.deal_id == deal_id, col(Freeze.thawed_at).is_(None))
    if frozen := tx.session.exec(standing).first():
        frozen.thawed_at = tx.now
        if (row := tx.session.get(Performance, deal_id)) and row.state is not State.OPEN:
            free_collateral(tx, LoadedPerformance(tx, row))
