from datetime import date, datetime
from enum import StrEnum

from sqlmodel import Field

from core.base.text import Text
from core.reference.sessions.hours import Hours
from core.store.columns import Record, Sealed, big, instant, message, one_of, refers


class SessionState(StrEnum):
    PLANNED = "planned"
    OPEN = "open"
    CLOSED = "closed"
    CANCELLED = "cancelled"
    MISSED = "missed"
    """A special session during all of which the exchange was down."""


class TradingSession(Record, table=True):
    """A regular session gets its row when it opens; a special one, when it is announced."""

    __tablename__ = "trading_session"

    market: str
    day: date = Field(index=True)
    state: SessionState = one_of(SessionState, index=True)
    special: bool
    opens_at: datetime = instant()
    closes_at: datetime = instant()
    break_from: datetime | None = instant(default=None)
    break_until: datetime | None = instant(default=None)
    rulebook_id: int | None = refers("rulebook_version", default=None)
    """Fixed when it opens."""
    note: str = ""
    """Why it is special, or why it was cancelled or ended early."""
    is_short_notice: bool | None = None
    """Of a special one (GEN-13)."""

    @property
    def hours(self) -> Hours:
        return Hours(self.opens_at, self.closes_at, self.break_from, self.break_until)


class Halt(Sealed, table=True):
    """The start or the end of a halt of an instrument or, without one, of a whole market."""

    __tablename__ = "halt"

    at: datetime = instant()
    market: str
    instrument_id: int | None = refers("instrument")
    halted: bool
    user_id: int | None = big()
    """Null when the price limit did it."""
    reason: Text = message()
