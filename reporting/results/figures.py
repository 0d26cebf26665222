"""A day's figures. Standardized goods come as totals; others deal by deal, with brokers and never clients."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

import msgspec
from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import and_, col, func, or_, select

from auctions.book_days import BookDay
from auctions.derivatives.queries import FixingView, fixings_on
from auctions.standing_days import standing_day, traded_days
from clearing.deals import deal_view
from clearing.failures import Failure, Undone, is_not_annulled, undone_where
from clearing.tables import NOT_IN_BOOK, REPOS, Deal, Regime
from core.base.ids import NO_ID
from core.base.money import MONEY, divide_half_up, percent_of, price_of, quantity_of
from core.base.subjects import Subject, number_of
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.instruments.tables import Instrument, Specification
from core.reference.members.parties import party_of
from core.reference.rulebooks.names import market_name
from core.reference.sessions.tables import TradingSession
from core.store.sums import whole, wide_sum
from reporting.results.quotes import SecurityAtClose, next_index, securities_at_close
from reporting.results.tables import Publication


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
    def auction(self) -> str | None:
        """Its number. No other origin of a deal is public."""
        return number_of(self.origin) if self.origin.startswith(Subject.AUCTION.prefix) else None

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
    delivery_terms: str = ""
    change_percent: Decimal | None = None
    """In the book: of the last price against that of the last earlier session with a deal."""


class MarketTotals(Struct):
    """A REPO lends money, so a market's REPOs stand apart from its sales."""

    market: str
    is_repo: bool
    deals: int
    turnover: Decimal

    @property
    def title(self) -> Text | str:
        return (
            joined([market_name(self.market), _("REPO")], " · ") if self.is_repo else market_name(self.market)
        )


class Figures(Struct):
    day: date
    currency: str
    deal_count: int
    turnover: Decimal
    """Of all markets together. `markets` has its parts."""
    instruments: list[InstrumentTotals]
    deals: list[PublicDeal]
    annulled: list[str]
    """The numbers of the day's deals that do not count."""
    contracts: list[FixingView] = msgspec.field(default_factory=list)
    """The settlement prices and open interest of futures and options, once the day has closed."""
    reduced: list[str] = msgspec.field(default_factory=list)
    """The numbers of those that were annulled in part, and count with what stands."""
    markets: list[MarketTotals] = msgspec.field(default_factory=list)
    securities: list[SecurityAtClose] = msgspec.field(default_factory=list)
    capitalisation: Decimal | None = None
    index: Decimal | None = None
    """These two are of the shares among `securities` (PUB-10)."""

    def says_the_same(self, other: "Figures") -> bool:
        """Of the day's own deals. What is worked out from other days is no ground for a correction."""
        names = ("deal_count", "turnover", "annulled", "reduced", "contracts")
        return all(getattr(self, name) == getattr(other, name) for name in names)


def shown_one_by_one() -> ColumnElement[bool]:
    others = select(Specification.id).where(col(Specification.lot_units).is_(None))
    is_other = or_(col(Deal.specification_id).is_(None), col(Deal.specification_id).in_(others))
    return and_(NOT_IN_BOOK, is_other, is_not_annulled())


def figures_of(context: Context, day: date) -> Figures:
    undone = undone_where(context, Failure.deal_day == day)
    groups: defaultdict[tuple[str, Regime], list[_Part]] = defaultdict(list)
    for part in (*_parts_in_book(context, day), *_parts_outside_book(context, day, undone)):
        instrument_id = context.get(Specification, part.specification_id).instrument_id
        groups[context.get(Instrument, instrument_id).code, part.regime].append(part)
    instruments = [_summed(context, day, code, parts) for (code, _regime), parts in sorted(groups.items())]
    singles = context.session.exec(
        select(Deal).where(Deal.day == day, shown_one_by_one()).order_by(col(Deal.id))
    ).all()
    markets = _by_market(context, [part for parts in groups.values() for part in parts], singles, undone)
    securities = securities_at_close(context, day)
    worths = [one.capitalisation for one in securities if one.capitalisation is not None]
    return Figures(
        day=day,
        currency=context.reference.currency,
        deal_count=sum(one.deals for one in markets),
        turnover=sum((one.turnover for one in markets), MONEY.decimal(0)),
        instruments=instruments,
        deals=[public_deal(context, deal, undone.get(deal.id)) for deal in singles],
        annulled=[number_of(Subject.DEAL.of(key)) for key, one in undone.items() if one.is_whole],
        contracts=fixings_on(context, day),
        reduced=[number_of(Subject.DEAL.of(key)) for key, one in undone.items() if not one.is_whole],
        markets=markets,
        securities=securities,
        capitalisation=sum(worths, MONEY.decimal(0)) if worths else None,
        index=_index(context, day, securities) if worths else None,
    )


def _index(context: Context, day: date, securities: list[SecurityAtClose]) -> Decimal | None:
    earlier = select(Publication.figures).where(
        Publication.day < day, col(Publication.has_index).is_not(None)
    )
    latest = earlier.order_by(col(Publication.day).desc(), col(Publication.version).desc()).limit(1)
    stored = context.session.exec(latest).first()
    before = msgspec.json.decode(stored, type=Figures) if stored else None
    return next_index(before.index if before else None, before.securities if before else [], securities)


def _by_market(
    context: Context, parts: list["_Part"], singles: Sequence[Deal], undone: dict[int, Undone]
) -> list[MarketTotals]:
    deals, minor = Counter[tuple[str, bool]](), Counter[tuple[str, bool]]()
    for part in parts:
        instrument = context.get(Instrument, context.get(Specification, part.specification_id).instrument_id)
        key = instrument.market, part.regime in REPOS
        deals[key] += part.deals
        minor[key] += part.turnover_minor
    for deal in singles:
        key = context.reference.versions[deal.rulebook_id].market, deal.regime in REPOS
        deals[key] += 1
        minor[key] += deal.total_minor - (undone[deal.id].minor if deal.id in undone else 0)
    return [MarketTotals(*key, deals[key], MONEY.decimal(minor[key])) for key in sorted(deals)]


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


def _parts_in_book(context: Context, day: date) -> Iterator[_Part]:
    books = select(BookDay).join(TradingSession).where(TradingSession.day == day, BookDay.deals > 0)
    for traded in context.session.exec(books.order_by(col(BookDay.id))).all():
        if (row := standing_day(context, traded)).deals:
            prices = tuple(
                one or 0 for one in (row.open_units, row.high_units, row.low_units, row.last_units)
            )
            sums = (row.deals, row.quantity_units, row.weighted_units, row.turnover_minor)
            yield _Part(row.specification_id, Regime.BOOK, *sums, prices)


def _parts_outside_book(context: Context, day: date, undone: dict[int, Undone]) -> Iterator[_Part]:
    """The database adds up the deals at each price, so that a placement's thousands come as a few rows."""
    counted = (
        select(Deal.specification_id, Deal.price_units)
        .join(Specification, col(Specification.id) == Deal.specification_id)
        .where(Deal.day == day, NOT_IN_BOOK, is_not_annulled(), col(Specification.lot_units) > 0)
    )
    keys = (col(Specification.instrument_id), col(Deal.regime), col(Deal.price_units))
    sums = (func.count(), *wide_sum(Deal.quantity_units), *wide_sum(Deal.total_minor))
    levels: defaultdict[tuple[int, Regime], list[tuple[int, int, int, int]]] = defaultdict(list)
    for row in context.session.execute(counted.with_only_columns(*keys, *sums).group_by(*keys)):
        levels[row[0], row[1]].append((row[2], row[3], whole(*row[4:6]), whole(*row[6:8])))
    for deal, units, minor, is_whole in undone.values():
        if not is_whole and (key := (deal.instrument_id or NO_ID, deal.regime)) in levels:
            levels[key].append((deal.price_units or 0, 0, -units, -minor))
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


def _summed(context: Context, day: date, code: str, parts: list[_Part]) -> InstrumentTotals:
    goods = context.get(Specification, parts[0].specification_id)
    prices, units = [price for part in parts for price in part.prices], sum(p.quantity_units for p in parts)
    deals = sum(p.deals for p in parts)
    average = price_of(divide_half_up(sum(p.weighted_units for p in parts), units))
    rules = context.reference.in_force(
        context.get(Instrument, goods.instrument_id).market, day
    ).rules.securities
    is_official = rules and parts[0].regime is Regime.BOOK and deals >= rules.official_price_deals
    earlier = traded_days(context, goods.instrument_id, day) if parts[0].regime is Regime.BOOK else ()
    before = next((row.last_units for row in earlier), None)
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
        delivery_terms=goods.delivery_terms,
        change_percent=percent_of(prices[-1] - before, before) if before else None,
    )


def public_deal(context: Context, deal: Deal, undone: Undone | None = None) -> PublicDeal:
    """With what stands of it."""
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
        quantity=quantity_of(deal.quantity_units - undone.quantity_units) if undone else view.quantity,
        unit=view.unit,
        price=view.price,
        total=MONEY.decimal(deal.total_minor - undone.minor) if undone else view.total,
        currency=view.currency,
        delivery_terms=view.delivery_terms,
        delivery_days=view.settlement.delivery_days if view.settlement else None,
    )
