from datetime import date, timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from arbitration.makers.contracts import AppointMaker, MakerTerms
from arbitration.makers.queries import list_scores
from arbitration.makers.scoring import Shift, quoted_time
from arbitration.membership.registers import register_of_makers
from core.base.money import RATE
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.store.paging import PageQuery
from tests.support.oversight import look_over
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, OPERATOR, START, at

TERMS = MakerTerms(
    ALPHA.member, WHEAT, date(2026, 3, 16), date(2026, 3, 31), Decimal(2), Decimal(10), Decimal(50)
)


@pytest.mark.rule("ARB-7", "MEM-7")
def test_a_day_is_scored_on_spread_size_and_time_without_the_halts(world):
    open_book(world)
    contract = world.do(OPERATOR, AppointMaker(TERMS)).id
    assert world.refused(OPERATOR, AppointMaker(TERMS)).code == "contracts_overlap"
    order(world, ALPHA, "buy", 10, "99")
    order(world, ALPHA, "sell", 10, "101.01")
    world.move_to(at("2026-03-16 11:00"))
    order(world, ALPHA, "sell", 10, "101")
    world.move_to(at("2026-03-16 12:00"))
    world.do(OPERATOR, HaltTrading("A check", WHEAT))
    world.move_to(at("2026-03-16 13:00"))
    world.do(OPERATOR, ResumeTrading("Done", WHEAT))
    world.move_to(at("2026-03-16 15:00"))
    order(world, BETA, "sell", 1, "99")
    look_over(world)
    world.wait(hours=10)
    look_over(world)
    scores = world.ask(ALPHA.trader, list_scores, contract, PageQuery()).items[::-1]
    assert [(one.trading_seconds // 60, one.quoted_seconds // 60, one.kept) for one in scores] == [
        (360, 180, True),
        (420, 0, False),
    ]
    assert world.denied(BETA.trader, list_scores, contract, PageQuery()).code == "not_found"
    assert [one.member for one in world.ask(None, register_of_makers, PageQuery()).items] == ["ALPHA Brokers"]


@pytest.mark.rule("ARB-7")
@given(
    st.lists(
        st.tuples(
            st.integers(0, 20), st.integers(1, 20), st.booleans(), st.integers(1, 4), st.integers(1, 6)
        ),
        max_size=8,
    )
)
def test_the_quoted_time_is_what_a_look_each_minute_finds(orders):
    def minute(n):
        return START + timedelta(minutes=n)

    def price(is_buy, away):
        return 100 - away if is_buy else 100 + away

    def is_quoted(n):
        def reach(side):
            live = [
                (away, units)
                for start, life, is_buy, away, units in orders
                if is_buy == side and start <= n < start + life
            ]
            return next(
                (
                    price(side, far)
                    for far in range(1, 5)
                    if sum(units for away, units in live if away <= far) >= 5
                ),
                None,
            )

        bid, ask = reach(True), reach(False)
        return bool(bid and ask) and 100 * (ask - bid) <= 2 * (ask + bid)

    shifts = [
        Shift(minute(when), is_buy, price(is_buy, away), change)
        for start, life, is_buy, away, units in orders
        for when, change in ((start, units), (start + life, -units))
    ]
    assert quoted_time(shifts, [(minute(2), minute(30))], 5, 4 * RATE.one) == timedelta(
        minutes=sum(map(is_quoted, range(2, 30)))
    )


@pytest.mark.rule("ARB-7")
@pytest.mark.parametrize(
    ("first", "last", "overlaps"), [(17, 19, False), (17, 20, True), (25, 27, True), (26, 27, False)]
)
def test_contracts_may_touch_but_not_share_a_day(one_world, first, last, overlaps):
    def contract(first, last):
        return AppointMaker(replace(TERMS, first_day=date(2026, 3, first), last_day=date(2026, 3, last)))

    open_book(world := one_world)
    world.do(OPERATOR, contract(20, 25))
    if overlaps:
        assert world.refused(OPERATOR, contract(first, last)).code == "contracts_overlap"
    else:
        assert world.do(OPERATOR, contract(first, last)).id == 2
