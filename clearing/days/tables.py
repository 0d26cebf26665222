from datetime import date, datetime

from sqlmodel import Field

from clearing.tables import TransferKind
from core.store.columns import Sealed, big, huge, instant, one_of, refers


class ClosedDay(Sealed, table=True):
    """It covers the transfers since the close before it, so that closes follow one another without a gap."""

    __tablename__ = "closed_day"

    day: date = Field(unique=True)
    closed_at: datetime = instant()
    user_id: int | None = big()
    """Null if it closed by itself."""
    last_transfer_id: int = big()
    journal_seq: int = big()
    journal_hash: str
    members_minor: int = huge()
    held_minor: int = huge()
    unmatched_minor: int = big()
    fees_minor: int = big()
    bank_difference_minor: int | None = huge()
    """Null while no statement has been posted."""
    waiting: str
    """JSON: how many of each kind of thing were left."""


class DayTurnover(Sealed, table=True):
    """Of money."""

    __tablename__ = "closed_day_turnover"

    day_id: int = refers("closed_day", index=True)
    kind: TransferKind = one_of(TransferKind)
    transfers: int = big()
    amount_minor: int = huge()
