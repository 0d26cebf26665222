"""Day counts, coupons, totals and yields, over plain values. Nothing is rounded before the end (INS-3)."""

from calendar import isleap, monthrange
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from itertools import count, pairwise, takewhile

from core.base.calendar import add_months
from core.base.money import MONEY, QUANTITY, divide_half_up

_HALVINGS = 48
_YIELD_RANGE = (Decimal("-0.99"), Decimal(100))


class DayCount(StrEnum):
    ACTUAL_365 = "actual/365"
    ACTUAL_360 = "actual/360"
    ACTUAL_ACTUAL = "actual/actual"
    THIRTY_360 = "30E/360"

    def days(self, start: date, end: date) -> int:
        if self is not DayCount.THIRTY_360:
            return (end - start).days
        months = 12 * (end.year - start.year) + end.month - start.month
        return 30 * months + min(end.day, 30) - min(start.day, 30)

    def basis(self, year: int) -> int:
        if self is DayCount.ACTUAL_ACTUAL:
            return 365 + isleap(year)
        return 365 if self is DayCount.ACTUAL_365 else 360

    def years(self, start: date, end: date) -> Fraction:
        """Under actual/actual each calendar year's days count against that year's length, as ISDA has it."""
        if self is not DayCount.ACTUAL_ACTUAL:
            return Fraction(self.days(start, end), self.basis(end.year))
        cuts = [start, *(date(year + 1, 1, 1) for year in range(start.year, end.year)), end]
        return sum(
            (Fraction((last - first).days, self.basis(first.year)) for first, last in pairwise(cuts)),
            Fraction(0),
        )


def rounded(value: Fraction) -> int:
    return divide_half_up(value.numerator, value.denominator)


@dataclass(frozen=True)
class Pricing:
    """Turns a price into money on one day. With a par, prices are clean and in percent of it."""

    par_minor: Fraction | int | None = None
    accrued_minor: Fraction = Fraction(0)
    """For one security."""

    def value_minor(self, price: Decimal, quantity_units: int) -> Fraction:
        per_price = MONEY.one if self.par_minor is None else Fraction(self.par_minor, 100)
        return (Fraction(price) * per_price + self.accrued_minor) * quantity_units / QUANTITY.one

    def total_minor(self, price: Decimal, quantity_units: int) -> int:
        return rounded(self.value_minor(price, quantity_units))


def bill_yield(price: Decimal, days: int, basis: int, repaid: Decimal = Decimal(100)) -> Decimal:
    """In percent a year."""
    return _percent((repaid - price) / price * basis / days)


@dataclass(frozen=True)
class Debt:
    """Its figures are in percent of par. With no coupons it is a bill, or pays its interest at maturity."""

    issued_on: date
    matures_on: date
    day_count: DayCount
    coupon_percent: Decimal = Decimal(0)
    coupons_a_year: int = 0
    end_of_month: bool = False
    """Whether each coupon falls on the last day of its month."""

    @cached_property
    def periods(self) -> list[tuple[date, date]]:
        """Counted back from maturity. The first may begin before the issue, and then earns from the issue."""
        if not self.coupons_a_year:
            return []
        ends = list(takewhile(lambda day: day > self.issued_on, map(self._coupon_day, count())))
        first = self._coupon_day(len(ends))
        return list(pairwise([first, *reversed(ends)]))

    def _coupon_day(self, back: int) -> date:
        day = add_months(self.matures_on, -12 // self.coupons_a_year * back)
        return day.replace(day=monthrange(day.year, day.month)[1]) if self.end_of_month else day

    def coupons(self) -> dict[date, Fraction]:
        return {end: self._earned(start, end, end) for start, end in self.periods}

    def redemption(self) -> Fraction:
        if self.coupons_a_year:
            return Fraction(100)
        return 100 + Fraction(self.coupon_percent) * self.day_count.years(self.issued_on, self.matures_on)

    def accrued(self, day: date) -> Fraction:
        """Nothing on a coupon's own date."""
        current = (self._earned(start, end, day) for start, end in self.periods if start <= day < end)
        return next(current, Fraction(0))

    def yield_percent(self, price: Decimal, day: date) -> Decimal | None:
        """To maturity. A bond's compounds with its coupons, and is simple over the period under way."""
        days = self.day_count.days(day, self.matures_on)
        if days <= 0:
            return None
        if not self.coupons_a_year:
            left = self.day_count.years(day, self.matures_on)
            return bill_yield(price, left.numerator, left.denominator, as_decimal(self.redemption()))
        low, high = _YIELD_RANGE
        for _halving in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.clean_price(100 * middle, day) > price else (low, middle)
        return _percent(low)

    def clean_price(self, yield_percent: Decimal, day: date) -> Decimal:
        """Of a bond, unrounded."""
        rate = yield_percent / 100 / self.coupons_a_year
        (start, end), *later = [period for period in self.periods if period[1] > day]
        worth = Decimal(100)
        for period in reversed(later):
            worth = (worth + self._amounts[period[1]]) / (1 + rate)
        left = Decimal(self.day_count.days(day, end)) / self.day_count.days(start, end)
        return (worth + self._amounts[end]) / (1 + rate * left) - as_decimal(self.accrued(day))

    @cached_property
    def _amounts(self) -> dict[date, Decimal]:
        return {day: as_decimal(coupon) for day, coupon in self.coupons().items()}

    def _earned(self, start: date, end: date, until: date) -> Fraction:
        days = max(self.day_count.days(max(start, self.issued_on), until), 0)
        is_by_period = self.day_count is DayCount.ACTUAL_ACTUAL
        year = (end - start).days * self.coupons_a_year if is_by_period else self.day_count.basis(end.year)
        return Fraction(self.coupon_percent) * days / year


def as_decimal(value: Fraction) -> Decimal:
    return Decimal(value.numerator) / value.denominator


def _percent(share: Decimal) -> Decimal:
    return (100 * share).quantize(Decimal("0.0001"), ROUND_HALF_UP)
