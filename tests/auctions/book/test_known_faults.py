"""Faults that other matching engines have had. Each runs on both databases."""

from decimal import Decimal

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

from auctions.book.orders import AmendOrder, CancelOrder, PlaceOrder, PlaceOrders
from core.store.writer import Unavailable
from tests.support.trading import (
    CLOSING,
    current,
    depth,
    fills,
    funded_firm,
    open_book,
    order,
    refused_order,
    ticket,
)
from tests.support.world import ALPHA, BETA, BUYER, GAMMA


@pytest.fixture(autouse=True)
def audited_book(world):
    open_book(world)
    yield
    assert world.exchange.audit() == []


@pytest.mark.rule("BOOK-3", "BOOK-7")
def test_fill_or_kill_does_not_count_the_members_own_orders(world):
    order(world, ALPHA, "sell", 5, 100), order(world, BETA, "sell", 5, 100)
    held = world.money(ALPHA)
    killed = order(world, ALPHA, "buy", 10, 100, "fok")
    assert (killed.ending, killed.deals) == ("self_trade", [])
    assert (depth(world), world.money(ALPHA)) == (([], ["10 @ 100.00"]), held)

    order(world, GAMMA, "sell", 5, 99)
    assert order(world, ALPHA, "buy", 6, 100, "fok").deals == []
    assert fills(order(world, ALPHA, "buy", 5, 100, "fok")) == ["5 @ 99.00"]


@pytest.mark.rule("BOOK-3", "BOOK-8")
def test_fill_or_kill_cannot_run_out_of_money_half_way(world):
    order(world, ALPHA, "sell", 5, 100), order(world, BETA, "sell", 5, 110)
    short, enough = funded_firm(world, "SHORT", "10.59"), funded_firm(world, "ENOUGH", "11.20")
    assert refused_order(world, short, "buy", 10, 110, "fok").code == "insufficient_funds"
    assert refused_order(world, short, "buy", 10, kind="market_fok").code == "insufficient_funds"
    assert (world.count("deal"), world.money(short)[1]) == (0, "0.00")

    assert fills(order(world, enough, "buy", 10, 110, "fok")) == ["5 @ 100.00", "5 @ 110.00"]
    assert world.money(enough) == ("11.20", "10.61")


@pytest.mark.rule("GEN-9")
def test_a_retried_order_does_not_trade_twice_even_after_a_restart(world):
    order(world, ALPHA, "sell", 50, 100)
    buy = ticket(BUYER, "buy", 5, 100)
    commands = {"one": PlaceOrder(buy), "many": PlaceOrders([buy, ticket(BUYER, "buy", 5, 200)])}
    with world.one_batch():
        twins = [world.send(BUYER.trader, commands["one"], "one") for _twice in range(2)]
    first = {"one": twins[0].result(), "many": world.do(BUYER.trader, commands["many"], "many")}
    assert twins[1].result() == first["one"]

    world.restart()
    assert {key: world.do(BUYER.trader, command, key) for key, command in commands.items()} == first
    other = PlaceOrder(ticket(BUYER, "buy", 6, 100))
    assert world.refused(BUYER.trader, other, "one").code == "idempotency_key_reused"
    assert (world.count("deal"), depth(world)) == (2, ([], ["40 @ 100.00"]))


@pytest.mark.rule("BOOK-6")
def test_a_refused_amendment_does_not_freeze_the_original(world):
    original, behind = order(world, ALPHA, "sell", 5, 100), order(world, BETA, "sell", 5, 100)
    held = world.money(ALPHA)
    for changes, code in (
        ({"price": Decimal(121)}, "outside_corridor"),
        ({"price": Decimal("sNaN")}, "not_a_number"),
        ({"quantity": Decimal(10**7)}, "insufficient_funds"),
        ({"quantity": Decimal(0)}, "not_positive"),
    ):
        assert world.refused(ALPHA.trader, AmendOrder(original.id, **changes)).code == code
    assert (current(world, original), world.money(ALPHA)) == (original, held)

    order(world, BUYER, "buy", 2, 100)
    assert (current(world, original).filled, current(world, behind).filled) == (2, 0)
    assert world.do(ALPHA.trader, AmendOrder(original.id, quantity=Decimal(2))).remaining == 2
    assert world.do(ALPHA.trader, CancelOrder(original.id)).status == "cancelled"


@pytest.mark.rule("BOOK-5")
def test_a_cancelled_stop_does_not_fire(world):
    order(world, ALPHA, "sell", 10, 101)
    before, after = (order(world, BETA, "buy", 2, kind="stop", stop=101) for _twice in range(2))
    kept = order(world, GAMMA, "buy", 3, kind="stop", stop=101)
    world.do(BETA.trader, CancelOrder(before.id))
    world.restart()
    world.do(BETA.trader, CancelOrder(after.id))

    order(world, BUYER, "buy", 1, 101)
    assert [current(world, stop).filled for stop in (before, after, kept)] == [0, 0, 3]
    assert world.money(BETA)[1] == "0.00"


@pytest.mark.rule("BOOK-1")
def test_a_restart_does_not_change_priority(world):
    fired = order(world, GAMMA, "sell", 1, 102, "stop_limit", stop=100)
    raised, lowered = order(world, BETA, "sell", 1, 102), order(world, ALPHA, "sell", 9, 102)
    order(world, ALPHA, "sell", 1, 100), order(world, BUYER, "buy", 1, 100)
    raised = world.do(BETA.trader, AmendOrder(raised.id, quantity=Decimal(2)))
    world.do(ALPHA.trader, AmendOrder(lowered.id, quantity=Decimal(2)))
    order(world, BUYER, "buy", 1, 102)
    world.restart()
    late = order(world, ALPHA, "sell", 1, 102)
    world.restart()

    served = [deal.id for deal in order(world, BUYER, "buy", 5, 102).deals]
    assert [current(world, one).deals[-1].id for one in (lowered, fired, raised, late)] == served


@pytest.mark.rule("BOOK-8", "GEN-1")
def test_three_partial_fills_leave_no_crumb_in_a_hold(world):
    def held_for_orders():
        return world.sql("SELECT remaining_units FROM hold WHERE backs = 'orders:BUY-0001' ORDER BY id")[-1][
            0
        ]

    # A lot needs 100.33 minor units of collateral and 1.0033 of fee: 101 and 2.
    order(world, BUYER, "buy", 100, "100.33")
    for quantity, left in ((33, 67), (17, 50), (50, 0)):
        order(world, ALPHA, "sell", quantity, "100.33")
        assert held_for_orders() == 103 * left
    assert world.money(BUYER) == ("1000000.00", "102.00")
    world.move_to(CLOSING)
    assert world.money(BUYER) == world.money(ALPHA) == ("999999.00", "101.00")


@pytest.mark.rule("GEN-9")
def test_memory_and_tables_agree_after_a_failed_commit(world):
    def fail(_connection):
        raise OperationalError("COMMIT", None, OSError("The disk is full"))

    resting, stop = order(world, ALPHA, "sell", 5, 100), order(world, BETA, "buy", 1, kind="stop", stop=100)
    before = depth(world), world.money(ALPHA), world.money(BUYER)
    buy, buyer = PlaceOrder(ticket(BUYER, "buy", 3, 100)), world.id_of(BUYER.trader)
    event.listen(world.engine, "commit", fail)
    with pytest.raises(Unavailable):
        world.exchange.execute(buy, buyer, "key")
    event.remove(world.engine, "commit", fail)
    assert (depth(world), world.money(ALPHA), world.money(BUYER)) == before
    assert (current(world, resting), current(world, stop)) == (resting, stop)

    bought = world.do(BUYER.trader, buy, "key")
    assert (bought.id, bought.deals[0].id, fills(bought)) == (stop.id + 1, 1, ["3 @ 100.00"])
    assert depth(world) == ([], ["1 @ 100.00"])
