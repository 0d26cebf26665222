import json
from datetime import date
from decimal import Decimal

import pytest

from auctions.repo.sums import first_leg_minor, second_leg_minor, term_days
from core.base.money import MONEY, RATE

pytestmark = pytest.mark.rule("REPO-1")


def test_the_worked_example():
    first = first_leg_minor(1000_000, 980_0000, 5_0000)
    assert (first, second_leg_minor(first, 14_2500, 14, 365)) == (931_000_00, 936_088_62)


def test_published_legs(reference_data):
    for case in json.loads((reference_data / "published" / "repo.json").read_text())["cases"]:
        first, rate = MONEY.units(Decimal(case["first_leg"])), RATE.units(Decimal(case["rate_percent"]))
        second = MONEY.decimal(second_leg_minor(first, rate, case["days"], case["basis"]))
        assert str(second.quantize(Decimal(case["second_leg"]))) == case["second_leg"]


@pytest.mark.rule("REPO-3")
def test_a_term_in_months_ends_with_a_short_month():
    assert [term_days(date(2026, 1, 31), term) for term in ("1d", "20d", "1m", "12m")] == [1, 20, 28, 365]
