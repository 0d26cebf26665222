"""One pass through the operator's routes, and what the public reads of each decision."""

import json

import pytest

from tests.support.processes import birzha
from tests.support.site import plain
from tests.support.trading import WHEAT, commodity, open_book, order, ticket
from tests.support.world import ALPHA, BETA, OPERATOR, REGISTRAR


def decide(site, path, method="POST", **body):
    """The operator's command, which is first refused to a trader and to the registrar."""
    for who in (ALPHA.trader, REGISTRAR):
        refused = site.api(who).request(method, path, json=body)
        assert (refused.status_code, refused.json()["code"]) == (403, "forbidden"), path
    reply = site.api(OPERATOR).request(method, path, json=body)
    assert reply.is_success, reply.text
    return reply.json() if reply.content else None


def public(site, path):
    return site.api().get(f"/public{path}").raise_for_status().json()


@pytest.mark.rule("INS-1", "INS-2", "BOOK-10", "BOOK-13")
def test_instruments_sessions_and_purchases_are_published_as_decided(site):
    assert decide(site, "/instruments", code="wheat", commodity=plain(commodity())) == {"code": WHEAT}
    decide(site, f"/instruments/{WHEAT}", "PUT", **plain(commodity("Soft wheat", tick="0.05")))
    [listed] = public(site, "/instruments?search=soft")["items"]
    assert listed == public(site, f"/instruments/{WHEAT}")
    assert (listed["phase"], listed["commodity"]["book"]["tick"]) == ("closed", "0.05")
    assert listed["day"]["corridor"] == ["80.00", "120.00"]
    assert site.api().get("/public/instruments/OATS").status_code == 404

    special = decide(site, "/sessions", day="2026-03-16", opens="09:00:00", closes="09:30:00", reason="Early")
    market = public(site, "/market")
    assert (market["phase"], market["session_id"]) == ("open", special["id"])
    decide(site, f"/sessions/{special['id']}/end", reason="Nobody came")
    [session] = public(site, "/sessions")["items"]
    assert (session["state"], session["special"], session["note"]) == ("closed", True, "Nobody came")

    stated = {"instrument": WHEAT, "day": "2026-03-30", "customer": "Imaginary Reserve", "quantity": "40"}
    purchase = decide(site, "/state-purchases", **stated)
    decide(site, f"/state-purchases/{purchase['id']}/cancel", reason="No budget")
    [shown] = public(site, "/state-purchases")["items"]
    assert shown.items() >= (stated | {"cancelled_because": "No budget", "pending": False}).items()


@pytest.mark.rule("BOOK-9", "BOOK-11", "BOOK-12")
def test_the_operator_halts_restricts_and_acts_for_a_member(site):
    def placing():
        return site.api(BETA.trader).post("/orders", json=plain(ticket(BETA, "buy", 1, 99))).json()

    open_book(site.world)
    decide(site, "/halt", instrument=WHEAT, reason="A check")
    assert (placing()["code"], public(site, "/market")["phase"]) == ("halted", "open")
    decide(site, "/resume", instrument=WHEAT, reason="Checked", limit_percent="15")
    assert public(site, f"/instruments/{WHEAT}")["day"]["limits"] == ["85.00", "115.00"]
    halts = site.api().get("/public/halts", headers={"Accept-Language": "ru"}).json()["items"]
    assert [(halt["halted"], halt["reason"].isascii()) for halt in halts] == [(False, False), (True, False)]

    path = f"/members/{BETA.member}/restrictions"
    restriction = decide(site, path, ground="overdue", reason="Unpaid fees")
    assert placing()["code"] == "member_overdue"
    assert [one["id"] for one in site.api(BETA.trader).get(path).json()] == [restriction["id"]]
    assert site.api(ALPHA.trader).get(path).status_code == 404
    decide(site, f"/restrictions/{restriction['id']}/lift")
    assert placing()["status"] == "open"

    asked = {"asked_by": site.world.id_of(BETA.trader), "instruction": "By telephone"}
    entered = decide(site, "/instructions/order", order=plain(ticket(BETA, "sell", 2, 101)), **asked)
    assert decide(site, "/instructions/removal", **asked) == {"cancelled": 2}
    records = site.api(BETA.trader).get("/instructions").json()["items"]
    assert [(one["order_id"], one["removed"]) for one in records] == [(None, 2), (entered["id"], None)]
    assert site.api(ALPHA.trader).get("/instructions").json()["items"] == []


@pytest.mark.rule("BOOK-2")
def test_members_read_the_depth_and_the_tape_and_recompute_a_closed_session(site, tmp_path):
    world, client = site.world, site.api(BETA.client)
    open_book(world)
    asks = [order(world, ALPHA, "sell", 5, price) for price in (102, 101)]
    taker = order(world, BETA, "buy", 2, 101)
    assert client.get(f"/instruments/{WHEAT}/depth?limit=1").json() == {"bids": [], "asks": [["101.00", "3"]]}
    assert client.get(f"/instruments/{WHEAT}/depth?limit=501").json()["code"] == "out_of_range"
    [deal] = client.get(f"/instruments/{WHEAT}/tape").json()["items"]
    assert deal == plain(taker.deals[0]) | {"at": deal["at"]}

    [day] = public(site, f"/instruments/{WHEAT}/days")["items"]
    path = f"/book-days/{day['id']}/register"
    assert (day["figures"]["turnover"], client.get(path).json()["code"]) == ("202.00", "session_open")
    world.wait(hours=8)
    (tmp_path / "orders.xlsx").write_bytes(client.get(path, params={"format": "xlsx"}).content)
    recomputed = json.loads(birzha("recompute", "book", tmp_path / "orders.xlsx").stdout)
    assert recomputed == {"buy": str(taker.id), "sell": str(asks[1].id), "price": "101.00", "quantity": "2"}
