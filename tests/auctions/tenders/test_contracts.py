import json
from decimal import Decimal

import pytest

from auctions.tenders import awards
from tests.support import tenders
from tests.support.outsiders import PASSWORD, give_password
from tests.support.processes import birzha
from tests.support.world import ALPHA, BETA, BUYER, CLEARING

pytestmark = pytest.mark.rule("TND-9", "DOC-3")


def sign(site, who, deal):
    give_password(site.world, who)
    return site.api(who).post(f"/deals/{deal}/contract/signature", json={"password": PASSWORD})


def covered(site, deal):
    shown = site.api(BUYER.trader).get(f"/deals/{deal}/contract").json()
    return [one["id"] for one in (shown["deal"], *shown["shared_with"])]


def default(world, auction):
    world.do(ALPHA.client, awards.DeclineAward(auction))
    world.do(CLEARING, awards.ConfirmNotSigned(auction, "It has refused"))


@pytest.mark.rule("TND-2")
def test_a_draft_follows_the_winners_spread_until_somebody_signs(site, pdftotext):
    tenders.concluded(site.world)
    api = site.api(ALPHA.trader)
    assert "560,00" in pdftotext(site.api(BUYER.trader).get("/deals/1/contract.pdf").content)
    seen = api.get("/deals/1/contract").headers["etag"]
    assert api.post("/auctions/1/award/spread", json={"sums": ["123.45", "676.55"]}).status_code == 204
    give_password(site.world, ALPHA.trader)
    stale = api.post("/deals/1/contract/signature", json={"password": PASSWORD}, headers={"If-Match": seen})
    assert (stale.status_code, sign(site, BUYER.trader, 1).status_code) == (412, 204)
    text = pdftotext(api.get("/deals/1/contract.pdf").content)
    assert ("676,55" in text, "560,00" in text) == (True, False)
    assert (
        api.post("/auctions/1/award/spread", json={"sums": ["240", "560"]}).json()["code"]
        == "contract_signed"
    )


def test_a_suppliers_lots_share_one_contract_without_the_one_that_fell_through(site, pdftotext):
    world, purchase = site.world, tenders.concluded(site.world)
    assert site.api(BETA.trader).post("/deals/2/contract/lots", json={}).status_code == 404
    assert site.api(ALPHA.client).post("/deals/2/contract/lots", json={}).status_code == 204
    assert covered(site, 3) == [1, 2, 3, 4]
    default(world, 4)
    assert (covered(site, 3), covered(site, 4)) == ([1, 2, 3], [4])
    assert (sign(site, ALPHA.trader, 3).status_code, sign(site, BUYER.trader, 2).status_code) == (204, 204)
    assert [one.award for one in tenders.view(world, purchase).lots] == ["signed"] * 3 + ["defaulted"]
    assert site.api(BUYER.trader).post("/deals/1/contract/lots", json={"is_shared": False}).status_code == 409
    world.sql("UPDATE outbox SET done_at = try_at WHERE kind != 'IssueContract'")
    site.sign_reports()
    text = pdftotext(site.api(BUYER.client).get("/deals/3/contract.pdf").content)
    assert [word in text for word in ("Pipe", "Cable", "Valve", "Pump")] == [True, True, True, False]
    assert "4 800,00" in text.replace("\N{NO-BREAK SPACE}", " ")
    released = site.api().get("/public/ocds/releases?auction=3").json()["releases"][0]
    assert (released["contracts"][0]["value"]["amount"], world.exchange.audit()) == (2400, [])


def test_lots_go_back_to_their_own_contracts_when_the_first_falls_through_or_on_request(site):
    tenders.concluded(site.world)
    reader = site.reader(BUYER.trader)
    reader.send("/contracts/1/lots", is_shared="True")
    default(site.world, 1)
    assert covered(site, 2) == [2]
    reader.send("/contracts/4/lots", is_shared="True")
    assert covered(site, 2) == [2, 3, 4]
    reader.send("/contracts/2/lots", is_shared="False")
    assert covered(site, 3) == [3]


@pytest.mark.rule("TND-2", "PUB-4")
def test_anybody_works_out_the_winners_and_the_items_prices_from_the_public_files(site, tmp_path):
    purchase = tenders.concluded(site.world)
    for name in ("register", "results"):
        (tmp_path / name).write_bytes(
            site.api().get(f"/public/purchases/{purchase}/{name}?format=xlsx").content
        )
    done = birzha("recompute", "auction", tmp_path / "register", "--items", tmp_path / "results")
    found = [Decimal(one["price"]) for line in done.stdout.splitlines() for one in json.loads(line)["items"]]
    assert found == [one.bought for one in tenders.plan(site.world).items] == [240, 560, 1600, 2400, 3200]
    results = site.api().get(f"/public/purchases/{purchase}/results").text
    assert "240.00,in proportion,Alpha Supply" in results
