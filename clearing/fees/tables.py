from datetime import date, datetime
from enum import StrEnum

from core.store.columns import Sealed, big, instant, one_of, refers


class ChargeKind(StrEnum):
    DEAL = "deal"
    SESSION = "session"
    """An account's fees for a session of the book, taken from its hold."""
    MEMBERSHIP = "membership"


class InvoiceState(StrEnum):
    OPEN = "open"
    OVERDUE = "overdue"
    PAID = "paid"
    WAIVED = "waived"


UNPAID = (InvoiceState.OPEN, InvoiceState.OVERDUE)


class Invoice(Sealed, table=True):
    __tablename__ = "invoice"
    unsealed = frozenset({"state", "closed_at", "reason"})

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

    @property
    def subject(self) -> str:
        return f"invoice:{self.id}"

    @property
    def payable_minor(self) -> int:
        return self.total_minor - self.taken_minor


class Charge(Sealed, table=True):
    """A member owes it, also for its client's deal."""

    __tablename__ = "charge"
    unsealed = frozenset({"invoice_id"})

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
