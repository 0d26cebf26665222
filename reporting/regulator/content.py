"""Which deals a report covers, and their totals."""

from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.tables import Deal, Regime
from core.base.money import MONEY, divide_half_up
from core.reference.context import Context
from reporting.regulator.tables import Report
from reporting.results.figures import annulled_deals
from reporting.results.tables import Failure

_HALF = 2**32


class Sum(Struct):
    deals: int
    total: Decimal
    thousands: Decimal
    """The total in thousands, rounded half up to two decimals."""


class Totals(Struct):
    by_regime: dict[Regime, Sum]
    all: Sum


def covered(context: Context, report: Report, first_day: date | None = None) -> tuple[Any, ...]:
    """Conditions on `Deal`. A deal counts on its local day, and an annulled one not at all."""
    annulled = annulled_deals().where(Failure.id <= report.last_failure_id)
    in_scope = _in_scope(context, report, first_day or report.first_day)
    return *in_scope, Deal.id <= report.last_deal_id, col(Deal.id).not_in(annulled)


def has_changed(context: Context, report: Report) -> bool:
    newly_annulled = annulled_deals().where(Failure.id > report.last_failure_id)
    in_scope = select(Deal.id).where(*_in_scope(context, report, report.first_day))
    # Apart, so that each has an index to go by.
    changes = (col(Deal.id).in_(newly_annulled), col(Deal.id) > report.last_deal_id)
    return any(context.session.exec(in_scope.where(one).limit(1)).first() is not None for one in changes)


def totals_of(context: Context, report: Report, first_day: date | None = None) -> Totals:
    # Summed in two halves, as SQLite's own sum stops at 64 bits.
    high, low = func.sum(col(Deal.total_minor) // _HALF), func.sum(col(Deal.total_minor) % _HALF)
    query = select(Deal.regime, func.count(), high, low).where(*covered(context, report, first_day))
    rows = context.session.exec(query.group_by(col(Deal.regime)))
    found = {Regime(regime): (count, int(upper) * _HALF + int(lower)) for regime, count, upper, lower in rows}
    whole = _sum(
        sum(count for count, _minor in found.values()), sum(minor for _count, minor in found.values())
    )
    return Totals({regime: _sum(*found[regime]) for regime in Regime if regime in found}, whole)


def year_to_date(context: Context, report: Report) -> Totals:
    return totals_of(context, report, date(report.last_day.year, 1, 1))


def _in_scope(context: Context, report: Report, first_day: date) -> tuple[Any, ...]:
    rules = context.reference.in_force(
        report.market, context.calendar.day_of(report.prepared_at)
    ).rules.reporting
    markets = (report.market, *(rules.also_covers if rules else ()))
    versions = [one.id for one in context.reference.versions.values() if one.market in markets]
    return col(Deal.day).between(first_day, report.last_day), col(Deal.rulebook_id).in_(versions)


def _sum(deals: int, minor: int) -> Sum:
    return Sum(deals, MONEY.decimal(minor), MONEY.decimal(divide_half_up(minor, 1000)))
