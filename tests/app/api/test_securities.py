"""Each route of the securities markets, used once as its caller would."""

from decimal import Decimal

import pytest

from core.base.access import Role
from core.reference.members.users import CreateUser
from tests.support.securities import (
    DEPOSITS,
    ISSUER,
    PRIVATE,
    add_issuer,
    admission,
    credit,
    open_for_repo,
    placement_terms,
    repo_offer,
    tranche,
)
from tests.support.site import plain
from tests.support.trading import order, second_client
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at


def send(site, who, path, **body):
    reply = site.api(who).post(path, json=body)
    assert reply.is_success, reply.text
    return reply.json() if reply.content else None


def read(site, who, path):
    return site.api(who).get(path).raise_for_status().json()


@pytest.mark.rule("INS-3", "INS-4", "INS-5")
def test_admission_and_custody(site):
    send(site, OPERATOR, "/securities", **plain(admission("bond", PRIVATE)))
    send(site, OPERATOR, "/issuers", account=BUYER.account, code="BANK", charges_for_registration=False)
    send(site, OPERATOR, "/rates", name="USD", day="2026-03-16", value="500.25")
    assert send(
        site,
        OPERATOR,
        "/securities",
        **plain(admission("deposit_certificate", DEPOSITS, number=2, currency="USD")),
    ) == {"code": "BANKU150127"}
    send(
        site,
        OPERATOR,
        "/securities/SEC/issuer-figures",
        founded_on="2020-01-01",
        net_assets="1",
        revenue="1",
        profitable_years=2,
    )
    assert read(site, OPERATOR, "/securities/SEC/level")["criteria"]["second"][1]["actual"] == "6"
    for path, quantity in (("credits", "10"), ("blocks", "3"), ("write-offs", "2")):
        send(
            site,
            CLEARING,
            f"/securities/SEC/{path}",
            account=ALPHA.account,
            quantity=quantity,
            reason="Asked",
        )
    assert [(one["total"], one["free"]) for one in read(site, ALPHA.client, "/holdings?security=sec")] == [
        ("8", "5")
    ]
    send(site, CLEARING, f"/blocks/{read(site, CLEARING, '/securities/SEC/blocks')[0]['id']}/lift")
    send(site, OPERATOR, "/securities/SEC/level", level="removed", reason="Asked")
    assert [one["level"] for one in read(site, None, "/public/securities")["items"]] == [
        "unlisted",
        "removed",
    ]
    assert [one["each"] for one in read(site, None, "/public/securities/SEC/payouts")] == [
        "60.00",
        "60.00",
        "1000.00",
    ]
    assert read(site, None, "/public/securities/SEC/valuation?price=100")["accrued"] == "20.3333"
    assert site.api().get("/public/securities/SEC/valuation?price=NaN").status_code in (400, 422)
    assert (
        read(site, None, "/public/rates")["items"][0]["value"],
        read(site, None, "/public/issuers")[0]["code"],
    ) == ("500.25", "BANK")


@pytest.mark.rule("PLC-2", "PLC-8", "PLC-11")
def test_a_placement_and_a_pledge(site):
    open_for_repo(world := site.world, holders={BUYER: 1000})
    add_issuer(world)
    path = f"/placements/{send(site, OPERATOR, '/placements', **plain(placement_terms()))['id']}"
    world.move_to(at("2026-03-19 10:00"))
    groups = [
        send(
            site,
            ALPHA.trader,
            f"{path}/bids",
            account=ALPHA.account,
            steps=[{"price": price, "quantity": "5"}],
        )["id"]
        for price in ("99", "98")
    ]
    assert site.api(ALPHA.trader).delete(f"{path}/bids/{groups[0]}").status_code == 204
    world.move_to(at("2026-03-19 11:00"))
    assert read(site, ISSUER, f"{path}/preview?volume=2")["outcome"]["total"] == "1960.00"
    send(site, ISSUER, f"{path}/decision", volume="2")
    assert read(site, None, f"/public{path}")["outcome"]["placed"] == "2"
    credit(world, BETA.member, 5)
    pledge = (
        f"/security-pledges/{send(site, BETA.admin, '/security-pledges', security='SEC', quantity='5')['id']}"
    )
    send(site, CLEARING, f"{pledge}/release")
    assert (
        [one["held"] for one in read(site, BETA.admin, "/security-pledges")["items"]]
        == [read(site, CLEARING, pledge)["held"]]
        == ["0"]
    )


@pytest.mark.rule("REPO-3", "REPO-7", "DOC-4", "BOOK-2")
def test_a_repo_and_its_contract_which_is_drawn_up_anew(site, pdftotext):
    open_for_repo(site.world, holders={ALPHA: 100})
    send(site, OPERATOR, "/repo-register", security="SEC", haircut_percent="10")
    send(site, OPERATOR, "/repo-limits", member=ALPHA.member, side="lend", amount="5")
    assert (
        read(site, None, "/public/repo-register")[0]["price"],
        read(site, ALPHA.admin, "/repo-limits")[0]["limit"],
    ) == ("980.00", "5.00")
    terms = {"security": "SEC", "term": "1m", "rate_percent": "12"}
    resting = send(
        site, BETA.trader, "/repo-orders", account=BETA.account, side="lend", quantity="150", **terms
    )
    assert send(
        site, ALPHA.trader, "/repo-orders", account=ALPHA.account, side="borrow", quantity="100", **terms
    )["repos"] == [1]
    assert read(site, ALPHA.trader, "/repo-depth")[0]["quantity"] == "50"
    assert site.api(BETA.trader).delete(f"/repo-orders/{resting['id']}").status_code == 204
    assert [one["state"] for one in read(site, BETA.trader, "/repo-orders")["items"]] == ["cancelled"]
    first = pdftotext(site.api(ALPHA.trader).get("/deals/1/paper.pdf").content)
    assert ("Exchange contract in securities" in first, "16.04.2026" in first, BETA.name in first) == (
        True,
        True,
        False,
    )
    assert site.api(ALPHA.trader).get("/deals/1/paper.pdf?side=buyer").status_code == 404
    send(site, BETA.trader, "/repos/1/propose", rate_percent="13", day="2026-04-20")
    send(site, ALPHA.trader, "/repos/1/decline")
    send(site, ALPHA.trader, "/repos/1/repay-early")
    assert read(site, BETA.client, "/repos?running=true")["items"][0]["second_leg"]["amount"] == "88229.00"
    assert "17.03.2026" in pdftotext(site.api(ALPHA.trader).get("/deals/1/paper.pdf").content)
    assert len(read(site, ALPHA.client, "/repos/1/history")) == 5


@pytest.mark.rule("CLR-7", "CLR-8", "DOC-4")
def test_a_netting_and_its_papers(site, pdftotext):
    code = tranche(world := site.world, {ALPHA: 10}, coupon_percent=Decimal(10))
    add_issuer(world)
    world.move_to(at("2026-03-16 10:00"))
    order(world, ALPHA, "sell", 10, 100, instrument=code)
    order(world, BETA, "buy", 10, 100, instrument=code)
    world.move_to(at("2026-03-17 18:00"))
    assert site.sign_reports() == 5
    assert BETA.name in pdftotext(site.api(ISSUER).get("/nettings/1/statement.pdf").content)
    assert "Exchange certificate" in pdftotext(site.api(BETA.client).get("/deals/1/paper.pdf").content)
    assert read(site, BUYER.trader, "/documents")["items"] == []
    send(site, ISSUER, "/nettings/1/pay-sellers")
    assert (
        read(site, ALPHA.trader, "/nettings")["items"][0]["state"]
        == read(site, ISSUER, "/nettings/1")["netting"]["state"]
        == "settled"
    )
    assert send(site, CLEARING, "/deals/1/penalties", breach="late_payment", culprit="issuer") == {
        "amount": "10.00"
    }


@pytest.mark.rule("GEN-7")
def test_an_issuer_sees_its_own_account_and_nothing_of_its_broker(site):
    open_for_repo(world := site.world, holders={BUYER: 10})
    add_issuer(world)
    other = second_client(world, BUYER)
    order(world, other, "buy", 1, 98, instrument="SEC")
    world.do(BUYER.trader, repo_offer(other, ALPHA))
    assert [one["party"]["account"] for one in read(site, ISSUER, "/accounts")["items"]] == [BUYER.account]
    assert [
        read(site, ISSUER, path)["items"] for path in ("/orders", "/negotiations", "/deals", "/members")
    ] == [[]] * 4
    ticket = {"account": BUYER.account, "instrument": "SEC", "side": "sell", "price": "98", "quantity": "1"}
    assert site.api(ISSUER).post("/orders", json=ticket).status_code == 403
    assert (
        world.refused(
            BUYER.admin, CreateUser("second", "Second", Role.ISSUER, None, account=BUYER.account)
        ).code
        == "forbidden"
    )
