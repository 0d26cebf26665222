from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.allocation import Bid, Method, allot
from core.reference.rulebooks.securities import Tie

BIDS = {
    "A": (98.5, 300),
    "B": (98.4, 250),
    "C": (98.3, 200),
    "D": (98.3, 100),
    "E": (98.3, 100),
    "F": (98.1, 500),
}


def allotted(bids, **method):
    stated = [Bid(price and round(price * 10**6), lots) for price, lots in bids.values()]
    outcome = allot(stated, Method(**method))
    return {
        name: (lots, price)
        for name, lots, price in zip(bids, outcome.lots, outcome.prices, strict=True)
        if lots
    }


@pytest.mark.rule("PLC-5")
def test_three_equal_bids_share_by_largest_remainder_then_time():
    assert allot([Bid(100, 100)] * 3, Method(volume=100)).lots == [34, 33, 33]
    assert allot([Bid(100, 100)] * 3, Method(volume=150, tie=Tie.TIME)).lots == [100, 50, 0]


@pytest.mark.rule("PLC-4", "PLC-6")
def test_non_competitive_bids_share_their_quota_at_the_average():
    assert allotted(BIDS | {"N1": (None, 150), "N2": (None, 100)}, volume=1000, quota=200) == {
        "A": (300, 98_500_000),
        "B": (250, 98_400_000),
        "C": (125, 98_300_000),
        "D": (63, 98_300_000),
        "E": (62, 98_300_000),
        "N1": (120, 98_406_300),
        "N2": (80, 98_406_300),
    }


@pytest.mark.rule("PLC-7")
def test_unused_quota_rolls_over_or_stays_unplaced():
    bids = BIDS | {"N1": (None, 150)}
    rolled = allotted(bids, volume=1000, quota=200, rollover=True)
    assert [rolled[name][0] for name in "CDE"] == [150, 75, 75]
    assert rolled["N1"] == (150, 98_400_000)
    assert sum(lots for lots, _price in allotted(bids, volume=1000, quota=200).values()) == 950


@pytest.mark.rule("PLC-6")
def test_nothing_is_placed_without_a_competitive_fill():
    assert allotted({"N": (None, 100)}, volume=1000, quota=200, rollover=True) == {}
    assert allotted({"A": (98, 100), "N": (None, 100)}, volume=1000, quota=200, cut_off=99 * 10**6) == {}


@pytest.mark.rule("PLC-10")
def test_a_rate_auction_gives_all_the_cut_off():
    bids = {"A": (9.5, 400), "B": (10, 500), "C": (9.75, 300), "D": (10, 200)}
    found = allotted(bids, volume=1000, lowest_first=True, uniform=True, tie=Tie.TIME)
    assert found == {"A": (400, 10**7), "B": (300, 10**7), "C": (300, 10**7)}


_PRICES = st.integers(95, 100).map(lambda price: price * 10**6)
_BIDS = st.one_of(
    st.builds(Bid, st.none() | _PRICES, st.integers(1, 400), st.none()),
    st.builds(Bid, st.none(), st.none(), st.integers(1, 40_000)),
)


@st.composite
def methods(draw):
    volume = draw(st.integers(1, 1500))
    flags = {name: draw(st.booleans()) for name in ("lowest_first", "uniform", "rollover")}
    lots_for = {"lots_for": lambda money, price: money * 10**6 // price}
    return Method(
        volume=volume,
        quota=draw(st.integers(0, volume - 1)),
        tie=draw(st.sampled_from(Tie)),
        **flags,
        **lots_for,
    )


@pytest.mark.rule("PLC-4", "PLC-5", "PLC-6", "PLC-7")
@settings(max_examples=400)
@given(st.lists(_BIDS, max_size=12), methods())
def test_an_allotment_is_within_its_limits_fills_what_it_can_and_favours_the_better_price(bids, method):
    outcome = allot(bids, method)
    rows = list(zip(bids, outcome.lots, outcome.prices, strict=True))
    competitive = [(bid, lots) for bid, lots, _price in rows if bid.price]
    placed, others = sum(outcome.lots), sum(lots for bid, lots, _price in rows if bid.price is None)
    assert placed <= method.volume
    assert others <= method.quota
    for bid, lots, price in rows:
        assert 0 <= lots <= bid.lots if bid.lots else lots * price <= bid.money_minor * 10**6
    if competitive and not any(bid.money_minor for bid in bids):
        assert others == min(method.quota, sum(bid.lots for bid in bids if bid.price is None))
        room = method.volume - (others if method.rollover else method.quota)
        assert placed - others == min(room, sum(bid.lots for bid, _lots in competitive))
    ranked = sorted(competitive, key=lambda one: one[0].price, reverse=not method.lowest_first)
    for (better, its_lots), (worse, lots) in combinations(ranked, 2):
        assert better.price == worse.price or Fraction(its_lots, better.lots) >= Fraction(lots, worse.lots)
