from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.derivatives import rules

pytestmark = pytest.mark.rule("DER-2", "DER-3")
amounts = st.dictionaries(st.integers(1, 6), st.integers(0, 10**9))


@pytest.mark.parametrize(
    ("held", "buying", "selling", "future", "option"),
    [(0, 3, 2, 3, 2), (5, 0, 5, 5, 0), (5, 0, 12, 7, 7), (-4, 4, 0, 4, 4), (-4, 10, 1, 6, 5)],
)
def test_the_worse_side_of_a_position_and_its_orders_is_backed(held, buying, selling, future, option):
    assert [rules.exposed_units(held, buying, selling, is_future=one) for one in (True, False)] == [
        future,
        option,
    ]


def test_an_average_halfway_between_ticks_goes_up():
    assert [rules.on_tick(weighted, 2, 10) for weighted in (209, 210, 211)] == [100, 110, 110]


@given(amounts, amounts)
def test_pairing_moves_the_smaller_side_and_takes_no_more_than_anybody_has(givers, takers):
    given_, taken = Counter(), Counter()
    for giver, taker, amount in rules.pair_off(givers, takers):
        assert amount > 0
        given_[giver] += amount
        taken[taker] += amount
    assert given_ <= Counter(givers) and taken <= Counter(takers)
    assert given_.total() == min(sum(givers.values()), sum(takers.values()))


@given(st.integers(1, 10**10), amounts, amounts)
def test_a_loss_goes_to_the_own_part_then_the_fund_then_the_gains(unpaid, fund, gains):
    met = rules.waterfall(unpaid, 1, fund, gains)
    from_fund = sum(met.from_fund.values())
    assert Counter(met.from_fund) <= Counter(fund) and Counter(met.withheld) <= Counter(gains)
    assert met.from_fund.get(1, 0) == min(unpaid, fund.get(1, 0))
    assert from_fund == min(unpaid, sum(fund.values()))
    assert sum(met.withheld.values()) == min(unpaid - from_fund, sum(gains.values()))
