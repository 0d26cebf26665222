"""Exact amounts (GEN-1).

Inside the exchange an amount is an integer of its smallest unit. Decimals exist only at the edges, and
a float never holds one.
"""

from dataclasses import dataclass
from decimal import MAX_PREC, Context, Decimal
from functools import cached_property, lru_cache

from core.base.refusal import Refusal
from core.base.text import _

_EXACT = Context(prec=MAX_PREC)


@dataclass(frozen=True)
class Scale:
    """A kind of figure: how many decimals it has, and how many digits before them fit in 64 bits."""

    decimals: int
    whole_digits: int

    @cached_property
    def one(self) -> int:
        return int(10**self.decimals)

    @cached_property
    def largest(self) -> int:
        return int(10**self.whole_digits) * self.one - 1

    def units(self, value: Decimal, field: str | None = None) -> int:
        """`value` in smallest units. What does not fit exactly is refused, never rounded."""
        if not isinstance(value, Decimal) or not value.is_finite():
            raise Refusal("not_a_number", _("This is not a number."), rule="GEN-1", field=field)
        if not value:
            return 0
        if value.adjusted() >= self.whole_digits:
            text = _("The largest number allowed is {largest}.", largest=self.decimal(self.largest))
            raise Refusal("too_large", text, rule="GEN-1", field=field)
        # No ratio of integers is built: for 1e-999999999 or a megabyte of zeros that would take minutes.
        if value.adjusted() >= -self.decimals:
            scaled = value.scaleb(self.decimals, _EXACT)
            if scaled == (whole := scaled.to_integral_value()):
                return int(whole)
        text = _("Too many decimal places: the limit is {places}.", places=self.decimals)
        raise Refusal("too_many_decimals", text, rule="GEN-1", field=field)

    def positive_units(self, value: Decimal, field: str | None = None, *, rule: str | None = None) -> int:
        units = self.units(value, field)
        if units <= 0:
            raise Refusal("not_positive", _("The number must be above zero."), rule=rule, field=field)
        return units

    def decimal(self, units: int) -> Decimal:
        """With all its decimals: 1250 minor units are 12.50."""
        return Decimal(f"{units}e-{self.decimals}")

    def trimmed(self, units: int, keep: int = 0) -> Decimal:
        """Without the zeros that trail after the first `keep` decimals."""
        decimals = self.decimals
        while decimals > keep and units % 10 == 0:
            units, decimals = units // 10, decimals - 1
        return Decimal(f"{units}e-{decimals}")


MONEY = Scale(decimals=2, whole_digits=14)
PRICE = Scale(decimals=4, whole_digits=14)
BOND_PRICE = Scale(decimals=6, whole_digits=6)
RATE = Scale(decimals=4, whole_digits=6)
QUANTITY = Scale(decimals=3, whole_digits=14)
_UNITS_IN_A_MINOR = PRICE.one * QUANTITY.one // MONEY.one


@lru_cache(maxsize=4096)
def price_of(units: int) -> Decimal:
    """A price as it is shown: with two decimals, or as many more as it has."""
    return PRICE.trimmed(units, keep=MONEY.decimals)


@lru_cache(maxsize=4096)
def quantity_of(units: int) -> Decimal:
    return QUANTITY.trimmed(units)


def divide_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)


def divide_half_up(numerator: int, denominator: int) -> int:
    """The nearest integer; a half goes away from zero."""
    if numerator >= 0 < denominator:
        return (numerator + denominator // 2) // denominator
    quotient = (2 * abs(numerator) + abs(denominator)) // (2 * abs(denominator))
    return quotient if (numerator < 0) == (denominator < 0) else -quotient


def total_minor(price_units: int, quantity_units: int) -> int:
    """Price × quantity, rounded half up to the minor unit, once."""
    return divide_half_up(price_units * quantity_units, _UNITS_IN_A_MINOR)


def total_out_of_range(field: str = "quantity") -> Refusal:
    text = _("The total must be from 0.01 to {largest}.", largest=MONEY.decimal(MONEY.largest))
    return Refusal("total_out_of_range", text, rule="GEN-1", field=field)


def unit_price_units(lot_minor: int, quantity_units: int) -> int:
    """What one unit of a lot costs, rounded half up. For display: the lot's price is what binds."""
    return divide_half_up(lot_minor * PRICE.one * QUANTITY.one, quantity_units * MONEY.one)


def vat_minor(gross_minor: int, rate_units: int) -> int:
    """The VAT that a total includes at a rate in percent, rounded half up (CLR-10)."""
    return divide_half_up(gross_minor * rate_units, 100 * RATE.one + rate_units)


def vat_rate_units(percent: Decimal | None) -> int | None:
    """A rate that goods have of their own (CLR-13)."""
    units = None if percent is None else RATE.units(percent, "vat_percent")
    if not 0 <= (units or 0) <= 100 * RATE.one:
        raise Refusal("out_of_range", _("It must be from 0 to 100 %."), rule="CLR-13", field="vat_percent")
    return units


def share_minor(minor: int, percent: Decimal) -> int:
    """So many percent of a sum, rounded half up."""
    return divide_half_up(minor * RATE.units(percent), 100 * RATE.one)


def percent_of(part: int, whole: int) -> Decimal:
    """`part` in percent of `whole`, rounded half up to two decimals."""
    return Decimal(f"{divide_half_up(part * 10_000, whole)}e-2")
