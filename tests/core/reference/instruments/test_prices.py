from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.reference.instruments.prices import band

pytestmark = pytest.mark.rule("INS-2", "BOOK-11")

PERCENT = 10_000
rates = st.integers(1, 100 * PERCENT - 1)


def test_a_band_is_rounded_inwards_but_never_empty():
    assert band(1000, 10 * PERCENT, 1) == (900, 1100)
    assert band(1000, 10 * PERCENT, 7) == (903, 1099)
    assert band(1050, 1 * PERCENT, 100) == (1000, 1100)
    assert band(30, 1 * PERCENT, 100) == (100, 100)


@given(reference=st.integers(1, 10**12), tick=st.integers(1, 10**6), both=st.tuples(rates, rates))
def test_a_band_holds_just_the_ticks_within_its_rate_and_lies_inside_a_wider_one(reference, tick, both):
    rate, wider_rate = sorted(both)
    (low, high), wider = band(reference, rate, tick), band(reference, wider_rate, tick)
    assert 0 < wider[0] <= low <= high <= wider[1]
    assert low % tick == high % tick == 0

    def belongs(price):
        distance = abs(price - reference)
        return price > 0 and (distance < tick or distance <= Fraction(reference * rate, 100 * PERCENT))

    assert [belongs(price) for price in (low - tick, low, high, high + tick)] == [False, True, True, False]
