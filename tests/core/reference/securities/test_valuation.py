"""Published figures, and the formulas behind them."""

import json
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.reference.securities.valuation import DayCount, Debt, Pricing, as_decimal, bill_yield

pytestmark = pytest.mark.rule("INS-3")
day = date.fromisoformat


@pytest.fixture(scope="module")
def published(reference_data):
    return json.loads((reference_data / "published" / "bonds-and-bills.json").read_text())


def as_shown(value, shown):
    return str(value.quantize(Decimal(shown)))


def test_published_bill_yields(published):
    cases = published["bill_yield"]["cases"]
    found = [
        as_shown(bill_yield(Decimal(c["price"]), c["days"], c["basis"]), c["yield_percent"]) for c in cases
    ]
    assert found == [case["yield_percent"] for case in cases]


def test_published_bond_prices_yields_and_accrued_interest(published):
    for case in published["coupon_bonds"]["cases"]:
        bond = Debt(
            day(case["last_coupon"]),
            day(case["maturity"]),
            DayCount.ACTUAL_ACTUAL,
            Decimal(case["coupon"]),
            2,
        )
        settles_on, price = day(case["settlement"]), Decimal(case["clean_price"])
        assert abs(bond.clean_price(Decimal(case["yield_percent"]), settles_on) - price) <= Decimal(
            "0.000001"
        )
        assert bond.yield_percent(price, settles_on) == Decimal(case["yield_percent"])
        assert (
            as_shown(as_decimal(bond.accrued(settles_on)), case["accrued_per_100"]) == case["accrued_per_100"]
        )


def test_published_accrued_interest_and_day_counts(published):
    case = published["accrued"]
    bond = Debt(day(case["start"]), date(2005, 5, 15), DayCount.ACTUAL_ACTUAL, Decimal(case["coupon"]), 2)
    assert as_decimal(bond.accrued(day(case["end"]))) * case["par"] / 100 == Decimal(case["amount"])
    spans = published["kase_30_360_days"]
    assert [DayCount.THIRTY_360.days(day(s["start"]), day(s["end"])) for s in spans] == [
        s["days"] for s in spans
    ]


@pytest.mark.parametrize(
    ("count", "accrued"),
    [
        ("actual/365", "2.465753"),
        ("actual/360", "2.500000"),
        ("actual/actual", "2.486188"),
        ("30E/360", "2.500000"),
    ],
)
def test_each_day_count(count, accrued):
    bond = Debt(date(2026, 1, 15), date(2028, 1, 15), DayCount(count), Decimal(12), 2)
    assert as_shown(as_decimal(bond.accrued(date(2026, 3, 31))), accrued) == accrued
    assert bond.accrued(date(2026, 7, 15)) == 0


def test_a_total_is_rounded_once():
    bond = Debt(date(2026, 1, 15), date(2027, 1, 15), DayCount.THIRTY_360, Decimal(10), 2)
    pricing = Pricing(100_000, 100_000 * bond.accrued(date(2026, 1, 16)) / 100)
    # Each has accrued 0.2777..., which rounded first would make 985,280.00.
    assert pricing.total_minor(Decimal("98.5"), 1000_000) == 985_277_78


@given(st.dates(date(2026, 1, 1), date(2030, 12, 1)), st.integers(1, 4000), st.sampled_from(DayCount))
def test_a_yield_comes_back_from_its_price(settles_on, hundredths, count):
    bond, percent = Debt(date(2026, 1, 1), date(2031, 1, 31), count, Decimal(9), 4), Decimal(hundredths) / 100
    assert bond.yield_percent(bond.clean_price(percent, settles_on), settles_on) == percent
