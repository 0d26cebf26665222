from datetime import date, datetime

from sqlalchemy import UniqueConstraint

from core.store.columns import Sealed, big, instant


class Publication(Sealed, table=True):
    """One version of a day's results."""

    __tablename__ = "publication"
    __table_args__ = (UniqueConstraint("day", "version"),)

    day: date
    version: int
    published_at: datetime = instant()
    journal_seq: int = big()
    journal_hash: str
    last_deal_id: int = big()
    last_failure_id: int = big()
    deals: int = big()
    figures: str
    """`Figures`, as JSON."""
    has_index: bool | None = None
    """True if they have a value of the index, from which the next day's goes on."""
