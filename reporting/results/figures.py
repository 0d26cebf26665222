"""A day's figures. Standardized goods come as totals; others deal by deal, with brokers and never clients."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import and_, col, func, or_, select
from sqlmodel.sql.expression import SelectOfScalar

from auctions.book_days import BookDay
from auctions.derivatives.queries import FixingView, fixings_on
from clearing.deals import deal_view
from clearing.tables import NOT_IN_BOOK, Deal, Regime
from core.base.ids import NO_ID
from core.base.money import MONEY, divide_half_up, price_of, quantity_of
from core.base.subjects import Subject, number_of
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import party_of
from core.reference.sessions.tables import TradingSession
from core.store.sums import whole, wide_sum
from reporting.results.tables import DealFailure, Failure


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
    delivery_days: int | None = None
    """After the deal, for all the goods. Null for a deal that states no figures."""

    @property
    def delivery(self) -> Text | str:
        if self.delivery_days is None:
            return self.delivery_terms
        return joined([self.delivery_terms, _("Days to deliver: {days}", days=self.delivery_days)], "\n")


class InstrumentTotals(Struct):
    instrument: str
    goods: str
    regime: Regime
    deals: int
    quantity: Decimal
    unit: str
    open: Decimal
    high: Decimal
    low: Decimal
    close: Decimal
    weighted_average: Decimal
    turnover: Decimal
    official_price: Decimal | None
    """Of a security (PUB-3). For debt, as all its prices, it is in percent of par."""


class Figures(Struct):
    day: date
    currency: str
    deal_count: int
    turnover: Decimal
    instruments: list[InstrumentTotals]
    deals: list[PublicDeal]
    annulled: list[str]
    """The numbers of the day's deals that do not count."""
    contracts: list[FixingView] = msgspec.field(default_factory=list)
    """The settlement prices and open interest of futures and options, once the day has closed."""


def annulled_deals() -> SelectOfScalar[int]:
    return select(Failure.deal_id).where(Failure.fate == DealFailure.ANNULLED)


def shown_one_by_one() -> ColumnElement[bool]:
    others = select(Specification.id).where(col(Specification.lot_units).is_(None))
    is_other = or_(col(Deal.specification_id).is_(None), col(Deal.specification_id).in_(others))
    return and_(NOT_IN_BOOK, is_other, col(Deal.id).not_in(annulled_deals()))


def figures_of(context: Context, day: date) -> Figures:
    annulled = sorted(context.session.exec(annulled_deals().where(Failure.deal_day == day)))
    groups: defaultdict[tuple[str, Regime], list[_Part]] = defaultdict(list)
    for part in _parts(context, day, annulled):
        instrument_id = context.get(Specification, part.specification_id).instrument_id
        groups[context.get(Instrument, instrument_id).code, part.regime].append(part)
    instruments = [_summed(context, day, code, parts) for (code, _regime), parts in sorted(groups.items())]
    singles = select(Deal).where(Deal.day == day, shown_one_by_one()).order_by(col(Deal.id))
    deals = [public_deal(context, deal) for deal in context.session.exec(singles).all()]
    return Figures(
        day=day,
        currency=context.reference.currency,
        deal_count=len(deals) + sum(one.deals for one in instruments),
        turnover=sum(
            [*(one.total for one in deals), *(one.turnover for one in instruments)], MONEY.decimal(0)
        ),
        instruments=instruments,
        deals=deals,
        annulled=[number_of(Subject.DEAL.of(deal_id)) for deal_id in annulled],
        contracts=fixings_on(context, day),
    )


class _Part(NamedTuple):
    """Deals that follow one another."""

    specification_id: int
    regime: Regime
    deals: int
    quantity_units: int
    weighted_units: int
    turnover_minor: int
    prices: tuple[int, ...]
    """The first, the extremes and the last."""


def _parts(context: Context, day: date, annulled: list[int]) -> Iterator[_Part]:
    """The book keeps running totals, from which its annulled deals are taken."""
    gone = context.session.exec(select(Deal).where(col(Deal.id).in_(annulled))).all()
    books = select(BookDay).join(TradingSession).where(TradingSession.day == day, BookDay.deals > 0)
    for row in context.session.exec(books.order_by(col(BookDay.id))).all():
        book = (Regime.BOOK, row.instrument_id, Subject.SESSION.of(row.session_id))
        own = [deal for deal in gone if (deal.regime, deal.instrument_id, deal.origin) == book]
        if len(own) < row.deals:
            yield _Part(
                row.specification_id,
                Regime.BOOK,
                row.deals - len(own),
                row.quantity_units - sum(deal.quantity_units for deal in own),
                row.weighted_units - sum((deal.price_units or 0) * deal.quantity_units for deal in own),
                row.turnover_minor - sum(deal.total_minor for deal in own),
                _book_prices(context, day, row, own),
            )
    yield from _parts_outside_book(context, day, annulled)


def _parts_outside_book(context: Context, day: date, annulled: list[int]) -> Iterator[_Part]:
    """The database adds up the deals at each price, so that a placement's thousands come as a few rows."""
    counted = (
        select(Deal.specification_id, Deal.price_units)
        .join(Specification, col(Specification.id) == Deal.specification_id)
        .where(Deal.day == day, NOT_IN_BOOK, col(Deal.id).not_in(annulled), col(Specification.lot_units) > 0)
    )
    keys = (col(Specification.instrument_id), col(Deal.regime), col(Deal.price_units))
    sums = (func.count(), *wide_sum(Deal.quantity_units), *wide_sum(Deal.total_minor))
    levels: defaultdict[tuple[int, Regime], list[tuple[int, int, int, int]]] = defaultdict(list)
    for row in context.session.execute(counted.with_only_columns(*keys, *sums).group_by(*keys)):
        levels[row[0], row[1]].append((row[2], row[3], whole(*row[4:6]), whole(*row[6:8])))
    for (instrument_id, regime), own in levels.items():
        deals = counted.where(Specification.instrument_id == instrument_id, Deal.regime == regime).limit(1)
        specification_id, first = context.session.exec(deals.order_by(col(Deal.at), col(Deal.id))).one()
        _id, last = context.session.exec(deals.order_by(col(Deal.at).desc(), col(Deal.id).desc())).one()
        prices, counts, quantities, totals = zip(*own, strict=True)
        yield _Part(
            specification_id or NO_ID,
            regime,
            sum(counts),
            sum(quantities),
            sum(price * quantity for price, quantity in zip(prices, quantities, strict=True)),
            sum(totals),
            (first or 0, max(prices), min(prices), last or 0),
        )


def _book_prices(context: Context, day: date, row: BookDay, annulled: list[Deal]) -> tuple[int, ...]:
    """The first, the highest, the lowest and the last of those that stand. Each is found along an index."""
    if not annulled:
        return tuple(price or 0 for price in (row.open_units, row.high_units, row.low_units, row.last_units))
    key, price, of_day = col(Deal.id), col(Deal.price_units), Deal.day == day
    kept = select(Deal.price_units).where(
        Deal.instrument_id == row.instrument_id,
        Deal.origin == Subject.SESSION.of(row.session_id),
        Deal.regime == Regime.BOOK,
        key.not_in([deal.id for deal in annulled]),
    )
    first_id, last_id = (
        context.session.exec(select(end(key)).where(of_day)).one() for end in (func.min, func.max)
    )
    queries = (
        kept.where(key >= first_id).order_by(key),
        kept.where(of_day).order_by(price.desc()),
        kept.where(of_day).order_by(price),
        kept.where(key <= last_id).order_by(key.desc()),
    )
    return tuple(context.session.exec(query.limit(1)).one() or 0 for query in queries)


def _summed(context: Context, day: date, code: str, parts: list[_Part]) -> InstrumentTotals:
    goods = context.get(Specification, parts[0].specification_id)
    prices, units = [price for part in parts for price in part.prices], sum(p.quantity_units for p in parts)
    deals = sum(p.deals for p in parts)
    average = price_of(divide_half_up(sum(p.weighted_units for p in parts), units))
    rules = context.reference.in_force(
        context.get(Instrument, goods.instrument_id).market, day
    ).rules.securities
    is_official = rules and parts[0].regime is Regime.BOOK and deals >= rules.official_price_deals
    return InstrumentTotals(
        instrument=code,
        goods=goods.name,
        regime=parts[0].regime,
        deals=deals,
        quantity=quantity_of(units),
        unit=goods.unit,
        open=price_of(prices[0]),
        high=price_of(max(prices)),
        low=price_of(min(prices)),
        close=price_of(prices[-1]),
        weighted_average=average,
        official_price=average if is_official else None,
        turnover=MONEY.decimal(sum(part.turnover_minor for part in parts)),
    )


def public_deal(context: Context, deal: Deal) -> PublicDeal:
    view = deal_view(context, deal)
    return PublicDeal(
        number=view.number,
        day=deal.day,
        at=view.at,
        regime=view.regime,
        origin=view.origin,
        buyer_broker=party_of(context, deal.buyer_account_id).member.name,
        seller_broker=party_of(context, deal.seller_account_id).member.name,
        goods=view.goods,
        quantity=view.quantity,
        unit=view.unit,
        price=view.price,
        total=view.total,
        currency=view.currency,
        delivery_terms=view.delivery_terms,
        delivery_days=view.settlement.delivery_days if view.settlement else None,
    )
