"""A placement's request, its demand, and its halts."""

from datetime import timedelta

import pytest

from auctions.placement.decisions import CancelPlacement
from auctions.placement.queries import show_placement
from auctions.placement.requests import ClosePlacementRequest, RequestPlacement
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support import securities
from tests.support.securities import ISSUER, STATE, add_issuer, admit, announce, bid, bid_of, placement_terms
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at

pytestmark = pytest.mark.rule("PLC-1")


def view(world):
    return world.ask(OPERATOR, show_placement, 1)


def test_an_issuer_asks_and_the_operator_announces_its_terms(site):
    admit(world := site.world, holders={BUYER: 1000})
    add_issuer(world)
    terms = {
        "account": BUYER.account,
        "side": "sell",
        "volume": "1000",
        "lot": "1",
        "lowest_price": "90",
        "highest_price": "110",
    }
    terms |= {"disclosure": "own", "opens": "10:00", "closes": "10:30", "decision_by": "15:00"}
    issuer = site.reader(ISSUER)
    assert issuer.send("/securities/SEC/placement", day="2026-03-17", **terms).status_code == 422
    assert (
        "PR-000001"
        in issuer.send("/securities/SEC/placement", day="2026-03-18", members=ALPHA.member, **terms).text
    )
    assert (
        securities.holding(world, BUYER),
        site.api(ALPHA.trader).get("/placement-requests").json()["items"],
    ) == ((1000, 1000), [])
    world.wait(days=1)
    assert "PR-000001" in site.reader(OPERATOR).get("/desk").text
    assert (
        site.api(OPERATOR).post("/placement-requests/1/grant", json={}).json()["code"] == "notice_too_short"
    )
    assert (
        "PL-000001"
        in site.reader(OPERATOR)
        .send("/placement-requests/1/grant", day="2026-03-19", settles_on="2026-03-19")
        .text
    )
    assert (view(world).placement.members, securities.holding(world, BUYER)) == ([ALPHA.member], (1000, 0))
    assert world.refused(ISSUER, ClosePlacementRequest(1, "No")).code == "request_answered"
    assert world.refused(CLEARING, CancelPlacement(1, "No")).code == "forbidden"
    assert world.exchange.audit() == []


def test_a_request_is_for_ones_own_account_and_can_be_refused(world):
    admit(world)
    assert world.refused(ALPHA.trader, RequestPlacement(placement_terms())).code == "not_found"
    world.do(BUYER.client, RequestPlacement(placement_terms()))
    assert world.refused(ALPHA.trader, ClosePlacementRequest(1, "No")).code == "not_found"
    world.do(OPERATOR, ClosePlacementRequest(1, "The issue is not registered"))
    assert world.notices(BUYER.client)[0].endswith("The issue is not registered")


@pytest.mark.rule("PLC-6")
def test_demand_includes_a_bid_for_a_sum_of_money(one_world):
    admit(world := one_world, holders={BUYER: 10_000})
    placement = announce(world, volume=10_000, quota=5000, delegated=True)
    bid(world, placement, ALPHA, (99, 1000))
    bid(world, placement, BETA, (None, None, 500_000))
    world.move_to(at("2026-03-19 11:00"))
    assert (view(world).outcome.demand, view(world).outcome.placed) == (1505, 1505)


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize("instrument", [None, "SEC"])
@pytest.mark.parametrize(
    ("resumed", "closes"),
    [("03-19 10:20", "03-19 10:40"), ("03-19 14:00", "03-19 14:20"), ("03-21 00:00", None)],
)
def test_a_halt_gives_the_bidding_its_time_back(one_world, instrument, resumed, closes):
    admit(world := one_world, holders={BUYER: 1000})
    placement = announce(world)
    bid(world, placement, ALPHA, (99, 10))
    world.move_to(at("2026-03-19 10:10"))
    world.do(OPERATOR, HaltTrading("A fault", instrument, market=STATE))
    for moment in ("03-19 10:20", resumed):
        world.move_to(at(f"2026-{moment}"))
    assert world.exchange.audit() == []
    world.do(OPERATOR, ResumeTrading("Mended", instrument, market=STATE))
    if closes is None:
        assert (view(world).placement.state, securities.holding(world, BUYER)) == ("cancelled", (1000, 1000))
        return
    assert view(world).placement.closes_at == at(f"2026-{closes}")
    world.move_to(at(f"2026-{closes}") - timedelta(seconds=1))
    bid(world, placement, BETA, (99, 10))
    world.wait(seconds=1)
    assert world.refused(BETA.trader, bid_of(placement, BETA, (99, 1))).code == "wrong_stage"
    assert (view(world).placement.state, world.exchange.audit()) == ("funding", [])
