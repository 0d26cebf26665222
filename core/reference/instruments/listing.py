"""Listing commodities and revising their specifications (INS-1, INS-2)."""

import re
from decimal import Decimal
from typing import Any

import msgspec
from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.access import Role
from core.base.i18n import Language, LocalName
from core.base.inputs import lookup_code
from core.base.money import PRICE, QUANTITY, RATE, total_minor, vat_rate_units
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.schema import Rulebook
from core.reference.rulebooks.section import no_such_regime
from core.reference.terms.figures import SettlementTerms, checked_settlement
from core.store.command import Command

_DESCRIBING = ("goods_group", "tn_ved", "local_names")


class BookTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    """What makes a commodity standardized, so that it trades in the order book."""

    lot: Decimal
    """The smallest delivery lot. Every quantity is a multiple of it."""
    tick: Decimal
    opening_price: Decimal
    """The reference price until a session has had deals."""
    corridor_percent: Decimal
    """How far from the reference price an order may be."""
    limit_percent: Decimal
    """How far a deal may be before trading halts."""


class Commodity(Struct, kw_only=True, forbid_unknown_fields=True):
    name: str
    quality: str
    unit: str
    delivery_terms: str
    """With the delivery basis."""
    payment_terms: str = ""
    """A note. `settlement`, or without it the rulebook, is what clearing enforces."""
    book: BookTerms | None = None
    listed: bool = True
    """False takes it off the list."""
    settlement: SettlementTerms | None = None
    vat_percent: Decimal | None = None
    """By default the market's."""
    goods_group: str | None = None
    tn_ved: str | None = None
    """The customs code, or its first 4, 6 or 8 digits."""
    local_names: dict[Language, str] | None = None
    """For pages. Deals and documents have `name`. A revision that leaves these three out keeps them."""

    @property
    def title(self) -> Text:
        return LocalName(self.name, self.local_names or {})


class InstrumentAdded(Struct):
    """An event. Sessions start with a market's first instrument."""

    market: str


class Specified(Struct):
    """An event, and the outcome of both commands."""

    code: str


class ListInstrument(Command[Specified]):
    """It trades at once if a session is open."""

    caption = _("List a commodity")
    roles = (Role.OPERATOR,)

    code: str
    commodity: Commodity
    market: str = "commodities"

    def run(self, tx: Transaction) -> Specified:
        rules = tx.reference.in_force(self.market, tx.today).rules
        if not rules.is_for_commodities or (self.commodity.book and rules.book is None):
            raise no_such_regime()
        return specify(tx, new_instrument(tx, self.code, self.market), self.commodity)


class ReviseInstrument(Command[Specified]):
    """A book that is open keeps its specification until the session ends."""

    caption = _("Revise the specification")
    roles = (Role.OPERATOR,)

    code: str
    commodity: Commodity

    def run(self, tx: Transaction) -> Specified:
        instrument = instrument_by_code(tx, self.code)
        if self.commodity.unit.strip() != tx.get(Specification, instrument.specification_id).unit:
            text = _("The unit cannot change, since past prices are for it. List a new instrument instead.")
            raise conflict("unit_changed", text, rule="INS-1", field="unit")
        book = self.commodity.book
        rules = tx.reference.in_force(instrument.market, tx.today).rules
        old = tx.get(Specification, instrument.specification_id)
        sizes = book and (QUANTITY.units(book.lot, "lot"), PRICE.units(book.tick, "tick"))
        if rules.derivatives and sizes != (old.lot_units, old.tick_units):
            raise conflict(
                "contract_changed", _("A contract's lot and tick cannot change."), rule="DER-2", field="lot"
            )
        if rules.securities and (book is None or QUANTITY.units(book.lot, "lot") % QUANTITY.one):
            raise Refusal("not_whole", _("A whole number is needed here."), rule="INS-3", field="lot")
        return specify(tx, instrument, self.commodity)


def instrument_by_code(context: Context, code: str, field: str | None = None) -> Instrument:
    """A certificate of deposit is found with either of its last letters, or without it (INS-5)."""
    typed = lookup_code(code)
    codes = [typed, typed[:-1]] if re.fullmatch(r"[A-Z0-9]{5}[0-9]{6}[PS]", typed) else [typed]
    query = select(Instrument).where(col(Instrument.code).in_(codes)).order_by(col(Instrument.code).desc())
    instrument = context.session.exec(query).first()
    if instrument is None:
        raise not_found(field=field)
    return instrument


def commodity_by_code(context: Context, code: str, field: str) -> Instrument:
    instrument = instrument_by_code(context, code, field)
    if not context.reference.in_force(instrument.market, context.today).rules.is_for_commodities:
        raise no_such_regime(field)
    return instrument


def checked_code(typed: str) -> str:
    code = lookup_code(typed)
    if not re.fullmatch(r"[A-Z][A-Z0-9_-]{1,19}", code):
        text = _(
            "A code has 2 to 20 Latin letters, digits, hyphens or underscores, and starts with a letter."
        )
        raise Refusal("bad_code", text, rule="INS-1", field="code")
    return code


def code_taken() -> Refusal:
    return conflict("code_taken", _("This code is taken."), rule="INS-1", field="code")


def new_instrument(tx: Transaction, typed_code: str, market: str) -> Instrument:
    code = checked_code(typed_code)
    if tx.session.exec(select(Instrument).where(Instrument.code == code)).first():
        raise code_taken()
    if tx.reference.in_force(market, tx.today).rules.session is None:
        raise no_such_regime()
    tx.emit(InstrumentAdded(market))
    return tx.add(Instrument(code=code, market=market))


def specify(tx: Transaction, instrument: Instrument, commodity: Commodity) -> Specified:
    columns = specification_columns(tx.reference.in_force(instrument.market, tx.today).rules, commodity)
    if instrument.specification_id:
        old = tx.get(Specification, instrument.specification_id)
        columns |= {name: getattr(old, name) for name in _DESCRIBING if getattr(commodity, name) is None}
    specification = Specification(instrument_id=instrument.id, published_at=tx.now, **columns)
    instrument.specification_id = tx.add(specification).id
    specified = Specified(instrument.code)
    tx.emit(specified)
    return specified


def specification_columns(rules: Rulebook, commodity: Commodity) -> dict[str, Any]:
    if commodity.vat_percent is not None and not rules.is_for_commodities:
        raise no_such_regime("vat_percent")
    given = sorted((commodity.local_names or {}).items())
    names = {code: inputs.line(name, f"name_{code}") for code, name in given if name.strip()}
    return {
        "listed": commodity.listed,
        "name": inputs.line(commodity.name, "name"),
        "quality": inputs.paragraph(commodity.quality, "quality"),
        "unit": inputs.line(commodity.unit, "unit", longest=20),
        "delivery_terms": inputs.paragraph(commodity.delivery_terms, "delivery_terms"),
        "payment_terms": inputs.paragraph(commodity.payment_terms, "payment_terms", optional=True),
        "settlement": checked_settlement(commodity.settlement, rules),
        "vat_rate_units": vat_rate_units(commodity.vat_percent),
        "goods_group": inputs.line(commodity.goods_group or "", "goods_group", optional=True) or None,
        "tn_ved": _checked_customs_code(commodity.tn_ved or ""),
        "local_names": msgspec.json.encode(names).decode() if names else None,
        **(_book_columns(commodity.book) if commodity.book else {}),
    }


def _checked_customs_code(typed: str) -> str | None:
    code = "".join(typed.split())
    # A spreadsheet drops the zero with which the first nine chapters begin.
    code = code.zfill(len(code) + len(code) % 2)
    if code and not re.fullmatch(r"([0-9]{2}){2,5}", code):
        text = _("A customs code has 4, 6, 8 or 10 digits.")
        raise Refusal("bad_code", text, rule="INS-1", field="tn_ved")
    return code or None


def _book_columns(terms: BookTerms) -> dict[str, Any]:
    lot = QUANTITY.positive_units(terms.lot, "lot", rule="INS-1")
    tick = PRICE.positive_units(terms.tick, "tick", rule="INS-2")
    opening = PRICE.positive_units(terms.opening_price, "opening_price", rule="INS-2")
    corridor = RATE.positive_units(terms.corridor_percent, "corridor_percent", rule="INS-2")
    limit = RATE.positive_units(terms.limit_percent, "limit_percent", rule="BOOK-11")
    if opening % tick or not total_minor(opening, lot):
        text = _("The opening price must be a multiple of the tick, and make a lot worth at least 0.01.")
        raise Refusal("off_tick", text, rule="INS-2", field="opening_price")
    if corridor >= 100 * RATE.one:
        raise Refusal("out_of_range", _("It must be below 100 %."), rule="INS-2", field="corridor_percent")
    if limit > corridor:
        raise limit_outside_corridor()
    return {
        "lot_units": lot,
        "tick_units": tick,
        "opening_units": opening,
        "corridor_rate_units": corridor,
        "limit_rate_units": limit,
    }


def limit_outside_corridor() -> Refusal:
    text = _("The price limit must lie inside the corridor.")
    return Refusal("limit_outside_corridor", text, rule="BOOK-11", field="limit_percent")
