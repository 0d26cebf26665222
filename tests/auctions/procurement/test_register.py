from datetime import UTC, datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.procurement.bidding import Direction
from auctions.procurement.register import COLUMNS, Result, recompute, register_rows
from core.base.refusal import Refusal
from core.base.sheets.writing import write_csv, write_xlsx

NOON = datetime(2025, 3, 3, 12, tzinfo=UTC)


def register(*rows):
    return "\n".join([",".join(COLUMNS), *rows]).encode()


@pytest.mark.rule("PRO-12")
def test_the_lowest_price_wins_in_each_of_several_interleaved_auctions():
    outcome = recompute(
        register(
            "Z,100,a,10:00,90",
            "A,50,a,09:00,40",
            "Z,100.00,b,10:01,89.99",
            "A,50,b,09:01,45",
            "Z,100,b,10:02,95",
        )
    )
    assert outcome.results == [Result("Z", "b", Decimal("89.99")), Result("A", "a", Decimal(40))]
    assert (outcome.refused, outcome.warnings) == ([], [])


@pytest.mark.rule("PRO-12")
def test_the_earlier_row_wins_a_tie_whatever_the_times_say():
    outcome = recompute(register("A,100,b,03.03.2025 10:05,90", "A,100,a,03.03.2025 10:00,90"))
    assert outcome.results[0].winner == "b"
    assert "At line 3, column “time”: The time is earlier" in str(outcome.warnings[0])


def test_times_are_compared_as_instants_where_they_can_be():
    rows = ("A,9,a,2025-03-03T12:00+05:00,1", "A,9,b,2025-03-03T08:00Z,2", "A,9,c,2025-03-03T01:00,3")
    assert recompute(register(*rows)).warnings == []


@pytest.mark.rule("PRO-11")
def test_an_auction_with_fewer_than_two_bidders_has_failed():
    outcome = recompute(register("A,100,a,10:00,90", "A,100,a,10:01,80", "B,100,,,"))
    assert outcome.results == [Result("A", None, None), Result("B", None, None)]


@pytest.mark.rule("PRO-9", "PRO-11", "GEN-1")
@pytest.mark.parametrize(
    ("price", "code", "rule"),
    [
        ("100.00", "not_below_start", "PRO-9"),
        ("0", "not_positive", "PRO-9"),
        ("-5", "not_positive", "PRO-9"),
        ("50.005", "too_many_decimals", "GEN-1"),
        ("100000000000000", "too_large", "GEN-1"),
    ],
)
def test_a_refused_bid_counts_for_nothing(price, code, rule):
    outcome = recompute(register("A,100,a,10:00,99.99", f"A,100,b,10:01,{price}"))
    assert outcome.results == [Result("A", None, None)]
    assert [(refused.line, refused.code, refused.rule) for refused in outcome.refused] == [(3, code, rule)]


@pytest.mark.rule("PRO-15")
@pytest.mark.parametrize(
    ("column", "asked"), [("", Direction.ASCENDING), ("Ascending", None), ("ascending", Direction.ASCENDING)]
)
def test_a_sellers_auction_runs_upwards(column, asked):
    bids = ("a,10:00,100", "b,10:01,100.01", "c,10:02,120")
    outcome = recompute(register(*(f"A,100,{bid},{column}" for bid in bids)), asked)
    assert outcome.results == [Result("A", "c", Decimal(120))]
    assert [refused.rule for refused in outcome.refused] == ["PRO-15"]


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("A,101,b,10:01,80", "two_start_prices", "start_price"),
        ("B,0,b,10:01,80", "not_positive", "start_price"),
        ("B,100.005,b,10:01,80", "too_many_decimals", "start_price"),
        ("A,100,b,10:01,80,ascending", "two_directions", "direction"),
        ("A,100,b,10:01,80,50", "not_a_direction", "direction"),
        ("A,100,b,10:01,cheap", "not_a_number", "price"),
        ("A,100,b,later,80", "not_a_date", "time"),
        ("A,100,b,10:01,", "empty_cell", "price"),
        ("A,100,,10:01,80", "empty_cell", "bidder"),
        (",100,b,10:01,80", "empty_cell", "auction"),
    ],
)
def test_an_unreadable_row_stops_the_recomputation(row, code, column):
    with pytest.raises(Refusal) as refused:
        recompute(register("A,100,a,10:00,90.50", row))
    assert (refused.value.line, refused.value.code, refused.value.field) == (3, code, column)


@pytest.mark.rule("GEN-1", "PRO-15")
@pytest.mark.parametrize("write", [write_csv, write_xlsx])
def test_an_exported_register_gives_the_published_result(write):
    top = Decimal("99999999999999.99")
    bids = [("Астық", NOON, top - Decimal("0.01")), ("=Rye", NOON, top)]
    empty = register_rows("B", Direction.DESCENDING, Decimal(5), [])
    assert empty == [["B", Decimal(5), None, None, None, "descending"]]
    outcome = recompute(write(COLUMNS, register_rows("A", Direction.ASCENDING, Decimal(1), bids) + empty))
    assert outcome.results == [Result("A", "=Rye", top), Result("B", None, None)]


@pytest.mark.rule("PRO-9", "PRO-11", "PRO-12", "PRO-15")
@settings(derandomize=True, deadline=None)
@given(st.sampled_from(Direction), st.lists(st.tuples(st.sampled_from("abc"), st.integers(-1, 10))))
def test_the_first_of_the_best_valid_bids_wins(direction, bids):
    rows = register_rows(
        "A", direction, Decimal(5), [(bidder, NOON, Decimal(price)) for bidder, price in bids]
    )
    allowed, best = (range(1, 5), min) if direction is Direction.DESCENDING else (range(6, 11), max)
    valid = [bid for bid in bids if bid[1] in allowed]
    expected = best(valid, key=lambda bid: bid[1]) if len(dict(valid)) > 1 else (None, None)
    outcome = recompute(write_csv(COLUMNS, rows))
    assert outcome.results == [Result("A", *expected)]
    assert len(outcome.refused) == len(bids) - len(valid)
