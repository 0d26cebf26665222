"""What one account owes another and could not pay. Its member is overdue until it has (ARB-3, REPO-8)."""

from collections.abc import Iterator, Sequence

from msgspec import Struct
from sqlmodel import Field, col, select

from clearing import ledger
from clearing.ledger import Ledger
from clearing.tables import Transfer, TransferKind
from core.days import DayEnded
from core.members.parties import party_of
from core.members.restrictions import EVERY_MARKET, Bar, lift_all, restrict
from core.store.columns import Sealed, big, refers
from core.store.context import Context
from core.store.transaction import Transaction
from core.subjects import number_of


class Debt(Sealed, table=True):
    __tablename__ = "debt"
    unsealed = frozenset({"unpaid_minor"})

    subject: str = Field(index=True)
    debtor_id: int = refers("account")
    creditor_id: int = refers("account")
    minor: int = big()
    unpaid_minor: int = big()

    @property
    def ground(self) -> str:
        """Of its member's restriction."""
        return f"{number_of(self.subject)}/{self.id}"


class DebtPaid(Struct):
    """An event, for each part."""

    subject: str
    minor: int


def owe(tx: Transaction, subject: str, sums: Sequence[tuple[int, int, int]]) -> None:
    """Each is a debtor, a creditor and a sum. They are paid in this order, as far as money is free."""
    debts = [
        tx.add(Debt(subject=subject, debtor_id=a, creditor_id=b, minor=minor, unpaid_minor=minor))
        for a, b, minor in sums
        if minor
    ]
    collect(tx, subject)
    for debt in (debt for debt in debts if debt.unpaid_minor):
        restrict(tx, party_of(tx, debt.debtor_id).member, EVERY_MARKET, Bar.OVERDUE, debt.ground)


def collect(tx: Transaction, subject: str) -> None:
    currency = tx.reference.currency
    for debt in debts_for(tx, subject):
        if minor := min(debt.unpaid_minor, tx.memory(Ledger).free_units(debt.debtor_id, currency)):
            ledger.transfer(
                tx,
                debt.debtor_id,
                debt.creditor_id,
                currency,
                minor,
                TransferKind.COMPENSATION,
                subject=subject,
            )
            debt.unpaid_minor -= minor
            if not debt.unpaid_minor:
                lift_all(tx, party_of(tx, debt.debtor_id).member.id, Bar.OVERDUE, debt.ground)
            tx.emit(DebtPaid(subject, minor))


def follow_days(tx: Transaction, _event: DayEnded) -> None:
    for subject in dict.fromkeys(
        tx.session.exec(select(Debt.subject).where(Debt.unpaid_minor > 0).order_by(col(Debt.id)))
    ):
        collect(tx, subject)


def debts_for(context: Context, subject: str) -> list[Debt]:
    return list(context.session.exec(select(Debt).where(Debt.subject == subject).order_by(col(Debt.id))))


def audit_debts(context: Context) -> Iterator[str]:
    for subject in context.session.exec(select(Debt.subject).distinct()).all():
        moved = select(Transfer.units).where(
            Transfer.subject == subject, Transfer.kind == TransferKind.COMPENSATION
        )
        if sum(context.session.exec(moved)) != sum(
            debt.minor - debt.unpaid_minor for debt in debts_for(context, subject)
        ):
            yield f"debt: what was paid for {subject} differs from the ledger"
