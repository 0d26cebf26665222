"""With QuickFIX as the client."""

import csv
import json
import subprocess
import sys
from collections import defaultdict
from decimal import Decimal

import pytest

from clearing.credits import CreditAccount
from tests.support.fix import gateway
from tests.support.nodes import ROOT
from tests.support.quickfix_client import STANDARD_DICTIONARY, broker
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, OPERATOR

pytestmark = pytest.mark.rule("BOOK-3", "BOOK-6")

FIRMS, SIDES = {"buy": ALPHA, "sell": BETA}, {"buy": 1, "sell": 2}


@pytest.fixture
def shipped_dictionary(site, tmp_path):
    (tmp_path / "fix44.xml").write_bytes(site.api().get(f"{site.address}/public/fix44.xml").content)
    return tmp_path / "fix44.xml"


@pytest.mark.parametrize("is_shipped", [False, True], ids=["standard", "shipped"])
def test_every_message_that_the_exchange_sends_fits_the_dictionary(
    fix, tmp_path, shipped_dictionary, is_shipped
):
    fix.site.api(ALPHA.trader)
    order(fix.world, BETA, "sell", 1, "100")
    about = {55: WHEAT, 54: 1}
    buying = about | {1: ALPHA.account, 38: 2, 40: 2, 44: "100"}
    book = [(267, 269, "0"), (267, 269, "1"), (267, 269, "2")]
    with broker(
        tmp_path, [fix.port], [ALPHA], shipped_dictionary if is_shipped else STANDARD_DICTIONARY, {8014: "Y"}
    ) as client:
        got = client.got[ALPHA.member]
        for kind, fields, *groups in (
            ("V", {262: "M", 263: 1, 264: 0}, *book, (146, 55, WHEAT)),
            ("V", {262: "N", 263: 1, 264: 0}, *book, (146, 55, "NONE")),
            ("x", {320: "L", 559: 4}),
            ("e", {324: "S", 55: WHEAT, 263: 0}),
            ("e", {324: "S", 55: "NONE", 263: 0}),
            ("D", buying | {11: "A"}),
            ("D", buying | {11: "A"}),
            ("D", buying | {11: "B", 40: 4, 99: 101}),
            ("D", buying | {11: "C", 59: 1}),
            ("G", buying | {11: "D", 41: "A", 38: 3}),
            ("F", about | {11: "E", 41: "Z"}),
            ("H", about | {11: "D"}),
            ("AF", {584: "S", 585: 7}),
            ("q", {11: "F", 530: 3}),
            ("q", {11: "G", 530: 7}),
            ("AF", {584: "T", 585: 7}),
            ("g", {335: "T", 263: 0}),
            ("g", {335: "U", 336: "none", 263: 0}),
            ("BE", {923: "U", 924: 4, 553: "somebody"}),
        ):
            client.send(ALPHA, kind, fields, groups)
        client.wait(lambda: {one["35"] for one in got} == {*"WXYyfh89rj"})
        order(fix.world, BETA, "sell", 1, "100")
        order(fix.world, ALPHA, "buy", 1, "100")
        client.wait(lambda: any("797" in one for one in got))
    assert {one["150"] for one in got if "150" in one} == {*"0F458I"}


def test_the_example_client(fix, tmp_path, shipped_dictionary):
    fix.site.api(ALPHA.trader)
    trader, instrument = (
        {"token": f"token-of-{ALPHA.trader}", "account": ALPHA.account},
        {"code": WHEAT, "price": "100", "tick": "0.05", "lot": "1"},
    )
    (tmp_path / "demo.json").write_text(json.dumps({"traders": [trader], "instrument": instrument}))
    command = [
        sys.executable,
        ROOT / "examples/fix_client.py",
        tmp_path / "demo.json",
        shipped_dictionary,
        "--port",
        str(fix.port),
    ]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (0, "ExecType 0, OrdStatus 0\nExecType 4, OrdStatus 4\n"), (
        done.stderr
    )


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


class Replay:
    """One side's requests go without waiting, until the other side has something that they could meet."""

    def __init__(self, client):
        self.client, self.orders = client, {}
        self._last, self._unanswered, self._read = {}, {"buy": [], "sell": []}, dict.fromkeys(FIRMS, 0)

    def take(self, number, row):
        name = f"{row['order']}.{number}"
        own = self.orders.setdefault(
            row["order"], row | {"total": int(row["quantity"] or 0), "known_as": name}
        )
        side, price, other = own["side"], Decimal(own["price"]), "sell" if own["side"] == "buy" else "buy"
        if any(price >= limit if side == "buy" else price <= limit for limit in self._unanswered[other]):
            self.catch_up(other)
        fields, kind = (
            {11: name, 55: "AAPL", 54: SIDES[side]},
            {"new": "D", "cancel": "F", "reduce": "G"}[row["action"]],
        )
        if kind == "G":
            self.catch_up(other)
            self.catch_up(side)
            own["total"] -= int(row["quantity"])
            filled = next(
                (
                    one["14"]
                    for one in reversed(self.client.got[FIRMS[side].member])
                    if one.get("11") == own["known_as"] and "14" in one
                ),
                0,
            )
            kind = "G" if own["total"] > int(filled) else "F"
        if kind != "D":
            fields[41], own["known_as"] = own["known_as"], name if kind == "G" else own["known_as"]
        if kind != "F":
            fields |= {
                1: FIRMS[side].account,
                38: own["total"],
                40: 2,
                44: own["price"],
                59: 3 if own["type"] == "ioc" else 0,
            }
        self.client.send(FIRMS[side], kind, fields)
        self._last[side] = name
        self._unanswered[side].append(price)
        if len(self._unanswered[side]) >= 200:
            self.catch_up(side)

    def catch_up(self, side):
        got = self.client.got[FIRMS[side].member]

        def is_answered():
            fresh, self._read[side] = got[self._read[side] :], len(got)
            return any(one.get("11") == self._last[side] for one in fresh)

        if self._unanswered[side]:
            self.client.wait(is_answered)
            self._unanswered[side] = []


@pytest.mark.long
@pytest.mark.rule("BOOK-1")
def test_a_real_days_orders_give_its_deals(site, reference_data, tmp_path):
    open_book(site.world, "AAPL", opening_price=585)
    for firm in FIRMS.values():
        site.api(firm.trader)
        site.world.do(OPERATOR, CreditAccount(firm.account, Decimal(10**8), "Collateral"))
    with gateway(site) as fix, broker(tmp_path, [fix.port], FIRMS.values()) as client:
        replay = Replay(client)
        for number, row in enumerate(rows_of(reference_data / "book" / "aapl-orders.csv")):
            replay.take(number, row)
        for side in FIRMS:
            replay.catch_up(side)
        count = site.world.count("deal")
        client.wait(lambda: all(sum("527" in one for one in got) == count for got in client.got.values()))
    deals = defaultdict(dict)
    for side, firm in FIRMS.items():
        for one in (one for one in client.got[firm.member] if "527" in one):
            deals[int(one["527"])] |= {
                side: one["11"].partition(".")[0],
                "price": one["31"],
                "quantity": one["32"],
            }
    assert [deals[number] for number in sorted(deals)] == rows_of(reference_data / "book" / "aapl-deals.csv")
    assert len(deals) == 1625
