from datetime import UTC, date, time

import pytest
from msgspec.structs import replace

from auctions.book.orders import CancelOrder
from core.reference.instruments.listing import ListInstrument
from core.reference.rulebook_versions import PublishRulebook
from core.reference.sessions.decisions import AnnounceSession, EndSession
from core.reference.sessions.queries import list_sessions, show_market
from core.reference.working_days import SetWorkingDay
from core.store.paging import PageQuery
from tests.support.trading import (
    CLOSING,
    OPENING,
    WHEAT,
    change_rules,
    commodity,
    current,
    depth,
    open_book,
    order,
    refused_order,
    shipped,
    trade_from_ten,
)
from tests.support.world import ALPHA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("BOOK-10")

EVENING = AnnounceSession(date(2026, 3, 16), time(17), time(19), "Harvest")


def sessions(world):
    return [(one.day.day, one.state) for one in reversed(world.ask(None, list_sessions, PageQuery()).items)]


def next_opening(world):
    return world.ask(None, show_market).hours.opens_at


@pytest.mark.rule("BOOK-9", "GEN-3")
def test_a_session_includes_its_opening_and_its_close_cancels_every_order(world):
    world.do(OPERATOR, ListInstrument(WHEAT, commodity()))
    world.clock.move_to(at("2026-03-16 09:59:59.999999"))
    assert refused_order(world, ALPHA, "sell", 1, 100).code == "market_closed"
    world.clock.move_to(OPENING)
    resting = order(world, ALPHA, "sell", 1, 100)
    world.clock.move_to(at("2026-03-16 16:59:59.999999"))
    stop = order(world, ALPHA, "sell", 1, kind="stop", stop=95)

    world.clock.move_to(CLOSING)
    assert refused_order(world, BUYER, "buy", 1, 100).code == "market_closed"
    assert [current(world, one).ending for one in (resting, stop)] == ["session_ended"] * 2
    assert (world.money(ALPHA)[1], next_opening(world)) == ("0.00", at("2026-03-17 10:00"))
    assert world.denied(None, show_market, "moon\x00").code == "no_such_market"
    assert world.refused(OPERATOR, replace(EVENING, market="moon\x00")).code == "no_such_market"


@pytest.mark.rule("GEN-2")
def test_sessions_follow_the_calendar(one_world):
    world = one_world
    open_book(world)
    world.move_to(at("2026-03-20 17:00"))
    assert next_opening(world) == at("2026-03-26 10:00"), "after the weekend and Nauryz"
    world.do(OPERATOR, SetWorkingDay(date(2026, 3, 21), True, "Decree"))
    world.do(OPERATOR, SetWorkingDay(date(2026, 3, 26), False, "Decree"))
    world.move_to(at("2026-03-21 10:00"))
    assert order(world, ALPHA, "sell", 1, 100).status == "open"
    world.move_to(at("2026-03-26 10:00"))
    assert refused_order(world, ALPHA, "sell", 1, 100).code == "market_closed"


def test_orders_outlive_a_break(one_world):
    world = one_world
    change_rules(world, ("least_hours", "break_from = 12:00:00\nbreak_until = 13:00:00\nleast_hours"))
    trade_from_ten(world)
    world.move_to(at("2026-03-19 11:59:59"))
    _kept, cancelled = order(world, ALPHA, "sell", 1, 100), order(world, ALPHA, "sell", 1, 101)
    for moment in ("12:00", "12:59:59"):
        world.move_to(at(f"2026-03-19 {moment}"))
        assert refused_order(world, BUYER, "buy", 1, 100).code == "market_on_break"
    world.do(ALPHA.trader, CancelOrder(cancelled.id))
    world.move_to(at("2026-03-19 13:00"))
    assert order(world, BUYER, "buy", 2, 101).filled == 1


def test_the_trading_day_lasts_five_hours_or_more(one_world):
    def closing(moment):
        source = shipped()
        return PublishRulebook(source.replace("17:00:00", moment), date(2026, 3, 19))

    assert "least_hours" in str(one_world.refused(OPERATOR, closing("14:59:59")))
    one_world.do(OPERATOR, closing("15:00:00"))
    one_world.move_to(at("2026-03-19 09:00"))
    assert one_world.ask(None, show_market).hours.closes_at == at("2026-03-19 15:00")


def test_a_special_session_takes_hours_that_no_other_has(one_world):
    world = one_world
    world.move_to(OPENING)
    for changes, code in (
        ({"opens": time(16, 59)}, "sessions_overlap"),
        ({"day": date(2026, 3, 17), "opens": time(9), "closes": time(10, 1)}, "sessions_overlap"),
        ({"closes": time(17)}, "bad_hours"),
        ({"opens": time(8), "closes": time(10)}, "bad_hours"),
        ({"opens": time(17, tzinfo=UTC)}, "zoned_time"),
        ({"day": date(2026, 3, 15)}, "date_out_of_range"),
    ):
        assert world.refused(OPERATOR, replace(EVENING, **changes)).code == code
    assert world.refused(ALPHA.trader, EVENING).code == "forbidden"
    open_book(world)
    world.do(OPERATOR, EVENING)
    assert world.refused(OPERATOR, EVENING).code == "sessions_overlap"
    world.do(OPERATOR, replace(EVENING, day=date(2026, 3, 22), opens=time(11)))

    order(world, ALPHA, "sell", 1, 100)
    world.move_to(CLOSING)
    assert depth(world) == ([], []), "the regular session's orders end with it"
    assert order(world, ALPHA, "sell", 1, 100).status == "open"
    world.move_to(at("2026-03-22 11:00"))
    assert order(world, ALPHA, "sell", 1, 100).status == "open"
    assert sessions(world) == [(16, "closed"), (16, "closed"), (22, "open")]


def test_the_operator_ends_a_session_early_or_cancels_a_special_one(one_world):
    world = one_world
    open_book(world)
    regular, special = world.ask(None, show_market).session_id, world.do(OPERATOR, EVENING).id
    resting = order(world, ALPHA, "sell", 1, 100)
    assert world.refused(OPERATOR, EndSession(regular, "")).code == "required"
    for session_id in (regular, special):
        world.do(OPERATOR, EndSession(session_id, "Power cut"))
        assert world.refused(OPERATOR, EndSession(session_id, "Again")).code == "session_over"
    assert (current(world, resting).ending, next_opening(world)) == ("session_ended", at("2026-03-17 10:00"))
    assert sessions(world) == [(16, "closed"), (16, "cancelled")]


@pytest.mark.rule("GEN-3")
def test_after_an_outage_the_old_session_is_closed_and_missed_ones_are_not_held(one_world):
    world = one_world
    open_book(world)
    world.do(OPERATOR, EVENING)
    order(world, ALPHA, "sell", 200, 105), order(world, BUYER, "buy", 100, 105)
    world.restart(down_until=at("2026-03-18 11:00"))

    assert sessions(world) == [(16, "closed"), (16, "missed"), (18, "open")]
    assert (depth(world), world.money(ALPHA)) == (([], []), ("999998.95", "105.00"))
    assert order(world, ALPHA, "sell", 1, 126).status == "open", "the corridor has moved with Monday's price"
    assert world.exchange.audit() == []
