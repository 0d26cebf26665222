from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.money import (
    BOND_PRICE,
    MONEY,
    PRICE,
    QUANTITY,
    RATE,
    divide_half_up,
    percent_of,
    total_minor,
    unit_price_units,
    vat_minor,
)
from core.store.columns import LARGEST_INTEGER
from tests.support.world import refusal_of

pytestmark = pytest.mark.rule("GEN-1")

SCALES = (MONEY, PRICE, BOND_PRICE, RATE, QUANTITY)


def is_rounded_half_up(rounded, exact):
    return -Fraction(1, 2) < rounded - exact <= Fraction(1, 2)


@pytest.mark.parametrize(
    ("price", "quantity", "total"),
    [("0.3350", "3", "1.01"), ("0.3349", "3", "1.00"), ("0.0050", "1", "0.01"), ("0.0049", "1.001", "0.00")],
)
def test_a_total_is_rounded_half_up_once(price, quantity, total):
    minor = total_minor(PRICE.units(Decimal(price)), QUANTITY.units(Decimal(quantity)))
    assert str(MONEY.decimal(minor)) == total


@pytest.mark.parametrize(
    ("scale", "finest"),
    [(MONEY, "0.01"), (PRICE, "0.0001"), (BOND_PRICE, "0.000001"), (RATE, "0.0001"), (QUANTITY, "0.001")],
)
def test_one_decimal_too_many_is_refused_and_not_rounded(scale, finest):
    assert scale.units(Decimal(finest)) == scale.units(Decimal(f"{finest}000")) == 1
    refusal = refusal_of(scale.units, Decimal(f"{finest}1"), "price")
    assert (refusal.code, refusal.rule, refusal.field) == ("too_many_decimals", "GEN-1", "price")


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (Decimal("NaN"), "not_a_number"),
        (Decimal("sNaN"), "not_a_number"),
        (Decimal("-Infinity"), "not_a_number"),
        (0.5, "not_a_number"),
        (Decimal("100000000000000"), "too_large"),
        (Decimal("1e999999999"), "too_large"),
        (Decimal("1e-999999999"), "too_many_decimals"),
        (Decimal("1." + "0" * 40 + "1"), "too_many_decimals"),
        (Decimal("-0.00"), "not_positive"),
        (Decimal("-0.01"), "not_positive"),
    ],
)
def test_what_is_no_amount_is_refused(value, code):
    assert refusal_of(MONEY.positive_units, value).code == code


def test_the_largest_figure_of_every_kind_fits_in_64_bits():
    assert MONEY.units(Decimal("99999999999999.99")) == MONEY.largest
    assert all(scale.largest <= LARGEST_INTEGER for scale in SCALES)


def test_only_zeros_after_the_point_are_trimmed():
    assert [str(QUANTITY.trimmed(units)) for units in (100_000, 12_500, 0)] == ["100", "12.5", "0"]
    assert str(PRICE.trimmed(50_000, keep=2)) == "5.00"


@pytest.mark.rule("CLR-10")
@pytest.mark.parametrize(("gross", "percent", "vat"), [(116_000_000, 16, 16_000_000), (14, 12, 2), (9, 0, 0)])
def test_vat_is_a_part_of_the_total(gross, percent, vat):
    assert vat_minor(gross, percent * RATE.one) == vat


def test_a_percentage_and_a_unit_price_round_half_up():
    assert str(percent_of(1, 800)) == "0.13"
    assert str(PRICE.decimal(unit_price_units(200, 3 * QUANTITY.one))) == "0.6667"


@given(st.sampled_from(SCALES), st.data())
def test_units_come_back_from_their_decimal(scale, data):
    units = data.draw(st.integers(-scale.largest, scale.largest))
    assert scale.units(scale.decimal(units)) == scale.units(scale.trimmed(units)) == units


@given(st.integers(0, PRICE.largest), st.integers(0, QUANTITY.largest))
def test_a_total_agrees_with_exact_fractions(price, quantity):
    assert is_rounded_half_up(total_minor(price, quantity), Fraction(price * quantity, 10**5))


@given(st.integers(0, 1000), st.integers(1, 20))
def test_a_half_goes_away_from_zero_whatever_the_signs(numerator, denominator):
    rounded = divide_half_up(numerator, denominator)
    assert is_rounded_half_up(rounded, Fraction(numerator, denominator))
    assert divide_half_up(-numerator, denominator) == divide_half_up(numerator, -denominator) == -rounded


@pytest.mark.rule("GEN-1")
def test_a_long_tail_of_zeros_changes_nothing_and_a_digit_after_it_is_refused():
    tail = "1." + "0" * 900_000
    assert MONEY.units(Decimal(tail)) == 100
    assert refusal_of(MONEY.units, Decimal(tail + "1")).code == "too_many_decimals"
