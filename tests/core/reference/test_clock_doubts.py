from datetime import timedelta

import pytest

from core.reference.clock_doubts import ConfirmTime
from core.reference.condition import show_condition
from core.store.exchange_time import ClockBounds
from core.store.writer import ClockInDoubt
from tests.core.store.test_deadlines import outages
from tests.support.site import served
from tests.support.trading import OPENING, open_book, order
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR, at

pytestmark = pytest.mark.rule("GEN-12")
WATCHED = {"longest_silence": timedelta(seconds=30)}
FAR = OPENING + timedelta(days=40)


def trading(world):
    open_book(world)
    order(world, ALPHA, "sell", 2, 100)
    order(world, BETA, "buy", 1, 100)
    world.restart(**WATCHED)
    return world


def stands_still(world):
    try:
        order(world, BETA, "buy", 1, 99)
    except ClockInDoubt:
        return world.ask(OPERATOR, show_condition).clock is not None
    return False


def closed(world):
    return [
        world.count(one) for one in ("trading_session WHERE state = 'closed'", "closed_day", "publication")
    ]


def test_a_jump_closes_and_publishes_nothing_and_trading_goes_on_once_the_clock_is_back(world):
    trading(world).move_to(FAR)
    assert (stands_still(world), closed(world)) == (True, [0, 0, 0])
    assert world.ask(None, lambda context: context.now) == OPENING
    assert "clock has jumped" in world.notices(OPERATOR)[0]

    world.move_to(OPENING + timedelta(seconds=10))
    assert order(world, BETA, "buy", 1, 100).status == "filled"
    assert outages(world) == [(OPENING, OPENING + timedelta(seconds=10))]
    assert (closed(world), world.exchange.audit()) == ([0, 0, 0], [])


def test_a_doubt_outlasts_a_restart_and_only_the_operator_who_states_the_same_time_ends_it(world):
    later = OPENING + timedelta(days=1)
    trading(world).move_to(later)
    world.restart(**WATCHED)
    assert stands_still(world)
    assert world.refused(CLEARING, ConfirmTime(later)).code == "forbidden"
    assert world.refused(OPERATOR, ConfirmTime(later - timedelta(seconds=121))).code == "clock_differs"
    assert world.refused(OPERATOR, ConfirmTime(later.replace(tzinfo=None))).code == "no_offset"
    assert closed(world) == [0, 0, 0]

    world.do(OPERATOR, ConfirmTime(later - timedelta(seconds=120)))
    world.wait(seconds=0)
    assert (stands_still(world), closed(world), outages(world)) == (False, [1, 1, 1], [(OPENING, later)])
    assert world.refused(OPERATOR, ConfirmTime(later)).code == "clock_trusted"
    assert world.exchange.audit() == []


@pytest.mark.parametrize(("minutes", "is_doubted"), [(9, False), (11, True), (-9, False), (-11, True)])
def test_the_bound_holds_both_ways(one_world, minutes, is_doubted):
    trading(one_world).restart(clock_bounds=ClockBounds(jump=timedelta(minutes=10)))
    one_world.wait(minutes=minutes)
    assert stands_still(one_world) == is_doubted


@pytest.mark.parametrize(("longer", "days_closed"), [(timedelta(), 5), (timedelta(microseconds=1), 0)])
def test_at_start_up_a_stop_of_over_a_week_is_doubted(one_world, longer, days_closed):
    trading(one_world).restart(down_until=OPENING + timedelta(days=7) + longer, **WATCHED)
    assert (one_world.exchange.writer.time.in_doubt, one_world.count("closed_day")) == (
        not days_closed,
        days_closed,
    )


def test_the_operator_logs_in_finds_it_on_the_desk_and_in_the_metrics_and_confirms(one_world):
    trading(world := one_world).move_to(at("2026-03-17 11:00"))
    with served(world) as site:
        sent = {"account": BETA.account, "instrument": "WHEAT", "side": "buy", "price": "99", "quantity": "1"}
        refused = site.api(BETA.trader).post("/orders", json=sent)
        assert (refused.status_code, refused.json()["code"]) == (503, "clock_in_doubt")
        operator, api = site.reader(OPERATOR), site.api(OPERATOR)
        assert "/service/time" in operator.get("/desk").text
        assert "birzha_clock_in_doubt 1.0" in api.get(f"{site.address}/metrics").text
        assert api.get("/service").json()["clock"]["jumped_to"] == "2026-03-17T06:00:00Z"
        assert api.post("/service/time", json={"now": "2026-03-16T10:00:00+05:00"}).status_code == 409
        operator.send("/service/time", day="2026-03-17", time="11:00")
        assert "In order" in site.reader(OPERATOR).get("/service").text
        assert site.api(BETA.trader).post("/orders", json=sent).status_code == 201
