from datetime import date, datetime
from enum import StrEnum

from sqlalchemy import UniqueConstraint
from sqlmodel import Field

from clearing.tables import Deal
from core.base.money import divide_half_up
from core.store.columns import Sealed, big, instant, one_of, refers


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


class DealFailure(StrEnum):
    ANNULLED = "annulled"
    """Undone before anything was delivered. It leaves the results and the reports."""
    UNDONE_IN_PART = "undone_in_part"
    DEFAULTED = "defaulted"


class Failure(Sealed, table=True):
    __tablename__ = "deal_failure"

    deal_id: int = refers("deal", unique=True)
    deal_day: date = Field(index=True)
    at: datetime = instant()
    fate: DealFailure = one_of(DealFailure)
    standing_units: int | None = big(default=None)
    """The quantity that stands, of a deal that was undone in part. Null where it was not recorded."""

    def standing_minor(self, deal: Deal) -> int:
        """The deal's total, in proportion and rounded half up."""
        return divide_half_up(deal.total_minor * (self.standing_units or 0), deal.quantity_units)
