"""The detectors over outside data. docs/supervision.md states these counts and how they are got."""

import csv
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import groupby
from statistics import median_low

import pytest

from arbitration.surveillance import patterns
from arbitration.surveillance.patterns import Finish, Owner, Pulled, Trade
from core.base.money import PRICE
from core.reference.rulebooks.oversight import SurveillanceRules
from tests.support.world import START

pytestmark = pytest.mark.rule("ARB-6")
RULES = SurveillanceRules()


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize(("minutes", "alerts"), [(420, 2), (30, 155)])
def test_nasdaq_orders(reference_data, minutes, alerts):
    length = timedelta(minutes=minutes)
    events, deals = (rows_of(reference_data / "book" / f"aapl-{name}.csv") for name in ("orders", "deals"))
    timed = [(START + length * place / len(events), row) for place, row in enumerate(events)]
    placed = {row["order"]: (at, int(row["quantity"])) for at, row in timed if row["action"] == "new"}
    owners = {name: Owner(number, name) for number, name in enumerate(placed)}
    filled = {deal[side] for deal in deals for side in ("buy", "sell")}
    pulled = [
        Pulled(0, placed[name][0], owners[name], placed[name][1], at - placed[name][0])
        for at, row in timed
        if row["action"] == "cancel" and (name := row["order"]) not in filled
    ]
    trades = [
        Trade(
            0,
            max(placed[one["buy"]][0], placed[one["sell"]][0]),
            owners[one["buy"]],
            owners[one["sell"]],
            PRICE.units(Decimal(one["price"])),
            int(one["quantity"]),
        )
        for one in deals
    ]
    usual = median_low(units for _at, units in placed.values())
    assert len(patterns.quick_cancels(pulled, usual, RULES)) == alerts
    assert (
        patterns.wash_trades(trades, RULES),
        patterns.moved_close(trades, trades[0].price_units, START + length, RULES),
    ) == ([], None)


def test_sao_paulo_auctions(reference_data):
    finishes = []
    for _auction, group in groupby(
        rows_of(reference_data / "procurement" / "bec-bids.csv"), lambda row: row["auction"]
    ):
        bids = sorted(group, key=lambda row: Decimal(row["price"]))
        if len(ranked := list(dict.fromkeys(row["bidder"] for row in bids))) > 1:
            finishes.append(
                Finish(0, datetime.fromisoformat(bids[0]["time"]), Owner(0, ranked[0]), Owner(0, ranked[1]))
            )
    finishes.sort(key=lambda one: one.at)
    alerts = 0
    for day in {one.at.date() for one in finishes}:
        recent = [one for one in finishes if 0 <= (day - one.at.date()).days <= RULES.rotation_days]
        alerts += sum(some[-1].at.date() == day for some in patterns.rotations(recent, RULES))
    assert (len(finishes), alerts) == (95, 9)
