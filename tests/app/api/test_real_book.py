"""28,672 NASDAQ order events in AAPL, replayed over HTTP."""

import csv
import json
from collections import defaultdict
from contextlib import ExitStack, closing
from decimal import Decimal
from http.client import HTTPConnection

import pytest

from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, OPERATOR

CONNECTIONS = 32
LARGEST_BATCH = 1000
# One member buys and another sells, so that nobody meets its own order.
FIRMS = {"buy": ALPHA, "sell": BETA}
OPPOSITE = {"buy": "sell", "sell": "buy"}


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def reaches(row, other):
    buy, sell = (row, other) if row["side"] == "buy" else (other, row)
    return buy["limit"] >= sell["limit"]


class Replay:
    """New orders are gathered into batches, and cancellations are sent side by side.

    A command is held back only until an order comes whose price reaches it, so no deal can change.
    """

    def __init__(self, site, connections):
        self.views = {}
        self._connections = connections
        self._tokens = {side: site.api(firm.trader).headers["authorization"] for side, firm in FIRMS.items()}
        self._rows = {}
        self._unsent = {"buy": [], "sell": []}
        self._doomed = {"buy": [], "sell": []}

    def _exchange(self, requests):
        """Each request is a side, a method, a path and a body."""
        answers = []
        for start in range(0, len(requests), CONNECTIONS):
            turn = list(zip(self._connections, requests[start : start + CONNECTIONS], strict=False))
            for connection, (side, method, path, body) in turn:
                content, headers = body and json.dumps(body).encode(), {"Authorization": self._tokens[side]}
                connection.request(method, f"/api/v1/orders{path}", content, headers)
            answers += [json.load(connection.getresponse()) for connection, _request in turn]
        return answers

    def _about(self, rows, method, action="", body=None):
        paths = (f"/{self.views[row['order']]['id']}{action}" for row in rows)
        requests = [(row["side"], method, path, body) for row, path in zip(rows, paths, strict=True)]
        for row, answer in zip(rows, self._exchange(requests), strict=True):
            if "code" in answer:
                assert answer["code"] == "order_ended"
            else:
                self.views[row["order"]] = answer

    def _place_unsent(self):
        batches = {side: rows for side, rows in self._unsent.items() if rows}
        self._unsent = {"buy": [], "sell": []}
        requests = [
            (side, "POST", "/batch", {"orders": [row["ticket"] for row in rows]})
            for side, rows in batches.items()
        ]
        for rows, answer in zip(batches.values(), self._exchange(requests), strict=True):
            self.views.update(zip((row["order"] for row in rows), answer["results"], strict=True))

    def new(self, row):
        side, other = row["side"], OPPOSITE[row["side"]]
        stated = {key: row[key] for key in ("side", "type", "price", "quantity")}
        row["ticket"] = stated | {"account": FIRMS[side].account, "instrument": "AAPL"}
        row["limit"] = Decimal(row["price"])
        reached = [one for one in self._doomed[other] if reaches(row, one)]
        is_full = len(self._unsent[side]) == LARGEST_BATCH
        if reached or is_full or any(reaches(row, one) for one in self._unsent[other]):
            self._place_unsent()
        if reached:
            self._about(self._doomed[other], "DELETE")
            self._doomed[other] = []
        self._unsent[side].append(row)
        self._rows[row["order"]] = row

    def cancel(self, row):
        order = self._rows[row["order"]]
        self._doomed[order["side"]].append(order)

    def reduce(self, row):
        order = self._rows[row["order"]]
        self._place_unsent()
        self._about([order], "GET")
        left = int(self.views[row["order"]]["remaining"]) - int(row["quantity"])
        if left > 0:
            self._about([order], "POST", "/amend", {"quantity": str(left)})
        else:
            self.cancel(row)

    def finish(self):
        """Afterwards every order's view has all its deals."""
        self._place_unsent()
        self._about(self._doomed["buy"] + self._doomed["sell"], "DELETE")
        self._about(
            [self._rows[name] for name, view in self.views.items() if view["status"] == "open"], "GET"
        )


@pytest.mark.rule("BOOK-1", "BOOK-3", "BOOK-6")
@pytest.mark.long
def test_a_real_days_orders_give_its_deals(site, reference_data):
    open_book(site.world, "AAPL", opening_price=585)
    for firm in FIRMS.values():
        credit = {"amount": "100000000.00", "reason": "Collateral"}
        site.api(OPERATOR).post(f"/accounts/{firm.account}/credits", json=credit).raise_for_status()
    with ExitStack() as stack:
        host = site.address.removeprefix("http://")
        replay = Replay(
            site, [stack.enter_context(closing(HTTPConnection(host))) for _ in range(CONNECTIONS)]
        )
        for row in rows_of(reference_data / "book" / "aapl-orders.csv"):
            getattr(replay, row["action"])(row)
        replay.finish()

    deals = defaultdict(dict)
    for name, view in replay.views.items():
        for deal in view["deals"]:
            deals[deal["id"]] |= {view["side"]: name, "price": deal["price"], "quantity": deal["quantity"]}
    assert len(deals) == 1625
    assert [deals[number] for number in sorted(deals)] == rows_of(reference_data / "book" / "aapl-deals.csv")
