from datetime import date, datetime

from sqlalchemy import Index, UniqueConstraint

from core.store.columns import Record, big, huge, instant, refers
from core.store.rows import Row


class FixSession(Record, table=True):
    __tablename__ = "fix_session"
    __table_args__ = (UniqueConstraint("user_id", "comp_id"),)

    user_id: int = refers("users")
    member_id: int = refers("member", index=True)
    comp_id: str
    resets: int = big()
    """How many times its numbers have started anew."""
    next_in: int = big()
    next_out: int = big()
    drop_copy: bool
    cancels_on_disconnect: bool
    logged_on_at: datetime = instant()
    address: str
    connection: int | None = big()
    """A random number that names the one connection which may speak for it."""
    alive_seconds: int = big()
    """When that connection's gateway last vouched for it, in Unix time: a sandbox's own clock can jump."""
    is_closed: bool


class SessionRow(Row, frozen=True):
    table = FixSession
    constant = frozenset({"user_id", "member_id", "comp_id"})

    id: int
    user_id: int
    member_id: int
    comp_id: str
    resets: int
    next_in: int
    next_out: int
    drop_copy: bool
    cancels_on_disconnect: bool
    logged_on_at: datetime
    address: str
    connection: int | None
    alive_seconds: int
    is_closed: bool


class FixReports(Record, table=True):
    """Reports with consecutive numbers. Foreign keys would slow every order."""

    __tablename__ = "fix_reports"
    __table_args__ = (Index(None, "session_id", "resets", "last_number"),)

    session_id: int = big()
    resets: int = big()
    last_number: int = big()
    packed: bytes


class ReportsRow(Row, frozen=True):
    table = FixReports

    id: int
    session_id: int
    resets: int
    last_number: int
    packed: bytes


class FixClientId(Record, table=True):
    """A ClOrdID that has been used. An order goes by the latest that names it."""

    __tablename__ = "fix_client_id"
    __table_args__ = (Index(None, "session_id", "day", "client_id"),)

    session_id: int = big()
    day: date
    client_id: str
    order_id: int | None = big(index=True)
    carried_units: int = big()
    carried_value: int = huge()
    """What the orders that it replaces had traded, and the sum of those quantities times their prices."""


class ClientIdRow(Row, frozen=True):
    table = FixClientId

    id: int
    session_id: int
    day: date
    client_id: str
    order_id: int | None
    carried_units: int = 0
    carried_value: int = 0
