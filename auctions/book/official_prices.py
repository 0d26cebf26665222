"""A security's last official price (PUB-3), by which REPOs and listing value it."""

from fractions import Fraction

from sqlmodel import col, select

from auctions.book_days import BookDay
from clearing.securities.failures import failed_deals
from clearing.tables import Deal, Regime
from core.base.money import QUANTITY, divide_half_up, price_of
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.securities.rates import pricing_on
from core.reference.securities.tables import Security
from core.reference.sessions.tables import TradingSession


def last_price_units(context: Context, security: Security) -> int:
    """Of an earlier day. Before there is any, the opening price that the operator has set."""
    instrument = context.get(Instrument, security.instrument_id)
    rules = context.reference.in_force(instrument.market, context.today).rules.securities
    traded = (
        select(col(TradingSession.day))
        .join(BookDay)
        .where(BookDay.instrument_id == instrument.id, BookDay.deals > 0)
    )
    days = (
        traded.where(TradingSession.day < context.today).distinct().order_by(col(TradingSession.day).desc())
    )
    counted = (
        Deal.instrument_id == instrument.id,
        Deal.regime == Regime.BOOK,
        col(Deal.id).not_in(failed_deals()),
    )
    for day in context.session.exec(days).all():
        deals = context.session.exec(
            select(Deal.price_units, Deal.quantity_units).where(Deal.day == day, *counted)
        ).all()
        if rules and len(deals) >= rules.official_price_deals:
            return divide_half_up(
                sum((price or 0) * units for price, units in deals), sum(units for _price, units in deals)
            )
    return context.get(Specification, instrument.specification_id).opening_units or 0


def market_value_minor(context: Context, security: Security, quantity_units: int = QUANTITY.one) -> Fraction:
    """Today, with accrued interest."""
    price = price_of(last_price_units(context, security))
    return pricing_on(context.session, security, context.today).value_minor(price, quantity_units)
