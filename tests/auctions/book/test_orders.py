from decimal import Decimal

import pytest
from msgspec.structs import replace

from auctions.book import execution
from auctions.book.memory_queries import estimate, estimate_all
from auctions.book.orders import AmendOrder, CancelOrder, CancelOrders, PlaceOrder, PlaceOrders
from auctions.sides import OrderSide
from clearing.deals import show_deal
from core.base.refusal import conflict
from core.base.text import _
from core.reference.refusal_register import list_refusals
from core.store.paging import PageQuery
from tests.support.trading import (
    CLOSING,
    change_rules,
    current,
    depth,
    fills,
    funded_firm,
    open_book,
    order,
    refused_order,
    second_client,
    ticket,
    trade_from_ten,
)
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR


@pytest.mark.rule("BOOK-1")
def test_best_price_then_earliest_at_the_resting_price(market):
    first = order(market, ALPHA, "sell", 5, 101)
    second, third = order(market, BETA, "sell", 5, 100), order(market, GAMMA, "sell", 5, 100)
    bought = order(market, BUYER, "buy", 12, 101)

    assert (bought.status, fills(bought)) == ("filled", ["5 @ 100.00", "5 @ 100.00", "2 @ 101.00"])
    assert [current(market, one).deals[0].id for one in (second, third, first)] == [
        deal.id for deal in bought.deals
    ]
    larger = order(market, BETA, "sell", 500, 101)
    order(market, BUYER, "buy", 3, 101)
    assert (current(market, first).status, current(market, larger).filled) == ("filled", 0)


@pytest.mark.rule("BOOK-3")
def test_a_limit_order_rests_or_drops_its_remainder_or_is_all_or_nothing(market):
    order(market, ALPHA, "sell", 10, 100)
    killed = order(market, BUYER, "buy", 11, 100, "fok")
    assert (killed.status, killed.ending, killed.deals) == ("cancelled", "unfilled", [])
    assert order(market, BUYER, "buy", 10, 100, "fok").status == "filled"

    order(market, ALPHA, "sell", 4, 100)
    dropped = order(market, BUYER, "buy", 5, 100, "ioc")
    assert (dropped.status, dropped.remaining, fills(dropped)) == ("cancelled", 1, ["4 @ 100.00"])
    assert depth(market) == ([], [])
    assert market.money(BUYER)[1] == "14.14"
    assert order(market, BUYER, "buy", 5, 100).status == "open"
    assert depth(market) == (["5 @ 100.00"], [])


@pytest.mark.rule("BOOK-4")
def test_market_orders_and_their_options(market):
    def bought(kind):
        for firm in (ALPHA, BUYER):
            market.do(firm.trader, CancelOrders())
        order(market, ALPHA, "sell", 2, 100), order(market, ALPHA, "sell", 3, 102)
        return fills(order(market, BUYER, "buy", 6, kind=kind)), depth(market)

    for kind in ("market", "market_ioc", "market_fok", "market_one_price"):
        refusal = refused_order(market, BUYER, "buy", 1, kind=kind)
        assert (refusal.code, refusal.rule) == ("no_counterpart", "BOOK-4")
    assert bought("market") == (["2 @ 100.00", "3 @ 102.00"], (["1 @ 102.00"], []))
    assert bought("market_ioc") == (["2 @ 100.00", "3 @ 102.00"], ([], []))
    assert bought("market_fok") == ([], ([], ["2 @ 100.00", "3 @ 102.00"]))
    assert bought("market_one_price") == (["2 @ 100.00"], (["4 @ 100.00"], ["3 @ 102.00"]))
    assert market.exchange.audit() == []


@pytest.mark.rule("BOOK-5")
def test_stops_are_hidden_and_covered_and_fire_oldest_first_after_their_cause(market):
    for quantity, price in ((1, "100.99"), (2, 101), (1, 102), (1, 103), (1, 104)):
        order(market, ALPHA, "sell", quantity, price)
    older = order(market, BETA, "buy", 1, kind="stop", stop=101)
    younger = order(market, GAMMA, "buy", 1, 103, "stop_limit", stop=101)
    chained = order(market, BETA, "buy", 2, 104, "stop_limit", stop=103)
    assert (depth(market)[0], market.money(GAMMA)[1]) == ([], "1.22")

    order(market, BUYER, "buy", 1, "100.99")
    assert current(market, older).stop_state == "waiting"
    assert fills(order(market, BUYER, "buy", 2, 101)) == ["2 @ 101.00"]
    assert [fills(current(market, one)) for one in (older, younger, chained)] == [
        ["1 @ 102.00"],
        ["1 @ 103.00"],
        ["1 @ 104.00"],
    ]
    assert depth(market) == (["1 @ 104.00"], [])
    assert market.exchange.audit() == []


@pytest.mark.rule("BOOK-6")
def test_only_lowering_the_quantity_keeps_the_place(market):
    def next_served():
        return market.ask(OPERATOR, show_deal, order(market, BUYER, "buy", 1, 100).deals[0].id).seller.member

    first, _second = order(market, ALPHA, "sell", 9, 100), order(market, BETA, "sell", 9, 100)
    lowered = market.do(ALPHA.trader, AmendOrder(first.id, quantity=Decimal(5)))
    assert (lowered.id, lowered.remaining, next_served()) == (first.id, 5, "ALPHA")

    assert (
        market.refused(ALPHA.trader, AmendOrder(first.id, Decimal(100), Decimal(4))).code == "nothing_changed"
    )
    raised = market.do(ALPHA.trader, AmendOrder(first.id, quantity=Decimal(5)))
    assert (raised.replaces, current(market, first).ending, next_served()) == (first.id, "replaced", "BETA")

    order(market, BUYER, "buy", 2, 99)
    assert fills(market.do(ALPHA.trader, AmendOrder(raised.id, price=Decimal(99)))) == ["2 @ 99.00"]
    assert market.exchange.audit() == []


@pytest.mark.rule("BOOK-6")
def test_a_rulebook_can_send_a_lowered_order_to_the_back(one_world):
    world = one_world
    change_rules(world, ("lowering_keeps_place = true", "lowering_keeps_place = false"))
    trade_from_ten(world)
    first, second = order(world, ALPHA, "sell", 9, 100), order(world, BETA, "sell", 9, 100)
    assert world.do(ALPHA.trader, AmendOrder(first.id, quantity=Decimal(5))).replaces == first.id
    order(world, BUYER, "buy", 1, 100)
    assert current(world, second).filled == 1


@pytest.mark.rule("BOOK-5", "BOOK-6")
def test_an_amended_stop_stays_hidden_and_a_resting_market_order_becomes_a_limit(market):
    stop = order(market, BETA, "sell", 3, kind="stop", stop=95)
    assert market.refused(BETA.trader, AmendOrder(stop.id, price=Decimal(95))).code == "not_for_this_type"
    moved = market.do(BETA.trader, AmendOrder(stop.id, stop_price=Decimal(94)))
    assert (moved.type, moved.stop_price, moved.stop_state) == ("stop", 94, "waiting")

    order(market, ALPHA, "sell", 1, 100)
    resting = order(market, BUYER, "buy", 3, kind="market")
    assert market.do(BUYER.trader, AmendOrder(resting.id, price=Decimal(99))).type == "limit"
    assert depth(market) == (["2 @ 99.00"], [])


@pytest.mark.rule("BOOK-6", "GEN-7")
def test_a_member_cancels_its_own_open_orders_singly_or_by_filter(market):
    open_book(market, "SUGAR")
    other = second_client(market, ALPHA)
    partly, foreign = order(market, ALPHA, "sell", 5, 100), order(market, BETA, "sell", 1, 105)
    order(market, BUYER, "buy", 2, 100)
    for command in (CancelOrder(foreign.id), AmendOrder(foreign.id, Decimal(104)), CancelOrder(10**30)):
        assert market.refused(ALPHA.trader, command).code == "not_found"
    cancelled = market.do(ALPHA.trader, CancelOrder(partly.id))
    assert (cancelled.status, cancelled.remaining, fills(cancelled)) == ("cancelled", 3, ["2 @ 100.00"])
    assert market.refused(ALPHA.trader, CancelOrder(partly.id)).code == "order_ended"

    order(market, ALPHA, "buy", 1, 90, instrument="SUGAR"), order(market, other, "buy", 1, 90)
    order(market, ALPHA, "sell", 1, 110), order(market, ALPHA, "buy", 1, 90)
    assert market.refused(ALPHA.trader, CancelOrders(account=BETA.account)).code == "not_found"
    for narrowing in ({"instrument": "sugar"}, {"account": other.account}, {"side": OrderSide.SELL}, {}):
        assert market.do(ALPHA.trader, CancelOrders(**narrowing)).cancelled == 1
    assert depth(market) == ([], ["1 @ 105.00"])


@pytest.mark.rule("BOOK-7", "DIR-4")
def test_a_member_never_trades_with_itself_even_for_two_clients(market):
    order(market, BETA, "sell", 2, 100), order(market, ALPHA, "sell", 5, 100)
    order(market, GAMMA, "sell", 5, 100)
    stopped = order(market, second_client(market, ALPHA), "buy", 10, 100)
    assert (fills(stopped), stopped.ending, stopped.remaining) == (["2 @ 100.00"], "self_trade", 8)
    assert depth(market) == ([], ["10 @ 100.00"])


@pytest.mark.rule("BOOK-7")
def test_a_rulebook_can_bar_only_the_account(one_world):
    world = one_world
    change_rules(world, ('self_trade = "member"', 'self_trade = "account"'))
    trade_from_ten(world)
    order(world, ALPHA, "sell", 5, 100)
    assert order(world, ALPHA, "buy", 1, 100).ending == "self_trade"
    assert order(world, second_client(world, ALPHA), "buy", 1, 100).status == "filled"


@pytest.mark.rule("BOOK-8")
def test_an_order_needs_its_collateral_and_its_fee(one_world):
    world = one_world
    change_rules(world, ('collateral_percent = "1"', 'collateral_percent = "100"'), ('"0.01"', '"0.1"'))
    trade_from_ten(world)
    short, enough = funded_firm(world, "SHORT", 1000), funded_firm(world, "ENOUGH", 1001)
    for side in ("buy", "sell"):
        refusal = refused_order(world, short, side, 10, 100)
        assert (refusal.code, refusal.rule) == ("insufficient_funds", "BOOK-8")
        assert "1001.00 is needed and 1000.00 is free" in str(refusal)
    placed = order(world, enough, "buy", 10, 100)
    assert world.money(enough) == ("1001.00", "1001.00")

    # An amendment can use what the old order held.
    assert world.do(enough.trader, AmendOrder(placed.id, price=Decimal(99))).status == "open"
    assert world.money(enough) == ("1001.00", "991.00")


@pytest.mark.rule("BOOK-8")
def test_cover_is_for_the_dearest_price_that_an_order_can_trade_at(market):
    def needed(*terms, **more):
        wanted = ticket(ALPHA, *terms, **more)
        return str(
            market.exchange.execute(lambda tx: estimate(tx, wanted), market.id_of(ALPHA.trader)).needed
        )

    order(market, BUYER, "buy", 1, 105), order(market, BETA, "sell", 1, 108)
    assert needed("buy", 100, 100) == "101.00"
    assert needed("sell", 100, 100) == "107.00", "it may fetch the best bid"
    for side in ("buy", "sell"):
        assert needed(side, 100, kind="market") == needed(side, 100, kind="stop", stop=100) == "122.00"

    tickets = [ticket(ALPHA, "buy", 600_000, 100)] * 2 + [ticket(ALPHA, "buy", 1, 100)]
    first, second, third = market.exchange.execute(
        lambda tx: estimate_all(tx, tickets), market.id_of(ALPHA.trader)
    )
    assert (first.value, second.code, third.free) == (60_000_000, "insufficient_funds", 394_000)
    assert market.money(ALPHA)[1] == "0.00"


@pytest.mark.rule("BOOK-8", "BOOK-10")
def test_a_deal_keeps_its_collateral_and_its_fee_is_taken_at_the_close(market):
    order(market, ALPHA, "sell", 100, 100)
    order(market, BUYER, "buy", 150, 110)
    assert market.money(BUYER) == ("1000000.00", "157.00")
    market.move_to(CLOSING)
    assert market.money(BUYER) == market.money(ALPHA) == ("999999.00", "100.00")
    assert market.exchange.audit() == []


@pytest.mark.rule("BOOK-9", "GEN-1", "GEN-4", "MEM-2")
def test_a_bad_order_is_refused_with_its_cause_and_changes_nothing(one_world):
    world = one_world
    open_book(world, lot=5, tick="0.5")
    good = ticket(BUYER, "buy", 5, 100)
    cases = [
        (ticket(BUYER, "buy", 5, "100.25"), "off_tick", "price"),
        (ticket(BUYER, "buy", 5, "79.5"), "outside_corridor", "price"),
        (ticket(BUYER, "sell", 5, "120.5"), "outside_corridor", "price"),
        (ticket(BUYER, "buy", 5, kind="stop", stop="120.5"), "outside_corridor", "stop_price"),
        (ticket(BUYER, "buy", 5, "100.00001"), "too_many_decimals", "price"),
        (ticket(BUYER, "buy", 5, "sNaN"), "not_a_number", "price"),
        (ticket(BUYER, "buy", 6, 100), "off_lot", "quantity"),
        (ticket(BUYER, "buy", 0, 100), "not_positive", "quantity"),
        (ticket(BUYER, "buy", -5, 100), "not_positive", "quantity"),
        (ticket(BUYER, "buy", 10**13, 100), "too_large", "quantity"),
        (ticket(BUYER, "buy", 5), "required", "price"),
        (ticket(BUYER, "buy", 5, 100, "stop_limit"), "required", "stop_price"),
        (ticket(BUYER, "buy", 5, 100, "market"), "not_for_this_type", "price"),
        (replace(good, instrument="RYE"), "not_found", "instrument"),
        (replace(good, account=ALPHA.account), "not_found", "account"),
        (replace(good, account="BUY\x00"), "not_found", "account"),
        (replace(good, account=BUYER.member), "broker_own_account", None),
    ]
    for bad, code, field in cases:
        refusal = world.refused(BUYER.trader, PlaceOrder(bad))
        assert (refusal.code, refusal.field) == (code, field)
    assert len(world.ask(BUYER.trader, list_refusals, PageQuery()).items) == len(cases)
    assert (world.count("book_order"), world.money(BUYER)[1]) == (0, "0.00")

    for who in (BUYER.admin, BUYER.client, OPERATOR):
        assert world.refused(who, PlaceOrder(good)).code == "forbidden"
    order(world, BUYER, "buy", 5, 80), order(world, BUYER, "sell", 5, 120, instrument=" wheat")
    assert depth(world) == (["5 @ 80.00"], ["5 @ 120.00"])


@pytest.mark.rule("GEN-4")
def test_a_batch_answers_each_order_in_turn_and_has_a_largest_size(market):
    good, bad = ticket(BUYER, "buy", 1, 100), ticket(BUYER, "buy", 1, 200)
    first, refused, last = market.do(BUYER.trader, PlaceOrders([good, bad, good]))
    assert (last.order.id - first.order.id, refused.refusal["code"]) == (1, "outside_corridor")
    assert [one.code for one in market.ask(BUYER.trader, list_refusals, PageQuery()).items] == [
        "outside_corridor"
    ]

    assert market.refused(BUYER.trader, PlaceOrders([good] * 1001)).code == "too_many_orders"
    market.do(BUYER.trader, PlaceOrders([good] * 1000))
    assert depth(market) == (["1002 @ 100.00"], [])


@pytest.mark.rule("GEN-4")
def test_a_deal_that_clearing_refuses_undoes_the_whole_batch(market, monkeypatch):
    def refuse_once(*_arguments):
        monkeypatch.undo()
        raise conflict("ledger_full", _("The ledger cannot hold so large a sum."))

    open_book(market, "SUGAR")
    order(market, ALPHA, "sell", 1, 100)
    monkeypatch.setattr(execution, "register_deal", refuse_once)
    batch = PlaceOrders([ticket(BUYER, "buy", 1, 100), ticket(BUYER, "buy", 1, 100, instrument="SUGAR")])
    assert market.refused(BUYER.trader, batch).code == "ledger_full"
    assert (depth(market), market.exchange.audit()) == (([], ["1 @ 100.00"]), [])
