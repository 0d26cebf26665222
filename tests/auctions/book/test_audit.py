from decimal import Decimal

import pytest

from auctions.book.orders import AmendOrder, CancelOrder
from tests.support.trading import open_book, order
from tests.support.world import ALPHA, BETA, BUYER, GAMMA


@pytest.mark.rule("GEN-5")
def test_the_audit_finds_an_edited_order(world):
    open_book(world)
    order(world, ALPHA, "sell", 1, "99.50")
    rested = order(world, BUYER, "buy", 3, kind="market").id
    first, second = order(world, ALPHA, "sell", 5, "101.50").id, order(world, BETA, "sell", 5, "101.50").id
    stop = order(world, GAMMA, "buy", 1, kind="stop", stop=105).id
    cancelled = order(world, BETA, "buy", 1, 90).id
    world.do(ALPHA.trader, AmendOrder(first, quantity=Decimal(4)))
    world.do(BETA.trader, CancelOrder(cancelled))
    assert world.exchange.audit() == []

    for order_id, change in (
        (first, "price_units = 1014900"),
        (first, "account_id = account_id + 1"),
        (first, "remaining_units = 5000"),
        (first, "resting_units = 1014900"),
        (first, "held_minor = held_minor - 1"),
        (first, "ending = 'cancelled', ended_seq = seq, held_minor = 0"),
        (second, "place = 1"),
        (rested, "resting_units = 994900"),
        (rested, "last_deal_id = NULL"),
        (stop, "stop_state = 'fired'"),
        (cancelled, "ending = NULL"),
        (cancelled, "held_minor = 1"),
    ):
        assert world.audit_after(f"UPDATE book_order SET {change} WHERE id = {order_id}"), change
    for statement in (
        f"DELETE FROM book_order WHERE id = {cancelled}",
        "UPDATE book_day SET limit_high_units = 1200000",
        "UPDATE book_day SET deals = 0",
    ):
        assert world.audit_after(statement), statement
