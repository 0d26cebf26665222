from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.procurement import bidding
from auctions.procurement.bidding import Direction, Extension, Offer
from core.base.refusal import Refusal
from tests.support.world import at, refusal_of

DOWN, UP = Direction.DESCENDING, Direction.ASCENDING
OPENS, CLOSES, TICK = at("2026-03-31 10:00"), at("2026-03-31 11:00"), timedelta.resolution
EXTENSION = Extension(timedelta(minutes=3), timedelta(minutes=5), 3)


def verdict(check, *arguments):
    try:
        check(*arguments)
    except Refusal as refusal:
        return refusal.code
    return "accepted"


@pytest.mark.rule("GEN-3")
def test_the_window_includes_its_start_and_excludes_its_end():
    moments = (OPENS - TICK, OPENS, CLOSES - TICK, CLOSES)
    verdicts = [verdict(bidding.check_time, now, OPENS, CLOSES) for now in moments]
    assert verdicts == ["bidding_not_open", "accepted", "accepted", "bid_late"]


@pytest.mark.rule("PRO-9", "PRO-15")
@pytest.mark.parametrize(
    ("direction", "price", "expected"),
    [
        (DOWN, 0, "not_positive"),
        (DOWN, 1, "accepted"),
        (DOWN, 999, "accepted"),
        (DOWN, 1000, "not_below_start"),
        (UP, -1, "not_positive"),
        (UP, 1000, "not_above_start"),
        (UP, 1001, "accepted"),
    ],
)
def test_a_bid_is_above_zero_and_strictly_better_than_the_start(direction, price, expected):
    assert verdict(bidding.check_price, direction, 1000, price) == expected


@pytest.mark.rule("PRO-9")
@pytest.mark.parametrize(("direction", "enough", "short"), [(DOWN, 890, 891), (UP, 910, 909)])
def test_a_step_is_measured_from_the_bidders_own_last_bid(direction, enough, short):
    assert verdict(bidding.check_step, direction, 10, 900, enough) == "accepted"
    assert refusal_of(bidding.check_step, direction, 10, 900, short).code == "step_too_small"
    assert verdict(bidding.check_step, direction, 10, None, short) == "accepted"
    assert verdict(bidding.check_step, direction, 0, enough, short) == "accepted"


@pytest.mark.rule("PRO-10")
@pytest.mark.parametrize(
    ("left", "used", "added_minutes"),
    [(timedelta(minutes=3) + TICK, 0, 0), (timedelta(minutes=3), 0, 5), (TICK, 2, 5), (TICK, 3, 0)],
)
def test_a_lead_in_the_last_three_minutes_adds_five_at_most_three_times(left, used, added_minutes):
    closes_at = bidding.close_after_lead(EXTENSION, used, CLOSES - left, CLOSES)
    assert closes_at == CLOSES + timedelta(minutes=added_minutes)


def test_a_bid_is_far_from_the_set_share_on():
    assert [bidding.is_far(DOWN, 1000, price, 20) for price in (801, 800, 1200)] == [False, True, False]
    assert [bidding.is_far(UP, 1000, price, 20) for price in (1199, 1200, 800)] == [False, True, False]


@pytest.mark.rule("PRO-11", "PRO-12", "PRO-15")
@given(st.sampled_from(Direction), st.lists(st.tuples(st.sampled_from("ABCD"), st.integers(1, 6))), st.data())
def test_the_ranking_agrees_with_a_board_that_is_kept_bid_by_bid(direction, bids, data):
    def beats(price, other):
        return price < other if direction is DOWN else price > other

    offers, board = [Offer(bidder, price, arrival) for arrival, (bidder, price) in enumerate(bids)], []
    for offer in offers:
        best = board[0].price_minor if board else None
        own = [old for old in board if old.bidder == offer.bidder]
        if not own or beats(offer.price_minor, own[0].price_minor):
            board = [old for old in board if old not in own]
            board.insert(sum(not beats(offer.price_minor, old.price_minor) for old in board), offer)
        assert bidding.takes_lead(direction, best, offer.price_minor) == (board[0] is offer)

    ranked = bidding.ranking(direction, data.draw(st.permutations(offers)))
    assert ranked == board
    assert bidding.winner(ranked) == (board[0] if len({bidder for bidder, _price in bids}) > 1 else None)
