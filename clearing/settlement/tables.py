from datetime import datetime
from enum import StrEnum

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
    answered_at: datetime | None = instant(default=None)
    reference: str | None = None
    """The outside party's own."""
    reason: str | None = None


class InstructionLeg(Sealed, table=True):
    __tablename__ = "settlement_leg"

    instruction_id: int = refers("settlement_instruction", index=True)
    from_account_id: int = refers("account")
    to_account_id: int = refers("account")
    asset: str
    units: int = big()
    kind: TransferKind = one_of(TransferKind)
