import json
import random
import threading
from collections import Counter
from datetime import datetime

import pytest

from app.fix import market_status
from app.service.limits import Throttle
from app.service.running import RELAYED
from core.base.access import Scope
from core.reference.members.credentials import IssueToken
from core.reference.members.secrets import token_secret
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support.fix import gateway, now
from tests.support.nodes import eventually
from tests.support.trading import CLOSING, WHEAT, change_rules, open_book, order
from tests.support.world import ALPHA, BETA, GAMMA, OPERATOR, at

STATUS = "35 335 336 325 340 58"


@pytest.mark.rule("BOOK-2", "INS-2")
def test_a_snapshot_and_its_updates_add_up_to_the_book(fix):
    chance, client, books, trades = random.Random(1), fix.logged_on(GAMMA), {"ALL": {}, "TOP": {}}, Counter()
    order(fix.world, ALPHA, "buy", 5, "99")

    def follow(message):
        entry = {}
        for tag, value in [*message.pairs, ("end", "")]:
            if tag in ({"W": "269", "X": "279"}.get(message["35"]), "end") and entry.get("270"):
                if entry["269"] == "2":
                    trades[message["262"]] += 1
                else:
                    books[message["262"]][entry["269"], entry["270"]] = entry.get("271")
                entry = {}
            entry[tag] = value

    for name, levels in (("ALL", 0), ("TOP", 2)):
        follow(
            client.send("V", f"262={name}|263=1|264={levels}|267=3|269=0|269=1|269=2|146=1|55=wheat").take()
        )
    for _order in range(60):
        firm, side = chance.choice(((ALPHA, "buy"), (BETA, "sell")))
        order(fix.world, firm, side, chance.randint(1, 5), str(100 + chance.randint(-3, 3)))
    # A snapshot comes after all the updates before it.
    client.send("V", f"262=END|263=0|264=1|267=1|269=0|146=1|55={WHEAT}")
    while (message := client.take()).get("262") != "END":
        follow(message)
    sides = fix.site.api(GAMMA.trader).get(f"/instruments/{WHEAT}/depth").json()
    for name, most in (("ALL", None), ("TOP", 2)):
        expected = {
            (kind, price): size
            for kind, side in (("0", "bids"), ("1", "asks"))
            for price, size in sides[side][:most]
        }
        assert {key: size for key, size in books[name].items() if size} == expected
    assert trades == dict.fromkeys(books, fix.world.count("deal"))


def test_instruments_trading_status_and_refused_subscriptions(fix):
    client, asked = fix.logged_on(ALPHA).send("x", "320=L|559=4"), "263=1|264=0|267=1|269=0|146=1"
    assert client.send("e", f"324=S|55={WHEAT}|263=1").rest("35 55 560 326") == [
        f"y {WHEAT} 0 -",
        f"f {WHEAT} - 17",
    ]
    fix.world.move_to(CLOSING)
    assert client.take().pick("35 325 326") == "f Y 18"
    client.send("V", f"262=A|{asked}|55=NONE").send("V", f"262=B|{asked}|55={WHEAT}").send(
        "V", f"262=B|{asked}|55={WHEAT}"
    )
    assert client.rest("35 281") == ["Y 0", "W -", "Y 1"]


@pytest.mark.rule("BOOK-10")
def test_a_markets_status_follows_its_day_and_its_halts(site):
    change_rules(site.world, ("[session]", "[session]\nbreak_from = 13:00:00\nbreak_until = 14:00:00"))
    open_book(site.world)
    site.world.move_to(at("2026-03-19 11:00"))
    with gateway(site) as fix:
        first = (client := fix.logged_on(ALPHA)).send("g", "335=S|263=1").take()
        assert first.pick(STATUS) == "h S commodities N 2 open"
        hours = site.api().get("/public/market").json()["hours"]
        assert [datetime.strptime(f"{first[tag]}Z", "%Y%m%d-%H:%M:%S.%f%z") for tag in ("341", "345")] == [
            datetime.fromisoformat(hours[edge]) for edge in ("opens_at", "closes_at")
        ]
        # One instrument's halt is no news of the market.
        site.world.do(OPERATOR, HaltTrading("A rumour", WHEAT))
        site.world.do(OPERATOR, HaltTrading("Сбой связи"))
        assert client.take().pick(STATUS) == "h S commodities Y 1 The operator's reason: Сбой связи"
        site.world.do(OPERATOR, ResumeTrading("Mended"))
        assert client.take().pick("340 58") == "2 open"
        for moment, status in (("13:00", "3 break"), ("14:00", "2 open"), ("17:00", "3 closed")):
            site.world.move_to(at(f"2026-03-19 {moment}"))
            assert (last := client.take()).pick("340 58") == status
        assert last["341"].startswith("20260320")
        assert client.send("g", "335=S|263=2").rest("35") == []
        assert client.send("g", "335=T|336=commodities|263=1").take().pick("335 340") == "T 3"
        site.world.move_to(at("2026-03-20 11:00"))
        assert (client.take().pick("335 340"), client.rest("35")) == ("T 2", [])


def test_refused_requests_for_a_markets_status(fix, monkeypatch):
    monkeypatch.setattr(market_status, "MOST_SUBSCRIPTIONS", 2)
    client = fix.logged_on(ALPHA).send("g", "335=A|336=none|263=1")
    for name in "AABC":
        client.send("g", f"335={name}|263=1")
    assert client.rest("335 336 340 567") == [
        "A none 6 1",
        "A commodities 2 -",
        "A [N/A] 6 99",
        "B commodities 2 -",
        "C [N/A] 6 99",
    ]
    fix.world.do(ALPHA.trader, IssueToken("trades", token_secret("trades"), [Scope.TRADE]))
    assert fix.logged_on(ALPHA, "BLIND", token="trades").send("g", "335=A|263=0").rest("35 380") == ["j 6"]
    client = fix.logged_on(BETA)
    fix.site.service.commands = Throttle(1, 600)
    assert client.send("g", "335=A|263=0").send("g", "335=B|263=0").rest("340") == ["2", "6"]


def test_a_subscription_sent_just_before_a_disconnection_ends_with_it(fix):
    client, book = fix.logged_on(ALPHA), f"262=A|263=1|264=0|267=1|269=0|146=1|55={WHEAT}"
    stated = f"11=A|1={ALPHA.account}|55={WHEAT}|54=1|60={now()}|38=1|40=2|44=99"
    is_held, goes_on = threading.Event(), threading.Event()
    fix.world.exchange.writer.send(lambda _tx: (is_held.set(), goes_on.wait(20)), lambda _outcome: None, None)
    assert is_held.wait(20)
    client.send("D", stated).send("V", book).send("g", "335=A|263=1").socket.close()
    eventually(lambda: not fix.gateway.connections)
    goes_on.set()
    eventually(lambda: not fix.gateway.sessions)

    watcher = fix.logged_on(BETA).send("V", book).send("g", "335=A|263=1")
    assert watcher.rest("35") == ["W", "h"]
    order(fix.world, ALPHA, "buy", 1, "98")
    assert watcher.take()["35"] == "X"
    fix.world.do(OPERATOR, HaltTrading("A fault"))
    assert watcher.take()["35"] == "h"
    # Each change was numbered for the watcher alone.
    latest = fix.world.sql("SELECT content FROM journal WHERE command = 'NumberFixMessages' ORDER BY id DESC")
    assert [len(json.loads(content)["wanted"]) for (content,) in latest[:2]] == [1, 1]


def test_a_standby_is_told_all_that_its_gateway_listens_for(fix):
    assert fix.gateway.dispatch.heard <= RELAYED
