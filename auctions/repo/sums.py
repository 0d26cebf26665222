"""The sums of a REPO, over plain values. Each is rounded half up, once (REPO-1, REPO-8)."""

from datetime import date
from fractions import Fraction

from core.base.calendar import DAY, add_months
from core.base.money import MONEY, PRICE, QUANTITY, RATE, divide_half_up
from core.reference.securities.valuation import rounded

_WHOLE = 100 * RATE.one
_PENALTY_BASIS = 365


def lent_minor(quantity_units: int, price_units: int, haircut_units: int) -> Fraction:
    """The price is money for one security, with its accrued interest."""
    return Fraction(
        quantity_units * price_units * (_WHOLE - haircut_units) * MONEY.one, QUANTITY.one * PRICE.one * _WHOLE
    )


def first_leg_minor(quantity_units: int, price_units: int, haircut_units: int) -> int:
    return rounded(lent_minor(quantity_units, price_units, haircut_units))


def second_leg_minor(first_minor: int, rate_units: int, days: int, basis: int) -> int:
    return divide_half_up(first_minor * (_WHOLE * basis + rate_units * days), _WHOLE * basis)


def late_penalty_minor(second_minor: int, rate_units: int, days: int) -> int:
    return divide_half_up(second_minor * rate_units * days, _WHOLE * _PENALTY_BASIS)


def excess_minor(market_value_minor: Fraction, second_minor: int) -> int:
    return max(rounded(market_value_minor) - second_minor, 0)


def term_days(day: date, term: str) -> int:
    """Of a term such as `10d` or `3m` that starts on `day`."""
    count = int(term[:-1])
    return ((day + DAY * count if term.endswith("d") else add_months(day, count)) - day).days
