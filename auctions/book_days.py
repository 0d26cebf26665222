"""The book keeps these, and derivatives take their settlement prices from them."""

from sqlalchemy import UniqueConstraint

from core.store.columns import Record, big, huge, refers
from core.store.rows import Row


class BookDay(Record, table=True):
    """One instrument in one session: its price bands, fixed at the opening, and its totals so far."""

    __tablename__ = "book_day"
    __table_args__ = (UniqueConstraint("instrument_id", "session_id"),)

    instrument_id: int = refers("instrument")
    session_id: int = refers("trading_session", index=True)
    specification_id: int = refers("specification")
    reference_units: int = big()
    corridor_low_units: int = big()
    corridor_high_units: int = big()
    limit_low_units: int = big()
    limit_high_units: int = big()
    asleep: bool
    """Whether the book waits to go on: after the price limit has stopped it, or with new limits."""
    first_order_id: int | None = big()
    last_order_id: int | None = big()
    deals: int = big()
    open_units: int | None = big()
    high_units: int | None = big()
    low_units: int | None = big()
    last_units: int | None = big()
    quantity_units: int = huge()
    weighted_units: int = huge()
    """The sum of price times quantity, unrounded."""
    turnover_minor: int = huge()


class DayRow(Row, frozen=True):
    table = BookDay
    constant = frozenset({"instrument_id", "session_id", "specification_id"})

    id: int
    instrument_id: int
    session_id: int
    specification_id: int
    reference_units: int
    corridor_low_units: int
    corridor_high_units: int
    limit_low_units: int
    limit_high_units: int
    asleep: bool = False
    first_order_id: int | None = None
    last_order_id: int | None = None
    deals: int = 0
    open_units: int | None = None
    high_units: int | None = None
    low_units: int | None = None
    last_units: int | None = None
    quantity_units: int = 0
    weighted_units: int = 0
    turnover_minor: int = 0
