import json
from decimal import Decimal

import pytest
from jsonschema import Draft4Validator, FormatChecker
from ocdsmerge import Merger
from referencing import Registry
from referencing.jsonschema import DRAFT4

from auctions.procurement.bids import AcceptBid
from auctions.procurement.decisions import CancelAuction
from auctions.procurement.states import Ending
from auctions.tenders import awards
from clearing.deals import Side
from clearing.performance.endings import ConfirmDefault
from tests.support import performance, procurement, tenders
from tests.support.outsiders import PASSWORD, give_password
from tests.support.reporting import annul
from tests.support.site import PUBLIC_URL
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR

pytestmark = pytest.mark.rule("PUB-4", "GEN-7")

RELEASES = "/public/ocds/releases"


@pytest.fixture(scope="module")
def validate(reference_data):
    package, release = (
        json.loads((reference_data / "ocds" / f"{name}.json").read_text())
        for name in ("release-package-schema", "release-schema-with-bids")
    )
    registry = Registry().with_resource(release["id"], DRAFT4.create_resource(release))
    return Draft4Validator(package, registry=registry, format_checker=FormatChecker()).validate


def releases(site, **asked):
    return json.loads(site.api().get(RELEASES, params=asked).text, parse_float=Decimal)["releases"]


def test_every_way_an_auction_goes_gives_valid_releases_page_by_page(site, validate):
    world = site.world
    assert site.api().get(RELEASES).json()["code"] == "no_releases"
    procurement.concluded(world, visibility="names")
    give_password(world, BUYER.client, BETA.client)
    for who in (BUYER.client, BETA.client):
        site.api(who).post("/deals/1/contract/signature", json={"password": PASSWORD})
    site.sign_reports()
    annul(world, 1)
    world.do(OPERATOR, CancelAuction(procurement.announced(world), Ending.BUDGET_CUT, "Cut"))
    procurement.announced(world, direction="ascending")
    procurement.filed(world)
    procurement.announced(world)
    procurement.awaiting_acceptance(world)
    world.wait(days=1)

    found, address = [], f"{RELEASES}?limit=5"
    while address:
        validate(package := site.api().get(address).json())
        found += package["releases"]
        address = package["links"].get("next", "").removeprefix(f"{PUBLIC_URL}/api/v1")
    latest = {one["ocid"][-1]: (one["tag"], one["tender"]["status"]) for one in reversed(found)}
    assert latest == {
        "1": (["contractTermination"], "complete"),
        "2": (["tenderCancellation"], "cancelled"),
        "5": (["tenderUpdate"], "unsuccessful"),
        "6": (["tenderUpdate"], "unsuccessful"),
    }
    assert len({one["id"] for one in found}) == len(found) == 13
    _ended, _annulled, signed, award, *_earlier = releases(site, auction=1)
    assert signed["contracts"][0]["awardID"] == award["awards"][0]["id"]
    assert award["awards"][0]["suppliers"] == [{"id": "B2", "name": BETA.name}]
    assert award["tender"]["documents"][0]["url"] == f"{PUBLIC_URL}/auctions/1"


def test_bids_appear_only_with_the_outcome_under_codes_and_to_the_last_digit(site):
    world, start = site.world, Decimal("99999999999999.99")
    auction = procurement.awaiting_acceptance(world, start_price=start)
    before = releases(site)
    assert not any(
        "bids" in one or "850" in str(one["tender"]["value"]) or len(one["parties"]) > 1 for one in before
    )
    world.do(BUYER.trader, AcceptBid(auction, Decimal("850.00")))
    award, *earlier = releases(site)
    assert earlier == before
    assert award["tender"]["value"] == {"amount": start, "currency": "KZT"}
    assert [(one["tenderers"][0]["name"], one["value"]["amount"]) for one in award["bids"]["details"]] == [
        ("B1", 900),
        (BETA.name, 850),
    ]
    assert not any(firm.name in site.api().get(RELEASES).text for firm in (ALPHA, GAMMA))


def test_the_bids_of_a_cancelled_auction_stay_private(site):
    auction = procurement.opened(site.world)
    procurement.bid(site.world, auction, ALPHA, "912.34")
    site.world.do(OPERATOR, CancelAuction(auction, Ending.COURT_RULING, "Ruled"))
    assert "912.34" not in site.api().get(RELEASES).text


@pytest.mark.rule("TND-2", "TND-9")
def test_a_lot_has_its_items_its_plan_and_an_award_for_each_who_took_it(site, validate):
    world = site.world
    tenders.concluded(world)
    world.do(ALPHA.client, awards.DeclineAward(1))
    world.do(CLEARING, awards.ConfirmNotSigned(1, "It has refused"))
    world.do(BUYER.trader, awards.OfferToNextBidder(1))
    world.do(BETA.trader, awards.TakeOffer(1))
    validate(site.api().get(RELEASES).json())
    taken, fallen, *_earlier = releases(site, auction=1)
    assert (fallen["tag"], taken["planning"]["budget"]["amount"]["amount"]) == (["awardCancellation"], 1000)
    assert [
        (one["status"], one["value"]["amount"], one["suppliers"][0]["name"]) for one in taken["awards"]
    ] == [("cancelled", 800, ALPHA.name), ("active", 900, BETA.name)]
    assert [(one["description"], one["relatedLot"]) for one in taken["tender"]["items"]] == [
        ("Pipe", "PU-000001-1"),
        ("Bend", "PU-000001-1"),
    ]


@pytest.mark.parametrize(
    ("ending", "details", "award"),
    [
        ("performed", "Performed", "active"),
        ("defaulted", "Ended in default", "cancelled"),
        ("undone", "Undone", "cancelled"),
    ],
)
def test_the_merged_record_has_a_contract_that_has_ended_as_terminated(
    site, reference_data, ending, details, award
):
    procurement.concluded(world := site.world)
    give_password(world, BUYER.client, BETA.client)
    for who in (BUYER.client, BETA.client):
        site.api(who).post("/deals/1/contract/signature", json={"password": PASSWORD})
    site.sign_reports()
    if ending == "performed":
        performance.pay(world, 1, 850)
        performance.deliver(world, 1, 3, seller=BETA)
    elif ending == "defaulted":
        world.wait(days=15)
        world.do(CLEARING, ConfirmDefault(1, Side.BUYER, "Unpaid"))
    else:
        annul(world, 1)
    schema = json.loads((reference_data / "ocds/release-schema-with-bids.json").read_text())
    record = Merger(schema).create_compiled_release(releases(site)[::-1])
    [contract] = record["contracts"]
    assert (contract["status"], contract["statusDetails"], contract["value"]["amount"]) == (
        "terminated",
        details,
        850,
    )
    assert [one["status"] for one in record["awards"]] == [award]
    assert any("statusdetails" in one for one in site.api().get(RELEASES).json()["extensions"])
