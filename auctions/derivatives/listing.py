"""Listing a contract from its specification, and stating its settlement price."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from auctions.book_days import BookDay
from auctions.derivatives import rules
from auctions.derivatives.positions import Positions
from auctions.derivatives.tables import ContractKind, Derivative, Fixing, StatedPrice, derivative_of
from clearing.days.closing import closed_day
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY, PRICE, price_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.listing import (
    BookTerms,
    Commodity,
    Specified,
    commodity_by_code,
    instrument_by_code,
    new_instrument,
    specify,
)
from core.reference.instruments.prices import whole_lots
from core.reference.instruments.tables import Instrument, Specification
from core.reference.rulebooks.schema import DerivativesRules
from core.reference.rulebooks.section import no_such_regime
from core.reference.sessions.tables import TradingSession
from core.store.command import Command

MARKET = "derivatives"
_FURTHEST_TIMES = 10


class ContractTerms(Struct, kw_only=True, forbid_unknown_fields=True):
    name: str
    kind: ContractKind
    underlying: str
    """The code of a commodity."""
    expires_on: date
    book: BookTerms
    """Its lot is one contract. A future's price, and an option's premium, is for one unit of the
    commodity.
    """
    margin: Decimal | None = None
    """Of a future, for one lot."""
    delivered: bool = True
    """False for a future that settles in money."""
    strike: Decimal | None = None


class ListContract(Command[Specified]):
    caption = _("List a contract")
    roles = (Role.OPERATOR,)

    code: str
    terms: ContractTerms
    market: str = MARKET

    def run(self, tx: Transaction) -> Specified:
        terms, underlying = self.terms, commodity_by_code(tx, self.terms.underlying, "underlying")
        if tx.reference.in_force(self.market, tx.today).rules.derivatives is None:
            raise no_such_regime()
        goods = tx.get(Specification, underlying.specification_id)
        is_future = terms.kind is ContractKind.FUTURE
        for field, is_wanted in (("margin", is_future), ("strike", not is_future)):
            if is_wanted != (getattr(terms, field) is not None):
                text = _("Leave this empty for a contract of this kind.")
                raise inputs.required(field) if is_wanted else Refusal("not_for_this_kind", text, field=field)
        lot, tick = whole_lots(terms.book.lot, goods.lot_units), PRICE.positive_units(terms.book.tick, "tick")
        strike = None if terms.strike is None else PRICE.positive_units(terms.strike, "strike")
        if not (rules.is_exact(tick, lot) and rules.is_exact(strike or 0, lot)):
            text = _("The tick and the strike, times the lot, must make whole hundredths of money.")
            raise Refusal("inexact_tick", text, rule="DER-2", field="tick")
        instrument = new_instrument(tx, self.code, self.market)
        tx.add(
            Derivative(
                instrument_id=instrument.id,
                code=instrument.code,
                kind=terms.kind,
                underlying_id=underlying.id,
                expires_on=inputs.coming_day(terms.expires_on, "expires_on", tx.today),
                lot_units=lot,
                tick_units=tick,
                margin_minor=None if terms.margin is None else MONEY.positive_units(terms.margin, "margin"),
                delivered=terms.delivered or not is_future,
                strike_units=strike,
            )
        )
        tx.forget(Positions)
        same = {name: getattr(goods, name) for name in ("quality", "unit", "delivery_terms", "payment_terms")}
        return specify(tx, instrument, Commodity(name=terms.name, book=terms.book, **same))


class StatePrice(Command[None]):
    """For today, before it closes."""

    caption = _("Replace the settlement price")
    roles = (Role.OPERATOR,)

    code: str
    price: Decimal
    reason: str

    def run(self, tx: Transaction) -> None:
        contract, units = contract_by_code(tx, self.code), PRICE.positive_units(self.price, "price")
        if contract.expired or closed_day(tx, tx.today):
            raise conflict("day_closed", _("This day is closed already."), rule="DER-2")
        if units % contract.tick_units:
            text = _("The price must be a multiple of the tick, {tick}.", tick=price_of(contract.tick_units))
            raise Refusal("off_tick", text, rule="DER-2", field="price")
        last = last_price_units(tx, contract)
        if (
            contract.kind is ContractKind.FUTURE
            and not last <= _FURTHEST_TIMES * units <= _FURTHEST_TIMES**2 * last
        ):
            text = _("That is over ten times off the last price, {price}.", price=price_of(last))
            raise Refusal("too_far", text, rule="DER-2", field="price")
        tx.add(
            StatedPrice(
                derivative_id=contract.id,
                day=tx.today,
                price_units=units,
                reason=inputs.line(self.reason, "reason"),
            )
        )


def contract_by_code(context: Context, code: str, field: str | None = None) -> Derivative:
    if (contract := derivative_of(context.session, instrument_by_code(context, code, field).id)) is None:
        raise not_found(field=field)
    return contract


def last_price_units(context: Context, contract: Derivative) -> int:
    """The last settlement price; before any, the opening price."""
    fixed = (
        select(Fixing.price_units).where(Fixing.derivative_id == contract.id).order_by(col(Fixing.day).desc())
    )
    latest = context.get(Specification, context.get(Instrument, contract.instrument_id).specification_id)
    return context.session.exec(fixed.limit(1)).first() or latest.opening_units or 0


def price_for(context: Context, contract: Derivative, day: date) -> tuple[int, str | None]:
    """What the day's close would fix, with the operator's reason."""
    stated = select(StatedPrice).where(StatedPrice.derivative_id == contract.id, StatedPrice.day == day)
    if row := context.session.exec(stated.order_by(col(StatedPrice.id).desc())).first():
        return row.price_units, row.reason
    books = (
        select(BookDay)
        .join(TradingSession)
        .where(BookDay.instrument_id == contract.instrument_id, TradingSession.day == day)
    )
    traded = context.session.exec(books).all()
    if units := sum(one.quantity_units for one in traded):
        return rules.on_tick(sum(one.weighted_units for one in traded), units, contract.tick_units), None
    return last_price_units(context, contract), None


def derivatives_rules(context: Context, contract: Derivative) -> DerivativesRules:
    market = context.get(Instrument, contract.instrument_id).market
    versions = (
        one
        for one in reversed(context.reference.versions.values())
        if one.market == market and one.applies_from <= context.today
    )
    # A later rulebook without the section must not strand open positions.
    return next(one.rules.derivatives for one in versions if one.rules.derivatives)


def goods_of(context: Context, contract: Derivative) -> Specification:
    """As they were specified when the contract was listed, which is what its traders agree to (CLR-12)."""
    own = select(func.min(Specification.id)).where(Specification.instrument_id == contract.instrument_id)
    earlier = select(Specification).where(
        Specification.instrument_id == contract.underlying_id, Specification.id < own.scalar_subquery()
    )
    return context.session.exec(earlier.order_by(col(Specification.id).desc()).limit(1)).one()
