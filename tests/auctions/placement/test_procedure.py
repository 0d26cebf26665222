"""Placements whose bids are covered: announcing, bidding, deciding and settling."""

from datetime import date, time
from decimal import Decimal

import pytest

from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import WithdrawPlacementBid
from auctions.placement.decisions import CancelPlacement, DecidePlacement
from auctions.placement.queries import preview_decision, show_placement
from auctions.placement.tables import Disclosure
from auctions.sides import OrderSide
from clearing.deals import show_deal
from reporting.securities.papers import list_papers
from tests.support.securities import (
    ISSUER,
    PRIVATE,
    STATE,
    add_issuer,
    admit,
    announce,
    bid,
    bid_of,
    holding,
    leave_free,
    placement_terms,
    total,
)
from tests.support.world import ALPHA, BETA, BUYER, FUNDS, GAMMA, OPERATOR, at

FUNDED, SETTLED = at("2026-03-19 11:00"), at("2026-03-20 00:01")


def bidding(world, market=STATE, kind="bill", **terms):
    admit(world, kind, market, holders={BUYER: 1000})
    add_issuer(world)
    return announce(world, **terms)


def fills(world, placement):
    bids = world.ask(OPERATOR, show_placement, placement).bids
    return [f"{one.allotted} @ {one.allotted_price}" if one.allotted else one.standing.value for one in bids]


def state(world, placement):
    return world.ask(None, show_placement, placement).placement.state


@pytest.mark.rule("PLC-3", "PLC-6", "PLC-8", "PLC-9")
def test_the_worked_example_from_announcement_to_settlement(world):
    placement = bidding(world, quota=200)
    bid(world, placement, ALPHA, ("98.50", 300), ("98.40", 250))
    for firm, step in (
        (BETA, ("98.30", 200)),
        (GAMMA, ("98.30", 100)),
        (BETA, ("98.30", 100)),
        (GAMMA, ("98.10", 500)),
        (ALPHA, (None, 150)),
        (BETA, (None, 100)),
    ):
        bid(world, placement, firm, step)
    assert (world.money(ALPHA)[1], holding(world, BUYER)) == ("0.00", (1000, 0))
    world.move_to(FUNDED)
    assert world.money(ALPHA)[1] == "706500.00"
    preview = world.ask(ISSUER, preview_decision, placement, Decimal("98.40"), None)
    assert (preview.outcome.placed, [one.cumulative for one in preview.demand]) == (
        750,
        [300, 550, 950, 1450],
    )
    assert {one.bidder for one in preview.bids} == {None}
    world.do(ISSUER, DecidePlacement(placement))
    assert fills(world, placement) == [
        "300 @ 98.50",
        "250 @ 98.40",
        "125 @ 98.30",
        "63 @ 98.30",
        "62 @ 98.30",
        "stands",
        "120 @ 98.4063",
        "80 @ 98.4063",
    ]
    assert (holding(world, ALPHA), world.exchange.audit()) == ((0, 0), [])
    world.restart()
    world.move_to(SETTLED)
    assert [holding(world, firm)[1] for firm in (BUYER, ALPHA, BETA, GAMMA)] == [0, 670, 267, 63]
    assert (world.money(BUYER), state(world, placement)) == (("1984062.60", "0.00"), "settled")
    assert world.ask(ALPHA.trader, show_deal, 1).seller is None
    assert world.exchange.audit() == []
    assert world.audit_after("UPDATE placement_bid SET standing = 'withdrawn' WHERE id = 1")


@pytest.mark.rule("PLC-1")
@pytest.mark.parametrize(
    ("market", "too_soon", "lawful"),
    [(STATE, "2026-03-17", "2026-03-18"), (PRIVATE, "2026-03-18", "2026-03-19")],
)
def test_notice_and_terms(one_world, market, too_soon, lawful):
    admit(world := one_world, "bill", market, holders={BUYER: 1000})

    def refused(**changes):
        return world.refused(OPERATOR, AnnouncePlacement(placement_terms(**changes))).code

    assert refused(day=too_soon) == "notice_too_short"
    assert refused(settles_on=date(2026, 4, 30)) == "date_out_of_range"
    assert refused(volume=1001) == "insufficient_holding"
    assert refused(quota=1000) == "quota_too_large"
    assert refused(lot=300) == "off_lot"
    assert refused(closes=time(10)) == "times_out_of_order"
    assert state(world, announce(world, day=lawful)) == "bidding"


@pytest.mark.rule("PLC-1", "PLC-2", "PLC-3", "GEN-3")
def test_bids_are_covered_withdrawn_whole_and_only_until_the_close(one_world):
    placement = bidding(world := one_world, PRIVATE, members=[ALPHA.member, BETA.member])
    group = bid(world, placement, ALPHA, (99, 100), (98, 200))
    assert world.money(ALPHA)[1] == "295000.00"
    assert world.refused(BETA.trader, WithdrawPlacementBid(placement, group)).code == "not_found"
    assert world.refused(GAMMA.trader, bid_of(placement, GAMMA, (99, 1))).code == "not_invited"
    refused = {
        "insufficient_funds": [(99, 600), (98, 600)],
        "outside_corridor": [(99, 1), (111, 1)],
        "price_needed": [(None, 1)],
    }
    assert [
        world.refused(BETA.trader, bid_of(placement, BETA, *steps)).code for steps in refused.values()
    ] == list(refused)
    world.do(ALPHA.trader, WithdrawPlacementBid(placement, group))
    assert (world.money(ALPHA)[1], world.money(BETA)[1], fills(world, placement)) == (
        "0.00",
        "0.00",
        ["withdrawn"] * 2,
    )
    group = bid(world, placement, ALPHA, (99, 100))
    world.clock.move_to(at("2026-03-19 10:30"))
    assert world.refused(ALPHA.trader, WithdrawPlacementBid(placement, group)).code == "wrong_stage"
    assert world.refused(BETA.trader, bid_of(placement, BETA, (99, 1))).code == "wrong_stage"
    assert world.ask(ISSUER, preview_decision, placement, None, None).bids[0].bidder == ALPHA.name


@pytest.mark.rule("PLC-2", "GEN-7")
@pytest.mark.parametrize(
    ("disclosure", "seen"), [("own", []), ("anonymous", [None]), ("names", [ALPHA.name])]
)
def test_what_a_rival_sees(one_world, disclosure, seen):
    placement = bidding(world := one_world, disclosure=Disclosure(disclosure))
    bid(world, placement, ALPHA, (99, 100))
    assert [one.bidder for one in world.ask(BETA.trader, show_placement, placement).bids] == seen
    assert (
        world.ask(None, show_placement, placement).bids
        == world.ask(ISSUER, show_placement, placement).bids
        == []
    )


@pytest.mark.rule("PLC-9", "PLC-6")
def test_a_bid_without_funds_drops_out_and_a_sum_never_overspends(one_world):
    placement = bidding(world := one_world, kind="bond", quota=200, delegated=True)
    bid(world, placement, ALPHA, (99, 100))
    bid(world, placement, BETA, (98, 100))
    bid(world, placement, GAMMA, (None, None, "10016.66"))
    leave_free(world, ALPHA, 101_166)
    world.move_to(SETTLED)
    # One bond costs 980 and 21.6667 of interest, so ten would be a tiyn too many.
    assert fills(world, placement) == ["unfunded", "100 @ 98.00", "9 @ 98.00"]
    assert (total(world, GAMMA), holding(world, BUYER)) == (FUNDS - 9015, (891, 891))


@pytest.mark.rule("PLC-8")
def test_only_the_initiator_decides_and_the_quota_shrinks_with_the_volume(one_world):
    placement = bidding(world := one_world, quota=200)
    bid(world, placement, ALPHA, (99, 600))
    bid(world, placement, BETA, (None, 200))
    assert world.refused(ISSUER, DecidePlacement(placement)).code == "wrong_stage"
    world.move_to(FUNDED)
    for who in (BUYER.trader, ALPHA.client, OPERATOR):
        assert world.refused(who, DecidePlacement(placement)).code == "forbidden"
    assert world.denied(ALPHA.trader, preview_decision, placement, None, None).code == "not_found"
    assert world.refused(ISSUER, DecidePlacement(placement, Decimal("99.01"))).code == "nothing_placed"
    assert world.refused(ISSUER, DecidePlacement(placement, None, Decimal(1001))).code == "over_the_volume"
    world.do(ISSUER, DecidePlacement(placement, None, Decimal(500)))
    assert fills(world, placement) == ["400 @ 99.00", "100 @ 99.00"]
    assert world.refused(OPERATOR, CancelPlacement(placement, "Too late")).code == "wrong_stage"


@pytest.mark.rule("PLC-8", "GEN-3")
@pytest.mark.parametrize("how", ["silence", "refusal", "outage"])
def test_a_cancelled_placement_frees_everything(one_world, how):
    placement = bidding(world := one_world, PRIVATE)
    bid(world, placement, ALPHA, (99, 100))
    if how == "outage":
        world.restart(down_until=at("2026-03-19 10:20"))
    world.move_to(at("2026-03-19 15:00") if how == "silence" else FUNDED)
    if how == "refusal":
        world.do(ISSUER, CancelPlacement(placement, "Too cheap"))
    assert (state(world, placement), world.money(ALPHA)[1], holding(world, BUYER)) == (
        "cancelled",
        "0.00",
        (1000, 1000),
    )


@pytest.mark.rule("PLC-4")
def test_a_buy_back_ranks_from_the_lowest(one_world):
    admit(world := one_world, "share", PRIVATE, price=100, holders={ALPHA: 800, BETA: 800})
    placement = announce(world, side=OrderSide.BUY, uniform=True)
    bid(world, placement, ALPHA, (101, 800))
    bid(world, placement, BETA, (99, 700))
    assert holding(world, BETA) == (800, 100)
    world.move_to(FUNDED)
    world.do(BUYER.client, DecidePlacement(placement))
    world.move_to(SETTLED)
    assert fills(world, placement) == ["300 @ 101.00", "700 @ 101.00"]
    assert (holding(world, BUYER), total(world, BUYER), world.exchange.audit()) == (
        (1000, 1000),
        FUNDS - 101_000,
        [],
    )


@pytest.mark.rule("INS-3", "DOC-4")
def test_a_winner_gets_no_coupon_of_the_day_of_settlement_and_its_certificate_only_then(one_world):
    admit(world := one_world, "bond", holders={BUYER: 1000}, matures_on=date(2027, 3, 26))
    placement = announce(world, delegated=True, settles_on=date(2026, 3, 26))
    bid(world, placement, ALPHA, (100, 10))
    for day in range(20, 27):
        world.move_to(at(f"2026-03-{day} 00:00"))
    assert world.ask(ALPHA.trader, list_papers, 1) == []
    world.move_to(at("2026-03-26 00:01"))
    assert total(world, ALPHA) == FUNDS - 10_000
    assert [paper.is_certificate for paper in world.ask(ALPHA.trader, list_papers, 1)] == [True]
