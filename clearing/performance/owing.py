"""Penalties for delay, and what a deal leaves owing when it ends (CLR-12, CLR-15)."""

from collections.abc import Iterator
from datetime import date

from clearing.deals import Side
from clearing.debts import CAUSE_NAMES, DebtCause, DebtPaid, Owed, debts_for, owe
from clearing.ledger import Ledger
from clearing.performance import dues
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.tables import Performance
from core.base.money import MONEY
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of
from core.reference.members.parties import party_of

_SQUARING = (DebtCause.UNEARNED, DebtCause.DELIVERED)


def owed_by(
    case: LoadedPerformance, side: Side, minor: int, cause: DebtCause, due_day: date | None = None
) -> Owed:
    return Owed(case.account_id(side), case.account_id(side.other), minor, cause, due_day)


def charged_minor(case: LoadedPerformance, side: Side) -> int:
    """The part of a side's penalty that has been taken from it, or has become its debt."""
    own = (debt for debt in debts_for(case.context, case.subject) if debt.debtor_id == case.account_id(side))
    return sum(debt.minor for debt in own if debt.cause is DebtCause.PENALTY)


def uncharged_minor(case: LoadedPerformance, side: Side, *, only_final: bool = False) -> int:
    """With `only_final`, for the late steps that have been made and can no longer be set aside."""
    if (terms := case.row.settlement) is None:
        return 0
    own = [due for due in case.dues if due.side is side]
    accrued = dues.penalty_minor(
        terms, case.deal.total_minor, own, None if only_final else case.context.today
    )
    return accrued and max(accrued - charged_minor(case, side), 0)


def take_penalties(tx: Transaction, case: LoadedPerformance) -> None:
    """While the deal goes on, only free money is taken: a seller may have none until it is paid."""
    for side in Side:
        free = tx.memory(Ledger).free_units(case.account_id(side), case.deal.currency)
        minor = min(uncharged_minor(case, side, only_final=True), free)
        owe(tx, case.subject, [owed_by(case, side, minor, DebtCause.PENALTY)])


def penalties_left(case: LoadedPerformance) -> list[Owed]:
    return [owed_by(case, side, uncharged_minor(case, side), DebtCause.PENALTY) for side in Side]


def to_square(case: LoadedPerformance, minor: int) -> Owed:
    """`minor` is what the seller has got beyond its deliveries' worth. Below zero, the buyer owes it."""
    side, cause = (Side.SELLER, DebtCause.UNEARNED) if minor > 0 else (Side.BUYER, DebtCause.DELIVERED)
    return owed_by(case, side, abs(minor), cause)


def left_by_default(case: LoadedPerformance, defaulter: Side) -> list[Owed]:
    """Besides the collateral. The form shows this very list."""
    overpaid = case.progress.overpaid_minor
    is_injured_buyers = overpaid < 0 and defaulter is Side.SELLER
    owed = [*_on_agreed_days(case, -overpaid)] if is_injured_buyers else [to_square(case, overpaid)]
    owed += penalties_left(case)
    if case.row.guaranteed_side is defaulter:
        owed.append(owed_by(case, defaulter, case.row.guaranteed_minor or 0, DebtCause.GUARANTEE))
    return [one for one in owed if one.minor]


def _on_agreed_days(case: LoadedPerformance, minor: int) -> Iterator[Owed]:
    """A buyer keeps its time to pay when it is the seller that defaults."""
    for due in (due for due in case.dues if due.side is Side.BUYER):
        part, due_day = min(due.left, minor), due.day if due.day >= case.context.today else None
        yield owed_by(case, Side.BUYER, part, DebtCause.DELIVERED, due_day)
        minor -= part


def paid_to_square_minor(case: LoadedPerformance) -> int:
    debts = debts_for(case.context, case.subject)
    return sum(debt.minor - debt.unpaid_minor for debt in debts if debt.cause in _SQUARING)


def record_debt_payment(tx: Transaction, event: DebtPaid) -> None:
    deal_id = Subject.DEAL.id_in(event.subject)
    if deal_id and (row := tx.session.get(Performance, deal_id)):
        accounts = (row.buyer_account_id, row.seller_account_id)
        people = [user for account_id in accounts for user in people_of(tx, party_of(tx, account_id))]
        text = _(
            "{cause}: {amount} is paid.", cause=CAUSE_NAMES[event.cause], amount=MONEY.decimal(event.minor)
        )
        notify(tx, people, Subject.PERFORMANCE.of(row.id), LoadedPerformance(tx, row).deal.goods, text)
