"""Deals that fell through, and how much of each no longer counts (PUB-4)."""

from datetime import date, datetime
from enum import StrEnum
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import Field, col, select
from sqlmodel.sql.expression import SelectOfScalar

from clearing.tables import Deal
from core.base.money import divide_half_up
from core.reference.context import Context
from core.store.columns import Sealed, big, instant, one_of, refers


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


class Undone(NamedTuple):
    """What an annulment takes off a deal."""

    deal: Deal
    quantity_units: int
    minor: int
    is_whole: bool


UNDOES = (col(Failure.fate) == DealFailure.ANNULLED) | col(Failure.standing_units).is_not(None)
"""A deal that ends in default was made all the same, and counts."""


def undone_where(context: Context, *conditions: Any) -> dict[int, Undone]:
    """By deal. Give a condition on `Failure.deal_day`, which has an index."""
    query = select(Failure, Deal).join(Deal).where(UNDOES, *conditions).order_by(col(Failure.deal_id))
    return {
        deal.id: Undone(
            deal,
            deal.quantity_units - (failure.standing_units or 0),
            deal.total_minor - failure.standing_minor(deal),
            failure.fate is DealFailure.ANNULLED,
        )
        for failure, deal in context.session.exec(query)
    }


def annulled_deals() -> SelectOfScalar[int]:
    """Of which nothing stands."""
    return select(Failure.deal_id).where(Failure.fate == DealFailure.ANNULLED)


def is_not_annulled() -> ColumnElement[bool]:
    """A condition on `Deal` that looks up only the rows that are read."""
    return ~annulled_deals().where(Failure.deal_id == Deal.id).exists()
