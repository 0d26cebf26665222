from datetime import date, datetime
from enum import StrEnum

from sqlmodel import Field

from core.base.text import Text
from core.store.columns import Sealed, big, instant, message, one_of, refers


class Pattern(StrEnum):
    WASH_TRADES = "wash_trades"
    QUICK_CANCELS = "quick_cancels"
    MOVED_CLOSE = "moved_close"
    ROTATION = "rotation"
    SHARED_ADDRESS = "shared_address"
    LARGE_SUM = "large_sum"


class State(StrEnum):
    OPEN = "open"
    CLOSED = "closed"
    ESCALATED = "escalated"


class Alert(Sealed, table=True):
    __tablename__ = "alert"
    unsealed = frozenset({"state", "decided_at", "note", "proceeding_id"})

    key: str = Field(unique=True)
    """What makes it the same alert when a day is looked at again."""
    day: date
    pattern: Pattern = one_of(Pattern)
    market: str
    about: str
    accounts: str
    """Their ids, with spaces between."""
    summary: Text = message()
    state: State = one_of(State, index=True)
    decided_at: datetime | None = instant(default=None)
    note: str = ""
    proceeding_id: int | None = big(default=None)


class AlertEvidence(Sealed, table=True):
    __tablename__ = "alert_evidence"

    alert_id: int = refers("alert", index=True)
    at: datetime = instant()
    subject: str
    text: Text = message()
