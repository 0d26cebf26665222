"""100 auctions of São Paulo state's BEC platform, replayed side by side over HTTP."""

import csv
import json
from datetime import datetime, timedelta
from itertools import groupby

import pytest

from tests.support import procurement
from tests.support.processes import birzha
from tests.support.site import file_body, plain
from tests.support.world import BUYER, OPERATOR, Firm, at

OPENS_AT = at("2026-03-31 10:00")


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def prepare(post, terms, name, bids, firms, qualified):
    """The auction's path, and its bidders in the order of their codes."""
    terms = terms | {"lot": name, "start_price": bids[0]["start_price"]}
    if not qualified:
        terms |= {"qualification": "", "qualification_papers": "", "deposit": None}
    auction = f"/auctions/{post(BUYER.client, '/auctions', terms=terms)['id']}"
    post(BUYER.trader, f"{auction}/file")
    post(OPERATOR, f"{auction}/announce", bidding_minutes=120)
    # Where only one bid, a silent second one applies, so that the auction opens and fails at its close.
    bidders = sorted({bid["bidder"] for bid in bids})
    bidders += [code for code in firms if code not in bidders][: max(2 - len(bidders), 0)]
    for code in bidders:
        application = post(
            firms[code].client, f"{auction}/applications", papers=[file_body("a.txt", b"Paper")]
        )
        if qualified:
            post(BUYER.client, f"{auction}/applications/{application['id']}/admit")
            post(firms[code].trader, f"{auction}/deposit")
    if qualified:
        post(BUYER.trader, f"{auction}/list")
    return auction, bidders


@pytest.mark.rule("PRO-9", "PRO-11", "PRO-12")
@pytest.mark.long
def test_real_auctions_give_the_winners_that_they_had(site, reference_data, tmp_path):
    def post(who, path, **body):
        reply = site.api(who).post(path, json=body or None)
        assert reply.is_success, (path, reply.text)
        return reply.json() if reply.content else None

    world, terms = site.world, plain(procurement.terms(site.world))
    rows = rows_of(reference_data / "procurement" / "bec-bids.csv")
    codes = sorted({row["bidder"] for row in rows})
    firms = {
        code: world.add_firm(Firm(f"BEC{code}", f"Bidder {code}"), 10 + n) for n, code in enumerate(codes)
    }
    auctions, timed = {}, []
    for place, (name, group) in enumerate(groupby(rows, lambda row: row["auction"])):
        bids = list(group)
        auctions[name] = prepare(post, terms, name, bids, firms, qualified=place % 10 == 0)
        first = datetime.fromisoformat(bids[0]["time"])
        timed += [(datetime.fromisoformat(bid["time"]) - first, bid) for bid in bids]

    world.move_to(OPENS_AT)
    for after, bid in sorted(timed, key=lambda pair: pair[0]):
        world.clock.move_to(OPENS_AT + after)
        post(firms[bid["bidder"]].trader, f"{auctions[bid['auction']][0]}/bids", price=bid["price"])
    world.move_to(OPENS_AT + timedelta(minutes=150))

    results, published, registers = [], [], []
    for name, (auction, bidders) in auctions.items():
        if price := site.api(BUYER.trader).get(auction).json()["winning_price"]:
            post(BUYER.trader, f"{auction}/accept", price=price)
        outcome = site.api().get(f"/public{auction}/outcome").json()
        won = outcome["winner"] or {"bidder": None, "price": None}
        status = {"concluded": "won", "failed": "failed"}[outcome["state"]]
        winner = bidders[int(won["bidder"][1:]) - 1] if won["bidder"] else ""
        results.append({"auction": name, "status": status, "winner": winner, "price": won["price"] or ""})
        published.append(
            {"auction": outcome["number"], "status": status, "winner": won["bidder"], "price": won["price"]}
        )
        header, *lines = site.api().get(f"/public{auction}/register").content.splitlines(keepends=True)
        registers += lines

    assert len(results) == 100
    assert results == rows_of(reference_data / "procurement" / "bec-results.csv")
    (tmp_path / "registers.csv").write_bytes(b"".join([header, *registers]))
    recomputed = birzha("recompute", "auction", tmp_path / "registers.csv")
    assert ([json.loads(line) for line in recomputed.stdout.splitlines()], recomputed.stderr) == (
        published,
        "",
    )
    assert world.exchange.audit() == []
