"""Quotations for a month, or any other period (PUB-8). They add up the published days, as corrected."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

import msgspec
from msgspec import Struct
from sqlmodel import col, select

from clearing.periods import Period, checked_period
from clearing.tables import REPOS, Regime
from core.base.money import MONEY, PRICE, QUANTITY, divide_half_up, price_of, quantity_of
from core.base.text import _
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from reporting.results.figures import InstrumentTotals
from reporting.results.tables import Publication


class Quotation(Struct):
    instrument: str
    goods: str
    market: str
    delivery_terms: str
    unit: str
    deals: int
    quantity: Decimal
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    weighted_average: Decimal
    """Of the days' averages, by quantity."""
    turnover: Decimal


class Quotations(Struct):
    period: Period
    currency: str
    items: list[Quotation]


class _Totals(Struct):
    instruments: list[InstrumentTotals]


def show_quotations(
    context: Context, first_day: date | None = None, last_day: date | None = None
) -> Quotations:
    """Public. By default of this month so far."""
    period = checked_period(context, first_day, last_day)
    return Quotations(period, context.reference.currency, quotations_in(context, period))


def quotations_in(context: Context, period: Period, *conditions: Any) -> list[Quotation]:
    """A REPO has a rate and no price, and is left out."""
    in_period = col(Publication.day).between(period.first_day, period.last_day)
    query = select(col(Publication.day), Publication.figures).where(in_period, *conditions)
    latest = dict(context.session.exec(query.order_by(col(Publication.day), col(Publication.version))).all())
    days: defaultdict[str, list[InstrumentTotals]] = defaultdict(list)
    for figures in latest.values():
        for one in msgspec.json.decode(figures, type=_Totals).instruments:
            if one.regime not in REPOS:
                days[one.instrument].append(one)
    markets = dict(context.session.exec(select(Instrument.code, Instrument.market)).all())
    return [_quotation(markets[code], own) for code, own in sorted(days.items())]


def _quotation(market: str, days: list[InstrumentTotals]) -> Quotation:
    """The first and the last price are the book's, if it had any deals."""
    latest, ordered = days[-1], [one for one in days if one.regime is Regime.BOOK] or days
    units = [int(Fraction(one.quantity) * QUANTITY.one) for one in days]
    weighted = sum(PRICE.units(one.weighted_average) * own for one, own in zip(days, units, strict=True))
    return Quotation(
        instrument=latest.instrument,
        goods=latest.goods,
        market=market,
        delivery_terms=latest.delivery_terms,
        unit=latest.unit,
        deals=sum(one.deals for one in days),
        quantity=quantity_of(sum(units)),
        open=ordered[0].open,
        high=max(one.high for one in days),
        low=min(one.low for one in days),
        close=ordered[-1].close,
        weighted_average=price_of(divide_half_up(weighted, sum(units))),
        turnover=sum((one.turnover for one in days), MONEY.decimal(0)),
    )


QUOTATION_FIELDS = {
    "instrument": _("Code"),
    "goods": _("Goods"),
    "unit": _("Unit"),
    "deals": _("Deals"),
    "quantity": _("Quantity"),
    "open": _("First price"),
    "high": _("Highest"),
    "low": _("Lowest"),
    "close": _("Last price"),
    "weighted_average": _("Weighted average"),
    "turnover": _("Turnover"),
    "delivery_terms": _("Delivery basis"),
}
