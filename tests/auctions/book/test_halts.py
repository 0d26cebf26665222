from decimal import Decimal

import pytest

from auctions.book.market_data import show_listed
from auctions.book.orders import AmendOrder, CancelOrder, PlaceOrders
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.reference.sessions.queries import list_halts, show_market
from core.store.paging import PageQuery
from tests.support.trading import (
    CLOSING,
    WHEAT,
    change_rules,
    current,
    depth,
    fills,
    open_book,
    order,
    refused_order,
    ticket,
    trade_from_ten,
)
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("BOOK-11")


def listed(world):
    return world.ask(None, show_listed, WHEAT)


def resume(world, limit=None):
    world.do(OPERATOR, ResumeTrading("Checked", WHEAT, limit and Decimal(limit)))


@pytest.mark.rule("BOOK-9")
def test_a_deal_past_the_limit_is_not_made_and_halts_the_instrument(world):
    open_book(world), open_book(world, "SUGAR")
    order(world, ALPHA, "sell", 1, 110)
    beyond, spare = order(world, ALPHA, "sell", 5, "110.01"), order(world, BETA, "sell", 5, 115)
    stopped = order(world, BUYER, "buy", 3, 111)
    assert (fills(stopped), stopped.ending) == (["1 @ 110.00"], "price_limit")
    assert listed(world).phase == "halted"
    assert "110.01" in world.notices(OPERATOR)[0]

    world.restart()
    assert refused_order(world, BUYER, "buy", 1, 100).code == "halted"
    assert world.refused(ALPHA.trader, AmendOrder(beyond.id, Decimal(110))).code == "halted"
    world.do(ALPHA.trader, AmendOrder(beyond.id, quantity=Decimal(4)))
    world.do(BETA.trader, CancelOrder(spare.id))
    assert order(world, BUYER, "buy", 1, 100, instrument="SUGAR").status == "open"

    assert world.refused(BUYER.trader, ResumeTrading("Please", WHEAT)).code == "forbidden"
    too_wide = ResumeTrading("Checked", WHEAT, Decimal("20.0001"))
    assert world.refused(OPERATOR, too_wide).code == "limit_outside_corridor"
    resume(world, 20)
    world.restart()
    assert listed(world).day.limits == (80, 120)
    assert fills(order(world, BUYER, "buy", 1, 111)) == ["1 @ 110.01"]
    assert world.exchange.audit() == []


def test_the_lower_limit_halts_too_and_again_if_it_is_not_widened(market):
    order(market, BUYER, "buy", 1, 90), order(market, BUYER, "buy", 1, "89.99")
    results = market.do(ALPHA.trader, PlaceOrders([ticket(ALPHA, "sell", 1, 85)] * 3))
    assert [one.order.ending for one in results[:2]] == ["filled", "price_limit"]
    assert results[2].refusal["code"] == "halted"
    resume(market)
    assert order(market, ALPHA, "sell", 1, 85).ending == "price_limit"
    assert [halt.halted for halt in market.ask(None, list_halts, PageQuery()).items] == [True, False, True]


@pytest.mark.rule("BOOK-3")
def test_fill_or_kill_halts_only_if_the_limit_is_its_one_obstacle(market):
    order(market, ALPHA, "sell", 1, 110), order(market, ALPHA, "sell", 1, 111)
    assert (order(market, BUYER, "buy", 3, 111, "fok").ending, listed(market).phase) == ("unfilled", "open")
    assert (order(market, BUYER, "buy", 2, 111, "fok").ending, listed(market).phase) == (
        "price_limit",
        "halted",
    )
    assert market.count("deal") == 0


@pytest.mark.rule("INS-2")
def test_the_bands_follow_the_last_traded_sessions_weighted_average(market):
    order(market, ALPHA, "sell", 3, 104), order(market, ALPHA, "sell", 1, 108)
    order(market, BUYER, "buy", 4, 108)
    assert (listed(market).day.limits, listed(market).change_percent) == ((90, 110), 8)

    # Shown before the opening, and unchanged by Tuesday, which has no deal.
    for moment in (CLOSING, at("2026-03-17 10:00"), at("2026-03-18 10:00")):
        market.move_to(moment)
        day = listed(market).day
        assert (day.reference_price, day.corridor, day.deals) == (105, (84, 126), 0)
        assert day.limits == (Decimal("94.5"), Decimal("115.5"))
    assert refused_order(market, BUYER, "buy", 1, 80).code == "outside_corridor"


@pytest.mark.rule("BOOK-5", "BOOK-10")
def test_stops_that_a_halt_caught_fire_only_when_trading_goes_on(one_world):
    world = one_world
    change_rules(world, ("least_hours", "break_from = 12:00:00\nbreak_until = 13:00:00\nleast_hours"))
    trade_from_ten(world)
    order(world, ALPHA, "sell", 1, 105), order(world, ALPHA, "sell", 9, 112)
    dropped, kept = (order(world, firm, "buy", 2, kind="stop", stop=105) for firm in (BETA, GAMMA))
    order(world, BUYER, "buy", 2, 112)
    assert current(world, kept).stop_state == "set_off"
    world.do(BETA.trader, CancelOrder(dropped.id))

    world.move_to(at("2026-03-19 12:00"))
    resume(world, 15)
    world.restart()
    assert (listed(world).phase, current(world, kept).filled) == ("break", 0)
    assert world.exchange.audit() == []
    world.move_to(at("2026-03-19 13:00"))
    assert (fills(current(world, kept)), current(world, dropped).filled) == (["2 @ 112.00"], 0)
    assert world.exchange.audit() == []


@pytest.mark.rule("BOOK-9")
def test_the_operator_halts_a_market_or_an_instrument_until_resuming_it(market):
    order(market, ALPHA, "sell", 1, 100)
    assert market.refused(OPERATOR, ResumeTrading("Why not")).code == "not_halted"
    assert market.refused(OPERATOR, HaltTrading(" ")).code == "required"
    assert market.refused(ALPHA.trader, HaltTrading("Flood")).code == "forbidden"
    market.do(OPERATOR, HaltTrading("Flood"))
    market.do(OPERATOR, HaltTrading("Bad harvest data", WHEAT))
    assert market.refused(OPERATOR, HaltTrading("Flood")).code == "already_halted"
    assert "Flood" in str(refused_order(market, BUYER, "buy", 1, 100))
    assert depth(market) == ([], ["1 @ 100.00"])

    market.move_to(CLOSING)
    assert market.refused(OPERATOR, ResumeTrading("Checked", WHEAT, Decimal(15))).code == "market_closed"
    market.move_to(at("2026-03-17 10:00"))
    assert market.ask(None, show_market).phase == "halted"
    assert market.refused(OPERATOR, ResumeTrading("Dry", limit_percent=Decimal(15))).field == "instrument"
    market.do(OPERATOR, ResumeTrading("Dry"))
    assert "Bad harvest data" in str(refused_order(market, BUYER, "buy", 1, 100))
    resume(market)
    assert order(market, BUYER, "buy", 1, 100).status == "open"
