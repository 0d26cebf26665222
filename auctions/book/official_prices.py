"""A security's last official price (PUB-3), by which REPOs and listing value it."""

from datetime import date
from fractions import Fraction

from sqlalchemy import func
from sqlmodel import col, select

from auctions.book_days import BookDay
from auctions.standing_days import standing_day
from core.base.money import QUANTITY, divide_half_up, price_of
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import Security
from core.reference.sessions.tables import TradingSession


def last_price_units(context: Context, security: Security, before: date | None = None) -> int:
    """Of a day before this one, by default today. Before there is any, the operator's opening price."""
    instrument = context.get(Instrument, security.instrument_id)
    rules = context.reference.in_force(instrument.market, context.today).rules.securities
    day = col(TradingSession.day)
    books = select(BookDay).join(TradingSession).where(BookDay.instrument_id == instrument.id)
    if rules:
        days = (
            select(day)
            .join(BookDay)
            .where(BookDay.instrument_id == instrument.id, day < (before or context.today))
        )
        busy = days.group_by(day).having(func.sum(BookDay.deals) >= rules.official_price_deals)
        for one in context.session.exec(busy.order_by(day.desc())).all():
            rows = [standing_day(context, row) for row in context.session.exec(books.where(day == one)).all()]
            if sum(row.deals for row in rows) >= rules.official_price_deals:
                return divide_half_up(
                    sum(row.weighted_units for row in rows), sum(row.quantity_units for row in rows)
                )
    return context.get(Specification, instrument.specification_id).opening_units or 0


def market_value_minor(context: Context, security: Security, quantity_units: int = QUANTITY.one) -> Fraction:
    """Today, with accrued interest."""
    price = price_of(last_price_units(context, security))
    return pricing_on(context.session, security, context.today).value_minor(price, quantity_units)
