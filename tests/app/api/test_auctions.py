from datetime import datetime

import pytest

from tests.support import procurement
from tests.support.processes import birzha
from tests.support.site import file_body, plain
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR


@pytest.fixture
def post(site):
    def send(who, path, **body):
        reply = site.api(who).post(path, json=body or None)
        assert reply.is_success, reply.text
        return reply.json() if reply.content else None

    return send


@pytest.mark.rule("PRO-1", "PRO-2", "PRO-4", "PRO-5", "PRO-7", "PRO-8", "PRO-11", "PRO-12", "DOC-1", "PUB-2")
def test_a_purchase_goes_from_request_to_signed_report(site, post, tmp_path):
    world, public = site.world, site.api()
    terms = plain(procurement.terms(world, contract=""))
    contract = file_body("Договор.txt", b"The contract") | {"kind": "contract"}
    number = post(BUYER.client, "/auctions", terms=terms, attachments=[contract])["id"]
    auction = f"/auctions/{number}"
    site.api(BUYER.client).put(auction, json={"terms": terms | {"lot": "Цемент М400"}}).raise_for_status()
    post(BUYER.trader, f"{auction}/file")
    assert public.get(f"/public{auction}").status_code == 404
    assert [task["action"] for task in site.api(OPERATOR).get("/me/tasks").json()] == ["announce"]
    post(OPERATOR, f"{auction}/announce")

    assert [found["id"] for found in public.get("/public/auctions?search=цемент").json()["items"]] == [number]
    announcement = public.get(f"/public{auction}").json()
    assert (
        public.get(f"/public{auction}/files/{announcement['attachments'][0]['id']}").content
        == b"The contract"
    )
    question = post(ALPHA.client, f"{auction}/questions", text="In bulk?")["id"]
    post(BUYER.client, f"{auction}/questions/{question}/answer", answer="In bags.")
    applications = {
        f: post(f.client, f"{auction}/applications", note="Ours")["id"] for f in (ALPHA, BETA, GAMMA)
    }
    post(ALPHA.client, f"{auction}/papers", papers=[file_body("reference.txt", b"Good")])
    post(
        BUYER.client,
        f"{auction}/applications/{applications[GAMMA]}/refuse",
        ground="missing_papers",
        reason="All",
    )
    for firm in (ALPHA, BETA):
        post(BUYER.client, f"{auction}/applications/{applications[firm]}/admit")
        post(firm.trader, f"{auction}/deposit")
    post(BUYER.trader, f"{auction}/list")
    [hold] = site.api(ALPHA.client).get(f"/accounts/{ALPHA.account}/holds").json()["items"]
    assert (hold["amount"], hold["backs"]) == ("100.00", f"auction:{number}")

    world.move_to(datetime.fromisoformat(announcement["timetable"]["opens_at"]))
    assert post(ALPHA.trader, f"{auction}/bids/preview", price="90.00")["far"] is True
    assert post(ALPHA.trader, f"{auction}/bids", price="900.00")["leads"] is True
    post(BETA.trader, f"{auction}/bids", price="870.00")
    assert site.api(ALPHA.trader).get(f"{auction}/room").json()["rank"] == 2
    world.move_to(datetime.fromisoformat(announcement["timetable"]["review_ends_at"]))
    report = site.api(BUYER.trader).get(f"{auction}/bid-report").json()
    assert [(place["name"], place["price"]) for place in report] == [
        (BETA.name, "870.00"),
        (ALPHA.name, "900.00"),
    ]
    deal = f"/deals/{post(BUYER.trader, f'{auction}/accept', price='870.00')['deal_id']}"

    assert site.api(BETA.client).get(f"{deal}/report.pdf").status_code == 404
    assert site.sign_reports() == 2
    pdf = site.api(BETA.client).get(f"{deal}/report.pdf").content
    verdict = post(None, "/public/verify", **file_body("report.pdf", pdf))
    assert (verdict["passed"], verdict["issued"]["number"]) == (True, "D-000001-S")
    assert post(None, "/public/verify", **file_body("report.pdf", pdf + b" "))["passed"] is False
    (tmp_path / "report.pdf").write_bytes(pdf)
    (tmp_path / "ca.pem").write_bytes(public.get(f"{site.address}/public/ca.pem").content)
    assert birzha("verify", tmp_path / "report.pdf", "--trust", tmp_path / "ca.pem").returncode == 0
    assert site.api(BUYER.client).get(deal).json()["vat"] == "120.00"
    results = public.get("/public/results/2026-03-31")
    assert [(one["total"], one["seller_broker"]) for one in results.json()["deals"]] == [
        ("870.00", "BETA Brokers")
    ]
    assert BETA.name not in results.text


@pytest.mark.rule("GEN-7", "PRO-5")
def test_a_supplier_cannot_fetch_a_rivals_papers_or_name_by_guessing_an_id(site):
    procurement.with_rules(site.world, {'= "after_close"': '= "never"'})
    auction = procurement.concluded(site.world)
    site.sign_reports()
    paths = [f"/auctions/{auction}{part}" for part in ("", "/room", "/bid-report", "/outcome", "/register")]
    paths += [f"/auctions/{auction}/files/{number}" for number in range(1, 8)]
    paths += [
        "/deals",
        "/deals/1",
        "/deals/1/report.pdf",
        "/deals/1/report.pdf?side=seller",
        "/users",
        "/members",
    ]
    paths += [
        "/accounts",
        f"/accounts/{BETA.account}",
        f"/accounts/{BETA.account}/transfers",
        "/me/notices",
        "/inbox",
    ]
    paths += [f"/auctions/{auction}/applications/{number}/admit" for number in range(1, 4)]
    paths += [f"/users/{number}" for number in range(1, 16)]
    for who in (ALPHA.client, ALPHA.trader, ALPHA.admin):
        api, reader = site.api(who), site.reader(who)
        replies = [
            get(path)
            for path in paths
            for get in (api.get, reader.get, lambda p, a=api: a.get(f"/public{p}"))
        ]
        seen = b"".join(reply.content for reply in replies)
        assert not [secret for secret in (BETA.name, GAMMA.name, "%PDF") if secret.encode() in seen]
        assert (b"The secret of Alpha Supply" in seen) is (who == ALPHA.client)


@pytest.mark.rule("PRO-2", "PRO-3", "PRO-14")
def test_the_other_ways_of_an_auction(site, post):
    world = site.world
    assert post(BUYER.client, f"/auctions/{procurement.drafted(world)}/discard")["state"] == "discarded"
    assert (
        post(OPERATOR, f"/auctions/{procurement.filed(world)}/refuse", reason="Unclear")["state"] == "refused"
    )
    auction = f"/auctions/{procurement.announced(world)}"
    post(ALPHA.client, f"{auction}/applications")
    post(ALPHA.client, f"{auction}/withdraw")
    post(OPERATOR, f"{auction}/postpone", day="2026-04-02", reason="Asked for")
    assert site.api().get(f"/public{auction}").json()["timetable"]["opens_at"] == "2026-04-02T05:00:00Z"
    assert (
        site.api(OPERATOR).post(f"{auction}/resume", json={"after_minutes": 5}).json()["code"]
        == "not_interrupted"
    )
    post(OPERATOR, f"{auction}/cancel", ground="budget_cut", reason="No money")
    assert site.api().get(f"/public{auction}/outcome").json()["ending"] == "budget_cut"
    assert post(BUYER.client, f"{auction}/repeat")["state"] == "draft"
    states = [one["state"] for one in site.api(BUYER.client).get("/auctions").json()["items"]]
    assert states == ["draft", "cancelled", "refused", "discarded"]
    notices = site.api(BUYER.client).get("/me/notices").json()["items"]
    post(BUYER.client, "/me/notices/read", up_to=notices[1]["id"])
    assert [one["read"] for one in site.api(BUYER.client).get("/me/notices?limit=3").json()["items"]] == [
        False,
        True,
        True,
    ]
