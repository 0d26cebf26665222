from datetime import datetime
from enum import StrEnum
from typing import ClassVar

from sqlmodel import Field

from clearing.tables import TransferKind
from core.store.columns import Record, Sealed, big, instant, one_of, refers


class InstructionState(StrEnum):
    SENT = "sent"
    CONFIRMED = "confirmed"
    REJECTED = "rejected"
    CANCELLED = "cancelled"


UNSETTLED = (InstructionState.SENT, InstructionState.REJECTED)


class LinkChange(Sealed, table=True):
    """The latest says whether an outside party keeps the assets."""

    __tablename__ = "settlement_link"

    at: datetime = instant()
    linked: bool


class SettlementInstruction(Record, table=True):
    """While it is unsettled, what it is to move is held for it."""

    __tablename__ = "settlement_instruction"

    subject: str = Field(index=True)
    created_at: datetime = instant()
    state: InstructionState = one_of(InstructionState, index=True)
    attempt: int = 1
    """Counts the times that it was sent anew after a rejection."""
    delivered_at: datetime | None = instant(default=None)
    """When the outside party took this attempt."""
    answered_at: datetime | None = instant(default=None)
    reference: str | None = None
    """The outside party's own."""
    reason: str | None = None
    is_final: bool | None = None
    """True if it carries out an obligation that stands whatever the answer, and so cannot be cancelled."""


class InstructionLeg(Sealed, table=True):
    __tablename__ = "settlement_leg"

    instruction_id: int = refers("settlement_instruction", index=True)
    from_account_id: int = refers("account")
    to_account_id: int = refers("account")
    asset: str
    units: int = big()
    kind: TransferKind = one_of(TransferKind)


class Verdict(StrEnum):
    APPLIED = "applied"
    REPEATED = "repeated"
    CONTRADICTORY = "contradictory"
    STALE = "stale"
    UNKNOWN = "unknown"


class Answer(Sealed, table=True):
    """What the outside party said, whether or not it was applied. A repetition is not stored."""

    __tablename__ = "settlement_answer"
    unsealed: ClassVar[frozenset[str]] = frozenset({"review"})

    at: datetime = instant()
    instruction_id: int = big(index=True)
    """As it was named: there may be no such instruction."""
    attempt: int = big()
    settled: bool
    reference: str
    reason: str
    verdict: Verdict = one_of(Verdict, index=True)
    user_id: int | None = refers("users")
    grounds: str | None
    """These two are of an officer who entered it by hand."""
    review: str | None = None
    """What an officer found out about a refused one."""


class Comparison(Sealed, table=True):
    """Of the outside party's balances with the ledger."""

    __tablename__ = "settlement_comparison"

    at: datetime = instant()
    as_of: datetime = instant()
    user_id: int | None = refers("users")
    digest: str = Field(index=True)
    lines: int
    differences: int


class Difference(Sealed, table=True):
    __tablename__ = "settlement_difference"

    comparison_id: int = refers("settlement_comparison", index=True)
    account: str
    """A code, which may be nobody's."""
    asset: str
    our_units: int = big()
    their_units: int = big()
