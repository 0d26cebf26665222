from datetime import date
from decimal import Decimal

import pytest

from auctions.procurement.applications import Apply, PlaceDeposit
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.decisions import CancelAuction, PostponeAuction
from auctions.procurement.interruptions import ResumeAuction
from auctions.procurement.queries.duties import Action
from auctions.procurement.states import Ending, State
from auctions.procurement.terms import Security
from tests.support.procurement import announced, apply, awaiting_acceptance, bid, listed, opened, view
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("GEN-3", "ARB-8")


def standing(world, auction):
    seen = view(world, auction, None)
    return seen.state, seen.interrupted


def test_bidding_that_lost_time_waits_for_the_operator_and_gets_the_time_back(world):
    auction = opened(world)
    bid(world, auction, ALPHA, "900")
    world.restart(down_until=at("2026-03-31 10:01"))
    assert world.refused(OPERATOR, ResumeAuction(auction)).code == "not_interrupted"

    world.move_to(at("2026-03-31 10:40"))
    world.restart(down_until=at("2026-03-31 12:00"))
    world.restart(down_until=at("2026-03-31 16:00"))
    assert standing(world, auction) == (State.BIDDING, True)
    assert world.refused(BETA.trader, PlaceBid(auction, Decimal(850))).code == "interrupted"
    assert view(world, auction).actions == [Action.RESUME, Action.CANCEL]
    assert world.exchange.audit() == []

    assert world.refused(BUYER.trader, ResumeAuction(auction)).code == "forbidden"
    assert world.refused(OPERATOR, ResumeAuction(auction, -1)).code == "out_of_range"
    world.do(OPERATOR, ResumeAuction(auction, 15))
    assert world.refused(BETA.trader, PlaceBid(auction, Decimal(850))).code == "bidding_not_open"
    # A new date would reopen deposits to those who have seen the prices.
    assert world.refused(OPERATOR, PostponeAuction(auction, date(2026, 4, 1), "No")).code == "bidding_begun"
    assert view(world, auction).actions == [Action.CANCEL]

    world.move_to(at("2026-03-31 16:15"))
    assert bid(world, auction, BETA, "900").closes_at == at("2026-03-31 16:35")
    world.move_to(at("2026-03-31 17:05"))
    world.do(BUYER.trader, AcceptBid(auction, Decimal(900)))
    assert world.money(ALPHA) == ("1000000.00", "100.00")
    assert world.exchange.audit() == []


def test_an_initiator_does_not_forfeit_through_an_outage(world):
    auction = awaiting_acceptance(world, security=Security.DEPOSIT)
    world.move_to(at("2026-03-31 15:00"))
    world.restart(down_until=at("2026-04-01 09:00"))
    assert standing(world, auction) == (State.ACCEPTANCE, True)
    assert world.refused(BUYER.trader, AcceptBid(auction, Decimal(850))).code == "interrupted"
    assert world.money(BUYER) == ("1000000.00", "100.00")

    world.do(OPERATOR, ResumeAuction(auction, 0))
    assert view(world, auction).timetable.acceptance_ends_at == at("2026-04-01 09:30")
    assert world.do(BUYER.trader, AcceptBid(auction, Decimal(850))).number == "D-000001"


def test_an_outage_over_the_whole_day_fails_no_auction_and_may_be_a_ground_to_cancel(world):
    resumed, cancelled = listed(world, (ALPHA, BETA)), listed(world, (ALPHA, BETA))
    world.move_to(at("2026-03-31 09:00"))
    world.restart(down_until=at("2026-04-01 09:00"))
    assert standing(world, resumed) == standing(world, cancelled) == (State.LISTED, True)

    world.do(OPERATOR, CancelAuction(cancelled, Ending.OUTAGE, "The power failed"))
    world.do(OPERATOR, ResumeAuction(resumed, 60))
    assert standing(world, cancelled) == (State.CANCELLED, False)
    assert view(world, resumed).timetable.closes_at == at("2026-04-01 11:00")
    assert world.money(ALPHA) == ("1000000.00", "100.00")


def test_a_lost_deadline_for_the_list_or_a_deposit_is_made_good_by_a_new_date(world):
    unlisted, unpaid = announced(world), announced(world, qualification="", qualification_papers="")
    paid = listed(world, (ALPHA, BETA))
    for firm in (ALPHA, BETA):
        apply(world, unpaid, firm)
    world.restart(down_until=at("2026-03-17 09:00"))
    assert standing(world, unlisted) == (State.ANNOUNCED, False)

    world.move_to(at("2026-03-26 18:00"))
    world.restart(down_until=at("2026-03-27 09:00"))
    assert standing(world, unlisted) == standing(world, unpaid) == (State.ANNOUNCED, True)
    assert world.refused(ALPHA.client, Apply(unlisted)).code == "interrupted"
    assert world.refused(OPERATOR, ResumeAuction(unlisted)).code == "postpone_instead"
    day = view(world, unlisted).scheduling.earliest_day
    for auction in (unlisted, unpaid):
        world.do(OPERATOR, PostponeAuction(auction, day, "An outage"))
    assert view(world, unlisted).timetable.list_due_at == at("2026-03-31 00:00")
    apply(world, unlisted, ALPHA)

    world.restart(down_until=at("2026-03-27 10:00"))
    assert standing(world, paid) == (State.LISTED, False)
    world.move_to(at("2026-04-01 18:00"))
    world.restart(down_until=at("2026-04-02 08:00"))
    assert standing(world, unpaid) == (State.LISTED, True)
    world.do(OPERATOR, PostponeAuction(unpaid, date(2026, 4, 3), "Another outage"))
    world.do(ALPHA.trader, PlaceDeposit(unpaid))
    assert world.exchange.audit() == []
