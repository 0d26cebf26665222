"""A broker's system knows only its reports. What it makes of them must be what the API shows."""

import random
from contextlib import suppress
from decimal import Decimal

import pytest

from app.fix import shapes
from auctions.book.orders import AmendOrder, CancelOrder
from core.base.refusal import Refusal
from tests.support.trading import CLOSING, order
from tests.support.world import ALPHA, BETA

TYPES = ("40=2|44={}",) * 6 + (
    "40=2|59=3|44={}",
    "40=2|59=4|44={}",
    "40=1",
    "40=1|59=3",
    "40=K",
    "40=3|99={}",
    "40=4|99={0}|44={0}",
)


class Blotter:
    def __init__(self, client):
        self.client, self.open, self.deals, self.seen = client, {}, set(), set()
        self._fills = {}

    def catch_up(self):
        self.client.send("1", "112=end")
        while (report := self.client.take())["35"] != "0":
            if report["35"] == "8" and report["150"] != "8":
                self._follow(report)

    def _follow(self, report):
        name, known_as = report["11"], report.get("41", report["11"])
        self.seen.add(report["150"])
        assert (self.open.pop(known_as, None) is None) == (report["150"] == "0")
        fills = self._fills[name] = self._fills.get(known_as, [])
        if report["150"] == "F":
            fills.append((int(report["32"]), Decimal(report["31"])))
            assert int(report["527"]) not in self.deals
            self.deals.add(int(report["527"]))
        filled, value = sum(units for units, _price in fills), sum(units * price for units, price in fills)
        assert int(report["14"]) == filled
        assert abs(Decimal(report["6"]) * filled - value) <= Decimal("0.00005") * filled
        if report["39"] in "01":
            assert int(report["38"]) == filled + int(report["151"])
            self.open[name] = report


def act(chance, world, blotter, name):
    client, side, price, size = (
        blotter.client,
        chance.choice((1, 2)),
        chance.randint(96, 104),
        chance.randint(1, 9),
    )
    known_as, last = chance.choice(sorted(blotter.open.items()) or [(None, None)])
    roll = chance.random()
    if roll < 0.3:
        with suppress(Refusal):
            order(world, BETA, ("buy", "sell")[side - 1], size, str(price))
    elif roll < 0.65 or last is None:
        client.order(name, side, size, more=chance.choice(TYPES).format(price))
    elif roll < 0.85:
        kept = chance.choice((price, last.get("44", price)))
        stated = {"3": "40=3|99={}", "4": "40=4|99={0}|44={0}"}.get(last["40"], "40=2|44={}").format(kept)
        client.order(name, last["54"], size, more=f"{stated}|41={known_as}", kind="G")
    elif roll < 0.9:
        client.cancel(name, known_as, last["54"])
    else:
        number = int(last["37"])
        changes = (AmendOrder(number, Decimal(price)), AmendOrder(number, quantity=Decimal(size)))
        with suppress(Refusal):
            world.do(ALPHA.trader, chance.choice((*changes, CancelOrder(number))))


@pytest.mark.rule("BOOK-4", "BOOK-5", "BOOK-6", "BOOK-7", "BOOK-10")
def test_the_reports_add_up_to_the_open_orders_and_the_deals(fix, monkeypatch):
    monkeypatch.setattr(shapes, "LEARNS_EVERY", 3)
    chance, blotter, api = random.Random(1), Blotter(fix.logged_on(ALPHA)), fix.site.api(ALPHA.trader)
    for number in range(1, 401):
        act(chance, fix.world, blotter, f"N{number}")
        blotter.catch_up()
        if number % 40 == 0:
            shown = api.get("/orders?open=true&limit=500").json()["items"]
            believed = {int(one["37"]): one["151"] for one in blotter.open.values()}
            assert believed == {one["id"]: one["remaining"] for one in shown}
    fix.world.move_to(CLOSING)
    blotter.catch_up()
    assert (blotter.open, blotter.seen) == ({}, {*"0F45DC"})
    assert blotter.deals == {one["id"] for one in api.get("/deals?limit=500").json()["items"]}
    assert (len(blotter.deals) > 50, fix.world.exchange.audit()) == (True, [])
