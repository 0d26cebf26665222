"""What one account owes another. Its member is overdue while it is due and unpaid (ARB-3, REPO-8, CLR-15)."""

from collections.abc import Iterator, Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from msgspec import Struct
from sqlmodel import Field, col, select

from clearing.ledger import Ledger
from clearing.settlement.instructions import Leg, discharge, legs_on_their_way
from clearing.settlement.tables import InstructionLeg, SettlementInstruction
from clearing.tables import Transfer, TransferKind
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.members.parties import party_of
from core.reference.members.restrictions import RestrictionKind, lift_all, restrict
from core.reference.rulebooks.names import EVERY_MARKET
from core.store.columns import Sealed, big, one_of, refers


class DebtCause(StrEnum):
    PENALTY = "penalty"
    UNEARNED = "unearned_prepayment"
    DELIVERED = "unpaid_delivery"
    GUARANTEE = "guarantee"
    REPO_INCOME = "repo_income"
    COMMISSION = "commission"


CAUSE_NAMES: dict[DebtCause | None, Text] = {
    None: _("Compensation"),
    DebtCause.PENALTY: _("Penalty for delay"),
    DebtCause.UNEARNED: _("Unearned prepayment"),
    DebtCause.DELIVERED: _("Payment for what was delivered"),
    DebtCause.GUARANTEE: _("The sum of the letter or guarantee"),
    DebtCause.REPO_INCOME: _("Income on the securities of a REPO"),
    DebtCause.COMMISSION: _("Commission returned"),
}
_OWN_KINDS: dict[DebtCause | None, TransferKind] = {
    DebtCause.PENALTY: TransferKind.PENALTY,
    DebtCause.REPO_INCOME: TransferKind.REPO_INCOME,
    DebtCause.COMMISSION: TransferKind.COMMISSION_RETURNED,
}


class Debt(Sealed, table=True):
    __tablename__ = "debt"
    unsealed = frozenset({"unpaid_minor"})

    subject: str = Field(index=True)
    debtor_id: int = refers("account")
    creditor_id: int = refers("account")
    minor: int = big()
    unpaid_minor: int = big(index=True)
    cause: DebtCause | None = one_of(DebtCause, default=None)
    due_day: date | None = None
    """It is collected when this day ends. Null for one that is due at once."""

    @property
    def ground(self) -> str:
        """Of its member's restriction."""
        return f"{number_of(self.subject)}/{self.id}"


class Owed(NamedTuple):
    debtor_id: int
    creditor_id: int
    minor: int
    cause: DebtCause | None = None
    due_day: date | None = None


class DebtPaid(Struct):
    """An event, for each part."""

    subject: str
    minor: int
    cause: DebtCause | None = None


def owe(tx: Transaction, subject: str, sums: Sequence[Owed | tuple[int, int, int]]) -> None:
    """They are paid in this order, as far as money is free."""
    stated = (Owed(*one) for one in sums)
    debts = [
        tx.add(Debt(subject=subject, unpaid_minor=one.minor, **one._asdict())) for one in stated if one.minor
    ]
    if debts:
        collect(tx, subject)
        _bar_debtors(tx, [debt for debt in debts if debt.due_day is None])


def collect(tx: Transaction, subject: str) -> None:
    """What is due. It goes round twice, since one debtor may be paid by another."""
    due = [debt for debt in debts_for(tx, subject) if debt.due_day is None or debt.due_day < tx.today]
    for debt in due * 2:
        pay(tx, debt)


def pay(tx: Transaction, debt: Debt) -> int:
    """As far as money is free. Returns the sum that moved."""
    currency = tx.reference.currency
    if minor := min(debt.unpaid_minor, tx.memory(Ledger).free_units(debt.debtor_id, currency)):
        kind = _OWN_KINDS.get(debt.cause, TransferKind.COMPENSATION)
        discharge(tx, debt.subject, [Leg(debt.debtor_id, debt.creditor_id, currency, minor, kind)])
        debt.unpaid_minor -= minor
        if not debt.unpaid_minor:
            lift_all(
                tx,
                party_of(tx, debt.debtor_id).member.id,
                RestrictionKind.OVERDUE,
                subject=Subject.DEBT.of(debt.id),
            )
        tx.emit(DebtPaid(debt.subject, minor, debt.cause))
    return minor


def _bar_debtors(tx: Transaction, debts: Sequence[Debt]) -> None:
    for debt in (debt for debt in debts if debt.unpaid_minor):
        restrict(
            tx,
            party_of(tx, debt.debtor_id).member,
            EVERY_MARKET,
            RestrictionKind.OVERDUE,
            debt.ground,
            Subject.DEBT.of(debt.id),
        )


def collect_due_debts(tx: Transaction, event: DayEnded) -> None:
    unpaid = sorted(tx.session.exec(select(Debt).where(Debt.unpaid_minor > 0)), key=lambda debt: debt.id)
    for subject in dict.fromkeys(debt.subject for debt in unpaid):
        collect(tx, subject)
    _bar_debtors(tx, [debt for debt in unpaid if debt.due_day == event.day])


def debts_for(context: Context, subject: str) -> list[Debt]:
    return list(context.session.exec(select(Debt).where(Debt.subject == subject).order_by(col(Debt.id))))


def audit_debts(context: Context) -> Iterator[str]:
    kinds = (TransferKind.COMPENSATION, *_OWN_KINDS.values())
    for subject in context.session.exec(select(Debt.subject).distinct()).all():
        moved = select(Transfer.units).where(Transfer.subject == subject, col(Transfer.kind).in_(kinds))
        sent = legs_on_their_way(
            context, SettlementInstruction.subject == subject, col(InstructionLeg.kind).in_(kinds)
        )
        if sum(context.session.exec(moved)) + sum(leg.units for leg in sent) != sum(
            debt.minor - debt.unpaid_minor for debt in debts_for(context, subject)
        ):
            yield f"debt: what was paid for {subject} differs from the ledger"
