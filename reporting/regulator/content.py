"""Which deals a report covers, and their totals."""

from collections import Counter
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.failures import UNDOES, Failure, Undone, annulled_deals, undone_where
from clearing.tables import Deal, Regime
from core.base.money import MONEY, divide_half_up
from core.reference.context import Context
from core.reference.rulebooks.schema import Rulebook
from core.store.sums import whole, wide_sum
from reporting.regulator.tables import Report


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


def undone_in(context: Context, report: Report, first_day: date | None = None) -> dict[int, Undone]:
    """The covered deals that are annulled in part."""
    known = (
        col(Failure.deal_day).between(first_day or report.first_day, report.last_day),
        Failure.id <= report.last_failure_id,
    )
    return undone_where(context, *known, *covered(context, report, first_day))


def has_changed(context: Context, report: Report) -> bool:
    """Its period, or its year to date."""
    newly_undone = select(Failure.deal_id).where(UNDOES, Failure.id > report.last_failure_id)
    in_scope = select(Deal.id).where(*_in_scope(context, report, min(report.first_day, _new_year(report))))
    # Apart, so that each has an index to go by.
    changes = (col(Deal.id).in_(newly_undone), col(Deal.id) > report.last_deal_id)
    return any(context.session.exec(in_scope.where(one).limit(1)).first() is not None for one in changes)


def totals_of(context: Context, report: Report, first_day: date | None = None) -> Totals:
    query = select(Deal.regime, func.count(), *wide_sum(Deal.total_minor)).where(
        *covered(context, report, first_day)
    )
    deals, minor = Counter[Regime](), Counter[Regime]()
    for regime, count, high, low in context.session.exec(query.group_by(col(Deal.regime))):
        deals[Regime(regime)], minor[Regime(regime)] = count, whole(high, low)
    for part in undone_in(context, report, first_day).values():
        minor[part.deal.regime] -= part.minor
    by_regime = {regime: _sum(deals[regime], minor[regime]) for regime in Regime if regime in deals}
    return Totals(by_regime, _sum(deals.total(), minor.total()))


def year_to_date(context: Context, report: Report) -> Totals:
    return totals_of(context, report, _new_year(report))


def _new_year(report: Report) -> date:
    return date(report.last_day.year, 1, 1)


def rules_of_report(context: Context, report: Report) -> Rulebook:
    return context.reference.in_force(report.market, context.calendar.day_of(report.prepared_at)).rules


def markets_of(context: Context, report: Report) -> tuple[str, ...]:
    rules = rules_of_report(context, report).reporting
    return report.market, *(rules.also_covers if rules else ())


def _in_scope(context: Context, report: Report, first_day: date) -> tuple[Any, ...]:
    markets = markets_of(context, report)
    versions = [one.id for one in context.reference.versions.values() if one.market in markets]
    return col(Deal.day).between(first_day, report.last_day), col(Deal.rulebook_id).in_(versions)


def _sum(deals: int, minor: int) -> Sum:
    return Sum(deals, MONEY.decimal(minor), MONEY.decimal(divide_half_up(minor, 1000)))
