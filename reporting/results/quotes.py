"""Securities at a day's close: the best bid and ask, the spread, capitalisation and the index (PUB-10)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.official_prices import last_price_units
from auctions.book.tables import ClosingQuote
from auctions.book_days import BookDay
from core.base.calendar import DAY
from core.base.money import MONEY, QUANTITY, divide_half_up, percent_of, price_of, quantity_of
from core.reference.context import Context
from core.reference.instruments.tables import Specification
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.tables import Security
from core.reference.securities.valuation import Pricing
from core.reference.sessions.tables import TradingSession

INDEX_BASE = Decimal("1000.00")


class SecurityAtClose(Struct):
    instrument: str
    name: str
    best_bid: Decimal | None
    best_ask: Decimal | None
    spread: Decimal | None
    spread_percent: Decimal | None
    """Of the best ask."""
    price: Decimal
    """The latest official price, or else the opening price that the operator has set."""
    shares: Decimal | None
    capitalisation: Decimal | None
    """These two are a share's: how many were issued, and what they are worth at `price`."""


def securities_at_close(context: Context, day: date) -> list[SecurityAtClose]:
    """Every share that had a book on the day, and other securities that had a bid or an ask."""
    query = (
        select(Security, BookDay.specification_id, ClosingQuote)
        .select_from(BookDay)
        .join(TradingSession)
        .join(Security, col(Security.instrument_id) == BookDay.instrument_id)
        .outerjoin(ClosingQuote)
        .where(TradingSession.day == day)
    )
    last = {row[0].code: row for row in context.session.exec(query.order_by(col(BookDay.id))).all()}
    return [
        _at_close(context, day, security, context.get(Specification, specification_id).name, quote)
        for _code, (security, specification_id, quote) in sorted(last.items())
        if quote or security.kind is SecurityKind.SHARE
    ]


def _at_close(
    context: Context, day: date, security: Security, name: str, quote: ClosingQuote | None
) -> SecurityAtClose:
    bid, ask = (quote.bid_units, quote.ask_units) if quote else (None, None)
    price, is_share = (
        price_of(last_price_units(context, security, day + DAY)),
        security.kind is SecurityKind.SHARE,
    )
    shares = quantity_of(security.issue_units)
    return SecurityAtClose(
        instrument=security.code,
        name=name,
        best_bid=price_of(bid) if bid else None,
        best_ask=price_of(ask) if ask else None,
        spread=price_of(ask - bid) if bid and ask else None,
        spread_percent=percent_of(ask - bid, ask) if bid and ask else None,
        price=price,
        shares=shares if is_share else None,
        capitalisation=MONEY.decimal(_worth_minor(price, shares)) if is_share else None,
    )


def _worth_minor(price: Decimal, shares: Decimal) -> int:
    return Pricing().total_minor(price, QUANTITY.units(shares))


def next_index(
    index: Decimal | None, before: Sequence[SecurityAtClose], now: Sequence[SecurityAtClose]
) -> Decimal | None:
    """It moves as the worth of the shares that both days have, so a new listing does not move it."""
    shares = {one.instrument: (one.price, one.shares) for one in now if one.shares}
    if not shares or index is None:
        return INDEX_BASE if shares else None
    both = [(one.price, *shares[one.instrument]) for one in before if one.instrument in shares]
    was = sum(_worth_minor(old, count) for old, _new, count in both)
    has_become = sum(_worth_minor(new, count) for _old, new, count in both)
    return MONEY.decimal(divide_half_up(MONEY.units(index) * has_become, was)) if was else index
