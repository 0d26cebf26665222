from datetime import date, datetime
from enum import StrEnum

from core.store.columns import Sealed, instant, one_of, refers


class Change(StrEnum):
    SUSPENSION = "suspension"
    EXIT = "exit"


class Cause(StrEnum):
    OWN_REQUEST = "own_request"
    LICENCE = "licence"
    LATE_PAYMENT = "late_payment"
    BREACH = "breach"
    LIQUIDATION = "liquidation"


class RequestState(StrEnum):
    WAITING = "waiting"
    GRANTED = "granted"
    """It takes effect once the member owes nothing."""
    DONE = "done"
    REFUSED = "refused"
    LAPSED = "lapsed"
    """A suspension whose last day passed before it could begin."""


class MemberRequest(Sealed, table=True):
    __tablename__ = "member_request"
    unsealed = frozenset({"state", "answer"})

    member_id: int = refers("member", index=True)
    at: datetime = instant()
    change: Change = one_of(Change)
    reason: str
    due_at: datetime = instant()
    state: RequestState = one_of(RequestState, index=True)
    answer: str = ""
    suspended_until: date | None = None


class StandingChange(Sealed, table=True):
    __tablename__ = "standing_change"

    member_id: int = refers("member", index=True)
    at: datetime = instant()
    change: Change = one_of(Change)
    cause: Cause = one_of(Cause)
    restriction_id: int = refers("restriction")


class MemberProfile(Sealed, table=True):
    """What the regulator's form asks about a member. The latest stands."""

    __tablename__ = "member_profile"

    member_id: int = refers("member", index=True)
    at: datetime = instant()
    head: str
    other_staff: str
    contacts: str
    in_trade_since: date
