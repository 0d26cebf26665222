"""Processes are killed while QuickFIX trades through them."""

import signal
import threading
from collections import Counter
from contextlib import contextmanager
from itertools import count

import pytest

from tests.support.databases import connected
from tests.support.nodes import token_of
from tests.support.quickfix_client import broker
from tests.support.trading import WHEAT
from tests.support.world import ALPHA, BETA, OPERATOR

pytestmark = [pytest.mark.long, pytest.mark.rule("GEN-9", "GEN-6")]

SIDES = {ALPHA: 1, BETA: 2}
AHEAD = 40


def reports(client, firm, kind):
    return [one for one in client.got[firm.member] if one.get("150") == kind]


@contextmanager
def trading(client, deployment):
    """Gives a function that waits for more orders. QuickFIX keeps what is sent while it has no connection."""
    stopping, sent = threading.Event(), []

    def answered():
        return min(len(reports(client, firm, "0")) for firm in SIDES)

    def trade():
        for number in count():
            while len(sent) > answered() + AHEAD and not stopping.wait(0.01):
                pass
            if stopping.is_set():
                return
            for firm, side in SIDES.items():
                price = "100.00" if number % 3 == 0 else "99.00" if side == 1 else "101.00"
                client.send(
                    firm,
                    "D",
                    {11: f"n{number}", 1: firm.account, 55: WHEAT, 54: side, 38: 1, 40: 2, 44: price},
                )
            sent.append(f"n{number}")

    def go_on():
        wanted = len(sent) + 3 * AHEAD
        client.wait(lambda: answered() >= wanted)

    (thread := threading.Thread(target=trade)).start()
    try:
        go_on()
        yield go_on
    finally:
        stopping.set()
        thread.join()
    deals = (len(sent) + 2) // 3
    client.wait(
        lambda: answered() == len(sent) and all(len(reports(client, firm, "F")) >= deals for firm in SIDES)
    )
    with connected(deployment.folder) as connection:
        stored = connection.exec_driver_sql("SELECT id FROM deal ORDER BY id").scalars().all()
    for firm in SIDES:
        assert Counter(one["150"] for one in client.got[firm.member]) == {"0": len(sent), "F": deals}
        assert [one["11"] for one in reports(client, firm, "0")] == sent
        assert [int(one["527"]) for one in reports(client, firm, "F")] == stored
    assert len(deployment.order_ids()) == 2 * len(sent)
    assert (audit := deployment.birzha("audit")).returncode == 0, audit.stdout


def test_kills_under_load_lose_and_repeat_nothing(alone, tmp_path):
    (node,) = alone.start()
    with broker(tmp_path, [node.fix_port], SIDES) as client, trading(client, alone) as go_on:
        for how in (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
            node.stop(how)
            (node,) = alone.start(fix_port=node.fix_port)
            go_on()


def test_nor_does_a_failover_on_postgres(shared, tmp_path):
    writer, standby = shared.start(2)
    with (
        broker(tmp_path, [standby.fix_port, writer.fix_port], SIDES) as client,
        trading(client, shared) as go_on,
    ):
        # First the writer dies behind the standby that holds the sessions, and then that one dies too.
        for _failover in range(2):
            writer.stop(signal.SIGKILL)
            go_on()
            writer, (standby,) = standby, shared.start(fix_port=writer.fix_port)


@pytest.mark.rule("BOOK-9")
def test_a_standby_tells_of_the_book_and_of_a_halt_made_at_the_writer(shared, tmp_path):
    writer, standby = shared.start(2)
    with broker(tmp_path, [standby.fix_port], [ALPHA]) as client:
        got = client.got[ALPHA.member]
        client.send(ALPHA, "V", {262: "M", 263: 1, 264: 0}, [(267, 269, "1"), (146, 55, WHEAT)])
        client.send(ALPHA, "e", {324: "S", 55: WHEAT, 263: 1})
        client.send(ALPHA, "g", {335: "T", 263: 1})
        client.wait(lambda: len(got) == 3)
        writer.order(BETA, "sell", "101.00").raise_for_status()
        halting = writer.http.post("/api/v1/halt", json={"reason": "A fault"}, headers=token_of(OPERATOR))
        halting.raise_for_status()
        client.wait(lambda: len(got) == 6)
    assert [one.pick("35 270 326 340") for one in got] == [
        "W - - -",
        "f - 17 -",
        "h - - 2",
        "X 101.00 - -",
        "f - 2 -",
        "h - - 1",
    ]
