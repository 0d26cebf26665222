"""What the public reads of deals.

Standardized goods come as totals. Others come deal by deal (PUB-2): brokers are named, clients never.
"""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct
from sqlmodel import and_, col, or_, select

from auctions.book.tables import BookDay
from clearing.deals import deal_view
from clearing.tables import Deal, Regime
from core.instruments.tables import Instrument, Specification
from core.members.parties import party_of
from core.money import MONEY, price_of, quantity_of
from core.sessions.tables import TradingSession
from core.store.context import Context
from core.store.paging import Browse, Page, page_of
from core.subjects import numbered


class PublicDeal(Struct):
    number: str
    day: date
    at: datetime
    regime: Regime
    origin: str
    buyer_broker: str
    seller_broker: str
    goods: str
    quantity: Decimal
    unit: str
    price: Decimal
    total: Decimal
    currency: str
    delivery_terms: str


class InstrumentTotals(Struct):
    instrument: str
    goods: str
    regime: Regime
    deals: int
    quantity: Decimal
    unit: str
    high: Decimal
    low: Decimal
    turnover: Decimal


class DayResults(Struct):
    day: date
    instruments: list[InstrumentTotals]
    deals: list[PublicDeal]
    next: int | None
    """Pass it as `before` to get more of the day's deals."""


def list_public_deals(context: Context, day: date | None, browse: Browse) -> Page[PublicDeal]:
    query = select(Deal).where(or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)))
    others = select(Specification.id).where(col(Specification.lot_units).is_(None))
    instruments = select(Specification.instrument_id).where(col(Specification.lot_units).is_(None))
    # The test of the instrument adds nothing, but lets an index pass over the book's deals.
    one_by_one = and_(col(Deal.instrument_id).in_(instruments), col(Deal.specification_id).in_(others))
    query = query.where(or_(col(Deal.instrument_id).is_(None), one_by_one))
    query = query.where(Deal.day == day) if day else query
    return page_of(context, Deal, query, browse, lambda deal: _public(context, deal))


def day_results(context: Context, day: date, browse: Browse) -> DayResults:
    deals = list_public_deals(context, day, browse)
    return DayResults(day, instrument_totals(context, day), deals.items, deals.next)


def instrument_totals(context: Context, day: date) -> list[InstrumentTotals]:
    """By instrument and regime. The book keeps its own running totals, so its deals are not read."""
    totals = []
    days = select(BookDay).join(TradingSession, col(TradingSession.id) == BookDay.session_id)
    for row in context.session.exec(days.where(TradingSession.day == day, BookDay.deals > 0)):
        high, low = row.high_units or 0, row.low_units or 0
        totals.append(
            _Part(
                row.specification_id,
                Regime.BOOK,
                row.deals,
                row.quantity_units,
                high,
                low,
                row.turnover_minor,
            )
        )
    direct = select(Deal).join(Specification, col(Specification.id) == Deal.specification_id)
    for deal in context.session.exec(
        direct.where(Deal.day == day, Deal.regime != Regime.BOOK, col(Specification.lot_units) > 0)
    ):
        price = deal.price_units or 0
        totals.append(
            _Part(
                deal.specification_id or 0,
                deal.regime,
                1,
                deal.quantity_units,
                price,
                price,
                deal.total_minor,
            )
        )
    groups: defaultdict[tuple[str, Regime], list[_Part]] = defaultdict(list)
    for part in totals:
        instrument_id = context.get(Specification, part.specification_id).instrument_id
        groups[context.get(Instrument, instrument_id).code, part.regime].append(part)
    return [_summed(context, code, parts) for (code, _regime), parts in sorted(groups.items())]


class _Part(NamedTuple):
    specification_id: int
    regime: Regime
    deals: int
    quantity_units: int
    high_units: int
    low_units: int
    turnover_minor: int


def _summed(context: Context, code: str, parts: list[_Part]) -> InstrumentTotals:
    goods = context.get(Specification, parts[0].specification_id)
    return InstrumentTotals(
        instrument=code,
        goods=goods.name,
        regime=parts[0].regime,
        deals=sum(part.deals for part in parts),
        quantity=quantity_of(sum(part.quantity_units for part in parts)),
        unit=goods.unit,
        high=price_of(max(part.high_units for part in parts)),
        low=price_of(min(part.low_units for part in parts)),
        turnover=MONEY.decimal(sum(part.turnover_minor for part in parts)),
    )


def _public(context: Context, deal: Deal) -> PublicDeal:
    whole = deal_view(context, deal)
    return PublicDeal(
        number=whole.number,
        day=deal.day,
        at=whole.at,
        regime=whole.regime,
        origin=whole.origin,
        buyer_broker=party_of(context, deal.buyer_account_id).member.name,
        seller_broker=party_of(context, deal.seller_account_id).member.name,
        goods=whole.goods,
        quantity=whole.quantity,
        unit=whole.unit,
        price=whole.price,
        total=whole.total,
        currency=whole.currency,
        delivery_terms=whole.delivery_terms,
    )
