from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearing.deals import Side
from clearing.performance.dues import Act, History, penalty_minor, scheduled_dues
from core.reference.rulebooks.schema import Method
from tests.support.terms import DAY_0, day, figures

pytestmark = pytest.mark.rule("CLR-12")


@st.composite
def deals(draw):
    """Figures, a total and a quantity."""
    method, gaps = draw(st.sampled_from(Method)), draw(st.lists(st.integers(5, 40), min_size=1, max_size=12))
    deliveries = [{"days": sum(gaps[: count + 1])} for count in range(len(gaps))]
    advance = draw(st.sampled_from([None, "0.01", "33.3333"])) if method is Method.DELIVERY_FIRST else None
    stated = figures(
        method,
        draw(st.integers(0, 5)),
        deliveries=deliveries,
        advance_percent=advance,
        advance_days=3,
        penalty_percent="0.5",
    )
    return stated, draw(st.integers(1, 10**12)), draw(st.integers(1, 10**9))


def acts_for(dues, side, delay=0):
    return [
        Act(order, one.day + (day(delay) - DAY_0), one.amount)
        for order, one in enumerate(dues)
        if one.side is side
    ]


@given(deals())
def test_the_plan_adds_up_and_keeping_to_it_changes_no_date_and_costs_nothing(deal):
    stated, total, quantity = deal
    plan = scheduled_dues(stated, DAY_0, total, quantity, History())
    assert [sum(one.amount for one in plan if one.side is side) for side in Side] == [total, quantity]
    assert plan[0].binds
    deliveries = acts_for(plan, Side.SELLER)
    done = scheduled_dues(
        stated, DAY_0, total, quantity, History(acts_for(plan, Side.BUYER), deliveries, deliveries)
    )
    assert [(one.day, one.amount, one.left) for one in done] == [(one.day, one.amount, 0) for one in plan]
    assert penalty_minor(stated, total, done, day(4000)) == 0


@given(deals(), st.integers(1, 400))
def test_a_seller_that_is_late_throughout_pays_for_each_day_up_to_the_total(deal, delay):
    stated, total, quantity = deal
    stated = figures(deliveries=stated.deliveries, penalty_percent="0.5")
    late = acts_for(scheduled_dues(stated, DAY_0, total, quantity, History()), Side.SELLER, delay)
    dues = scheduled_dues(stated, DAY_0, total, quantity, History((), late, late))
    owed = penalty_minor(stated, total, [one for one in dues if one.side is Side.SELLER], None)
    assert owed == min(int(Decimal(total) * delay / 200 + Decimal("0.5")), total)
