import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.tenders import ranges
from auctions.tenders.items import check_spread, grouped, spread
from tests.support.tenders import item
from tests.support.world import refusal_of

pytestmark = pytest.mark.rule("TND-2")


@given(st.lists(st.integers(1, 10**12), min_size=1, max_size=40), st.fractions(0, 1))
def test_a_price_is_spread_in_proportion_to_the_tiyn(starts, part):
    total = int(sum(starts) * part)
    shares = spread(starts, total)
    check_spread(starts, shares, total)
    assert all(
        abs(share * sum(starts) - start * total) < sum(starts)
        for share, start in zip(shares, starts, strict=True)
    )


def test_leftover_tiyn_go_by_largest_remainder_and_then_by_order():
    assert (spread([100, 100, 100], 200), spread([100, 200, 400], 100)) == ([67, 67, 66], [14, 29, 57])


@pytest.mark.parametrize(
    ("shares", "code"), [([301, 499], "above_start_price"), ([300, 501], "bad_spread"), ([800], "bad_spread")]
)
def test_a_spread_adds_up_and_keeps_under_each_start_price(shares, code):
    assert refusal_of(check_spread, [300, 700], shares, 800).code == code


@pytest.mark.rule("TND-1")
def test_lots_go_by_place_and_kind_and_the_most_alike_are_put_together_first():
    items = [item("", 1051, 1, 1), item("", 2221, 1, 1), item("", 1084, 1, 1), item("", 1051, 1, 1, "Astana")]
    assert [grouped(items, most) for most in (4, 3, 2, 1)] == [
        [[0], [1], [2], [3]],
        [[0, 2], [1], [3]],
        [[0, 1, 2], [3]],
        [[0, 1, 2, 3]],
    ]
    assert list(map(len, grouped(items[:1] * 501, 1))) == [500, 1]


@given(st.sets(st.integers(1, 200)))
def test_lots_read_back_as_they_are_written(numbers):
    assert ranges.parsed(ranges.spelled(numbers)) == sorted(numbers)


@pytest.mark.parametrize("typed", ["0", "3-1", "201", "1-2-3", "one"])
def test_other_spellings_of_lots_are_refused(typed):
    assert refusal_of(ranges.parsed, typed).code == "bad_lots"
