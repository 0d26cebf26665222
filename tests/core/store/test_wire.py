from datetime import date, timedelta
from decimal import Decimal
from functools import partial

import msgspec
import pytest

from app.service.exchange import Exchange
from auctions.book.memory_queries import estimate
from auctions.book.orders import PlaceOrder
from clearing.ledger import OpenHold, Position
from core.base.refusal import Refusal
from core.base.text import _
from core.store import wire
from core.store.command import Prepared, Secret
from core.store.wire import OtherVersion
from core.store.writer import Unavailable
from tests.support.trading import ticket
from tests.support.world import ALPHA, START

HOLD = OpenHold(1, 1, "KZT", 100, 50, "deal:1", False, START)


def sent(value):
    return wire.decode(wire.encode(value))


@pytest.mark.parametrize(
    "value",
    [
        Prepared(PlaceOrder(ticket(ALPHA, "buy", 1, "100.50")), {1: (Decimal("1.50"), {date(2026, 3, 16)})}),
        ["Қазақ", "\ud800", 2**70, b"\0", None, True, START, timedelta(days=-1, microseconds=1)],
        _("Waiting: {count}", count=Decimal(2)),
        [HOLD, msgspec.structs.replace(HOLD, id=2, backs="Қазақ")],
        [HOLD, msgspec.structs.replace(HOLD, units=2**70)],
        [HOLD, Position(1, "KZT")],
    ],
    ids=["command", "plain values", "message", "rows", "a row past 64 bits", "rows of two tables"],
)
def test_a_value_arrives_as_it_was_sent(value):
    assert (sent(value), type(sent(value))) == (value, type(value))


def test_so_do_queries_secrets_and_failures():
    refusal = Refusal("late", _("The file is empty."), rule="GEN-11")
    refusal.arrived_at = START
    query, secret, refused, failure = sent(
        [partial(estimate, ticket=1), Secret("x"), refusal, Unavailable("why")]
    )
    assert (query.func, query.keywords, secret.digest) == (estimate, {"ticket": 1}, "x")
    assert (refused.to_builtins(), refused.arrived_at) == (refusal.to_builtins(), START)
    assert (type(failure), str(failure)) == (Unavailable, "why")


def test_nothing_outside_the_exchange_is_named_or_made():
    with pytest.raises(TypeError):
        wire.encode(lambda tx: tx)
    with pytest.raises(ValueError, match="not part of the exchange"):
        wire.decode(msgspec.msgpack.encode(["call", "builtins:print", "hello"]))


@pytest.mark.long
@pytest.mark.parametrize("world", ["postgres"], indirect=True)
def test_a_process_of_another_version_is_refused_by_name_and_the_writer_goes_on(world, monkeypatch):
    world.close()
    ours = wire.version()
    with Exchange(world.folder, world.engine, world.clock, relayed=()) as writer:
        monkeypatch.setattr(wire, "version", lambda: "9.9.9+other")
        with pytest.raises(OtherVersion) as refused:
            Exchange(world.folder, world.engine, world.clock, relayed=()).__enter__()
        assert f"runs Birzha {ours}, and this one runs Birzha 9.9.9+other" in str(refused.value)
        assert (writer.writer.is_here, writer.writer.wake().result()) == (True, None)
