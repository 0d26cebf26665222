from datetime import date
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.book.memory_queries import estimate
from core.reference.securities.admission import security_by_code
from core.reference.securities.queries import value_security
from core.reference.securities.valuation import DayCount, Debt
from tests.support import securities
from tests.support.trading import ticket
from tests.support.world import ALPHA, BETA, OPERATOR, at

pytestmark = pytest.mark.rule("INS-3")


def test_actual_actual_counts_each_years_days_against_that_year():
    debt = Debt(date(2027, 1, 10), date(2028, 1, 10), DayCount.ACTUAL_ACTUAL, Decimal(15))
    assert round(debt.redemption(), 4) == Fraction("114.9990")
    assert debt.yield_percent(Decimal(100), debt.issued_on) == 15


@given(
    st.lists(st.dates(date(2020, 1, 1), date(2040, 1, 1)), min_size=3, max_size=3), st.sampled_from(DayCount)
)
def test_the_years_of_two_periods_add_up(days, count):
    first, middle, last = sorted(days)
    assert count.years(first, middle) + count.years(middle, last) == count.years(first, last)


@pytest.mark.parametrize(("end_of_month", "day"), [(False, 30), (True, 31)])
def test_a_bond_that_matures_on_30_june_can_pay_on_31_december(one_world, end_of_month, day):
    terms = {
        "issued_on": date(2026, 6, 30),
        "matures_on": date(2033, 6, 30),
        "day_count": DayCount.ACTUAL_ACTUAL,
    }
    code = securities.admit(
        one_world, "bond", coupon_percent=Decimal("4.25"), end_of_month=end_of_month, **terms
    )
    coupons = one_world.ask(None, security_by_code, code).debt.coupons()
    assert (min(coupons), set(coupons.values())) == (date(2026, 12, day), {Fraction("2.125")})


def test_the_option_is_only_for_a_bond_that_matures_at_a_months_end(one_world):
    assert (
        one_world.refused(OPERATOR, securities.admission("bond", end_of_month=True)).code
        == "not_at_month_end"
    )


def test_the_ticket_and_the_certificate_have_one_yield_from_settlement(one_world):
    code = securities.tranche(world := one_world, {ALPHA: 400}, coupon_percent=Decimal(15))
    world.move_to(at("2026-03-16 10:00"))
    buying = ticket(BETA, "buy", 400, "100.40", instrument=code)
    shown = world.exchange.execute(lambda tx: estimate(tx, buying), world.id_of(BETA.trader)).yield_percent
    debt = world.ask(None, security_by_code, code).debt
    assert shown == world.ask(None, value_security, code, buying.price).yield_percent
    assert (
        shown
        == debt.yield_percent(buying.price, date(2026, 3, 17))
        != debt.yield_percent(buying.price, date(2026, 3, 16))
    )
