from datetime import date, datetime
from enum import StrEnum

from sqlmodel import col

from core.base.subjects import Subject
from core.store.columns import Sealed, big, instant, one_of, refers


class ChargeKind(StrEnum):
    DEAL = "deal"
    SESSION = "session"
    """An account's fees for a session of the book, taken from its hold."""
    MEMBERSHIP = "membership"
    PENALTY = "penalty"
    """For a deal in securities that was not paid or delivered."""
    FINE = "fine"
    LATE_PAYMENT = "late_payment"
    LATE_REGISTRATION = "late_registration"
    REFUSED_REGISTRATION = "refused_registration"


FOR_SERVICES = (ChargeKind.DEAL, ChargeKind.SESSION, ChargeKind.MEMBERSHIP)
"""These bear VAT. The others are fines and penalties, which do not (CLR-13)."""


class InvoiceState(StrEnum):
    OPEN = "open"
    OVERDUE = "overdue"
    PAID = "paid"
    WAIVED = "waived"


UNPAID = (InvoiceState.OPEN, InvoiceState.OVERDUE)


class Invoice(Sealed, table=True):
    __tablename__ = "invoice"
    unsealed = frozenset({"state", "closed_at", "reason", "credited_minor"})

    member_id: int = refers("member", index=True)
    issued_at: datetime = instant()
    first_day: date
    last_day: date
    due_day: date
    total_minor: int = big()
    vat_minor: int = big()
    taken_minor: int = big()
    """The part of the total that was taken from holds."""
    state: InvoiceState = one_of(InvoiceState, index=True)
    closed_at: datetime | None = instant(default=None)
    reason: str | None = None
    """Why it was waived."""
    credited_minor: int | None = big(default=None)
    """Paid in part, from the sale of a pledge."""

    @property
    def subject(self) -> str:
        return Subject.INVOICE.of(self.id)

    @property
    def payable_minor(self) -> int:
        return self.total_minor - self.taken_minor - (self.credited_minor or 0)


class Charge(Sealed, table=True):
    """A member owes it, also for its client's deal."""

    __tablename__ = "charge"
    unsealed = frozenset({"invoice_id", "dropped_at"})

    day: date
    member_id: int = refers("member")
    account_id: int = refers("account")
    rulebook_id: int = refers("rulebook_version")
    kind: ChargeKind = one_of(ChargeKind)
    subject: str | None
    amount_minor: int = big()
    vat_rate_units: int = big()
    taken: bool
    invoice_id: int | None = refers("invoice", default=None, index=True)
    dropped_at: datetime | None = instant(default=None)
    """Its deal failed before it was invoiced, and nothing is due (CLR-6)."""

    @property
    def taxed(self) -> tuple[int, int]:
        return taxed_part(self.kind, self.amount_minor, self.vat_rate_units)


def taxed_part(kind: ChargeKind, amount_minor: int, vat_rate_units: int) -> tuple[int, int]:
    """The amount that bears VAT, and the rate. Fines in older data folders are stored with a rate."""
    return (amount_minor, vat_rate_units) if kind in FOR_SERVICES else (0, 0)


TO_INVOICE = col(Charge.invoice_id).is_(None) & col(Charge.dropped_at).is_(None)
