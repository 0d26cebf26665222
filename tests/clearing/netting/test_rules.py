from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.netting.rules import MONEY_ASSET, Trade, cut_to_fit, net

pytestmark = pytest.mark.rule("CLR-7")


def trade(buyer, seller, count, each=1000, asset="x", fee="0"):
    return Trade(buyer, seller, asset, count, count * each, Decimal(fee), count)


def test_the_newest_deals_go_first_and_the_rest_are_netted_again():
    trades = [trade(1, 2, 5), trade(1, 2, 3), trade(2, 3, 8), trade(1, 3, 2)]
    has = {(1, MONEY_ASSET): 6500, (3, "x"): 10}
    cut = cut_to_fit(trades, lambda account, asset: has.get((account, asset), 0))
    # The second party was to pay with the first one's money.
    assert [(one.standing, one.buyer_short) for one in cut] == [(5, False), (1, True), (6, True), (0, True)]


@st.composite
def trades(draw):
    buyer, seller = draw(st.permutations([1, 2, 3, 4]))[:2]
    count = draw(st.integers(1, 30))
    return Trade(
        buyer,
        seller,
        draw(st.sampled_from("xy")),
        count,
        draw(st.integers(count, 10**5)),
        Decimal("0.05"),
        count,
    )


_KEYS = st.tuples(st.integers(1, 4), st.sampled_from([MONEY_ASSET, "x", "y"]))


@settings(max_examples=200)
@given(st.lists(trades(), max_size=10), st.dictionaries(_KEYS, st.integers(0, 60)))
def test_net_positions_sum_to_zero_and_everybody_can_meet_what_stands(made, holdings):
    def has(account, asset):
        return holdings.get((account, asset), 0) * (3000 if asset == MONEY_ASSET else 1)

    cut = cut_to_fit(made, has)
    for positions in (net(made), net(cut)):
        assert [
            sum(units for key, units in positions.items() if key[1] == asset) for asset in ("", "x", "y")
        ] == [0, 0, 0]
    assert all(has(*key) + units >= 0 for key, units in net(cut).items())
    assert all((one.standing < one.agreed) == (one.buyer_short or one.seller_short) for one in cut)
    assert cut == made or any(has(*key) + units < 0 for key, units in net(made).items())
