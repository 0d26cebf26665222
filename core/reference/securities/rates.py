"""Figures that the operator takes from outside: exchange rates, the central bank's rate,
the calculation index."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from babel.numbers import is_currency
from msgspec import Struct
from sqlmodel import Field, Session, col, select

from core.base import inputs
from core.base.access import Role
from core.base.money import RATE
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.securities.tables import Security
from core.reference.securities.valuation import Pricing
from core.store.columns import Sealed, big, instant
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of

CENTRAL_BANK, INDEX = "central_bank_rate", "calculation_index"
NAMES: dict[str, Text] = {CENTRAL_BANK: _("The central bank's rate, %"), INDEX: _("Calculation index")}


class Rate(Sealed, table=True):
    """It holds until a later one. Of two for one day, the newer stands."""

    __tablename__ = "rate"

    name: str = Field(index=True)
    day: date
    units: int = big()
    set_at: datetime = instant()


class RateView(Struct):
    id: int
    name: str
    day: date
    value: Decimal
    set_at: datetime


class SetRate(Command[Created]):
    """`name` is a currency's code or a key of `NAMES`."""

    caption = _("Set a rate")
    roles = (Role.OPERATOR,)

    name: str
    day: date
    value: Decimal

    def run(self, tx: Transaction) -> Created:
        name = self.name if self.name in NAMES else self.name.strip().upper()
        day = inputs.coming_day(self.day, "day", tx.today)
        if name not in NAMES:
            if not is_currency(name) or name == tx.reference.currency:
                raise Refusal(
                    "unknown_currency", _("This is not the code of a foreign currency."), field="name"
                )
            if day == tx.today and _latest(tx.session, name, day):
                text = _("Today's deals rely on the exchange rate in force. Set the new one from tomorrow.")
                raise conflict("rate_in_use", text, rule="CLR-7", field="day")
        return Created(
            tx.add(Rate(name=name, day=day, units=RATE.positive_units(self.value, "value"), set_at=tx.now)).id
        )


def list_rates(context: Context, browse: PageQuery) -> Page[RateView]:
    """Public."""

    def view(row: Rate) -> RateView:
        return RateView(row.id, row.name, row.day, RATE.trimmed(row.units, 2), row.set_at)

    return page_of(context, Rate, select(Rate).where(browse.matches(Rate.name)), browse, view)


def rate_units_on(session: Session, name: str, day: date, field: str | None = None) -> int:
    if (units := _latest(session, name, day)) is None:
        text = _("The operator has not set this rate: {name}.", name=NAMES.get(name, name))
        raise conflict("no_rate", text, field=field)
    return units


def par_minor_on(session: Session, security: Security, day: date) -> Fraction:
    """In the exchange's currency."""
    units = rate_units_on(session, security.currency, day) if security.currency else RATE.one
    return Fraction(security.par_minor * units, RATE.one)


def pricing_on(session: Session, security: Security, day: date, rate_day: date | None = None) -> Pricing:
    """For a deal that settles on `day`. The exchange rate is that day's, unless another is named."""
    if (debt := security.debt) is None:
        return Pricing()
    par_minor = par_minor_on(session, security, rate_day or day)
    return Pricing(par_minor, par_minor * debt.accrued(day) / 100)


def _latest(session: Session, name: str, day: date) -> int | None:
    query = select(Rate.units).where(Rate.name == name, Rate.day <= day)
    return session.exec(query.order_by(col(Rate.day).desc(), col(Rate.id).desc()).limit(1)).first()
