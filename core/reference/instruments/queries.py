"""The list of instruments, which is public."""

from datetime import datetime

from msgspec import Struct, field
from sqlmodel import col, select

from core.base.money import RATE, price_of, quantity_of
from core.reference.context import Context
from core.reference.instruments.listing import BookTerms, Commodity, instrument_by_code
from core.reference.instruments.tables import Instrument, Specification
from core.reference.terms.figures import usual_terms_of
from core.reference.terms.wording import TermLine, terms_in_words


class InstrumentView(Struct):
    code: str
    market: str
    commodity: Commodity
    revised_at: datetime
    terms_in_words: list[TermLine] = field(default_factory=list)
    """What its deals are performed on: its own figures, or else the rulebook's."""


def commodity_of(row: Specification) -> Commodity:
    book = None
    if row.lot_units is not None:
        book = BookTerms(
            lot=quantity_of(row.lot_units),
            tick=price_of(row.tick_units),
            opening_price=price_of(row.opening_units),
            corridor_percent=RATE.trimmed(row.corridor_rate_units or 0),
            limit_percent=RATE.trimmed(row.limit_rate_units or 0),
        )
    return Commodity(
        name=row.name,
        quality=row.quality,
        unit=row.unit,
        delivery_terms=row.delivery_terms,
        payment_terms=row.payment_terms,
        book=book,
        listed=row.listed,
        settlement=row.settlement,
        vat_percent=None if row.vat_rate_units is None else RATE.trimmed(row.vat_rate_units),
        goods_group=row.goods_group,
        tn_ved=row.tn_ved,
        local_names=row.names or None,
    )


def instrument_view(context: Context, instrument: Instrument) -> InstrumentView:
    latest = context.get(Specification, instrument.specification_id)
    usual = usual_terms_of(context.reference.in_force(instrument.market, context.today).rules)
    words = terms_in_words(latest.settlement or usual)
    return InstrumentView(
        instrument.code, instrument.market, commodity_of(latest), latest.published_at, words
    )


def show_instrument(context: Context, code: str) -> InstrumentView:
    return instrument_view(context, instrument_by_code(context, code))


def listed_instruments(context: Context, only_commodities: bool = False) -> list[InstrumentView]:
    """For pickers, by code."""
    query = select(Instrument).order_by(col(Instrument.code))
    if only_commodities:
        versions = context.reference.all_in_force(context.today)
        query = query.where(
            col(Instrument.market).in_([one.market for one in versions if one.rules.is_for_commodities])
        )
    views = (instrument_view(context, instrument) for instrument in context.session.exec(query).all())
    return [view for view in views if view.commodity.listed]


def list_groups(context: Context) -> list[str]:
    """Of the commodities that are on the list."""
    latest = select(Specification.goods_group).join(
        Instrument, col(Instrument.specification_id) == Specification.id
    )
    return sorted(filter(None, context.session.exec(latest.where(Specification.listed).distinct())))
