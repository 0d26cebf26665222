"""On PostgreSQL another thread writes a long batch's first rows while its later commands run."""

import threading

import pytest

from auctions.book.orders import CancelOrder, PlaceOrders
from core.store import writing_ahead
from core.store.buffer import RowBuffer
from core.store.writer import Unavailable
from tests.support.trading import depth, open_book, order, ticket
from tests.support.world import ALPHA, BETA


@pytest.fixture
def eager(postgres_world, monkeypatch):
    monkeypatch.setattr(writing_ahead, "FEWEST_ROWS", 1)
    monkeypatch.setattr(writing_ahead, "LOOK_SECONDS", 0)
    open_book(postgres_world)
    order(postgres_world, ALPHA, "buy", 1, "90")
    order(postgres_world, BETA, "sell", 1, "90")
    return postgres_world


def on_each_early_write(monkeypatch, call):
    def write(self, connection, write=RowBuffer.write):
        if threading.current_thread().name.startswith("rows"):
            call()
        write(self, connection)

    monkeypatch.setattr(RowBuffer, "write", write)


def trade(world):
    """Among the orders is a command that reads the tables: it cancels an order that has traded."""
    with world.one_batch():
        return [
            world.send(firm.trader, command)
            for _round in range(3)
            for firm, command in (
                (ALPHA, PlaceOrders([ticket(ALPHA, "buy", 1, "99")] * 50)),
                (BETA, PlaceOrders([ticket(BETA, "sell", 1, "99")] * 40)),
                (ALPHA, CancelOrder(3)),
            )
        ]


@pytest.mark.rule("GEN-5")
def test_later_commands_see_those_rows_and_change_them(eager, monkeypatch):
    early = []
    on_each_early_write(monkeypatch, lambda: early.append(1))
    assert {one.exception().code for one in trade(eager)[2::3]} == {"order_ended"}
    assert len(early) >= 3
    eager.restart()
    assert (depth(eager), eager.count("deal"), eager.exchange.audit()) == ((["30 @ 99.00"], []), 121, [])


def test_if_they_cannot_be_written_nothing_of_the_batch_is_stored(eager, monkeypatch):
    def fail():
        raise OSError("the disk is full")

    with monkeypatch.context() as patched:
        on_each_early_write(patched, fail)
        assert {type(one.exception()) for one in trade(eager)} == {Unavailable}
    assert (depth(eager), eager.count("book_order"), eager.exchange.audit()) == (([], []), 2, [])
