from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.procurement.applications import FileList, PlaceDeposit, RefuseApplicant
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.complaints import Complain, DecideComplaint, complaints_of, complaints_to_decide
from auctions.procurement.tables import ComplaintKind, RefusalGround
from tests.support import procurement, tenders
from tests.support.procurement import view
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, REGISTRAR, at

pytestmark = pytest.mark.rule("TND-8")


def complaint(auction, kind):
    return Complain(auction, ComplaintKind(kind), "It is unfair")


def test_terms_are_complained_of_until_applications_close_and_another_officer_decides(world):
    auction = procurement.listed(world)
    world.move_to(view(world, auction).timetable.list_due_at - timedelta(seconds=1))
    made = world.do(GAMMA.client, complaint(auction, "terms")).id
    world.wait(seconds=1)
    assert world.refused(ALPHA.client, complaint(auction, "terms")).code == "no_complaint_now"
    assert world.refused(OPERATOR, DecideComplaint(made, False, "No")).code == "same_person"
    assert [len(world.ask(who, complaints_to_decide)) for who in (OPERATOR, REGISTRAR)] == [0, 1]
    world.do(REGISTRAR, DecideComplaint(made, True, "The terms name one maker"))
    [public] = world.ask(None, complaints_of, auction)
    assert (public.by, public.upheld, public.reasons) == (None, True, "The terms name one maker")
    assert (view(world, auction).ending, world.money(ALPHA)[1]) == ("complaint", "0.00")
    assert world.refused(REGISTRAR, DecideComplaint(made, False, "No")).code == "already_decided"


def test_the_decision_is_due_in_three_working_days_and_a_company_complains_three_times(one_world):
    auction = procurement.announced(one_world)
    for _time in range(3):
        one_world.do(ALPHA.client, complaint(auction, "terms"))
    assert one_world.refused(ALPHA.client, complaint(auction, "terms")).code == "too_many_complaints"
    assert one_world.ask(None, complaints_of, auction)[0].due_at == at("2026-03-20 00:00")


def test_bidding_waits_for_a_complaint_of_refusal_and_the_admitted_has_time_for_its_deposit(world):
    auction = procurement.listed(world, suppliers=(ALPHA, BETA))
    refused = procurement.apply(world, auction, GAMMA)
    world.do(BUYER.client, RefuseApplicant(auction, refused, RefusalGround.MISSING_PAPERS, "No licence"))
    world.do(BUYER.trader, FileList(auction))
    opens_at = view(world, auction).timetable.opens_at
    world.move_to(opens_at - timedelta(seconds=1))
    assert world.refused(ALPHA.client, complaint(auction, "refusal")).code == "no_complaint_now"
    made = world.do(GAMMA.trader, Complain(auction, ComplaintKind.REFUSAL, "It is there", GAMMA.account)).id
    world.wait(minutes=5)
    assert world.refused(ALPHA.trader, PlaceBid(auction, Decimal(900))).code == "complaint_open"
    assert world.exchange.audit() == []
    world.do(REGISTRAR, DecideComplaint(made, True, "The licence was filed"))
    world.do(GAMMA.trader, PlaceDeposit(auction))
    moved = view(world, auction, None)
    assert (moved.admitted, moved.not_admitted) == (["B1", "B2", "B3"], [])
    assert moved.timetable.opens_at == opens_at + timedelta(days=2)
    world.move_to(moved.timetable.opens_at)
    assert procurement.bid(world, auction, GAMMA, 900).price == 900


def test_a_complaint_of_the_result_holds_one_lot_and_its_time_to_accept_is_kept(world):
    purchase = tenders.closed(world)
    auction = tenders.auction_of(world, purchase, 2)
    times = view(world, auction).timetable
    made = world.do(BETA.client, complaint(auction, "result")).id
    world.move_to(times.review_ends_at)
    assert tenders.states(world, purchase) == ["acceptance", "review", "acceptance", "acceptance"]
    assert world.refused(BUYER.trader, AcceptBid(auction, Decimal(1600))).code == "wrong_stage"
    assert world.refused(GAMMA.client, complaint(auction, "result")).code == "no_complaint_now"
    world.wait(hours=24)
    world.do(REGISTRAR, DecideComplaint(made, False, "The bid came in time"))
    world.wait(seconds=0)
    assert view(world, auction).timetable.acceptance_ends_at == times.acceptance_ends_at + timedelta(hours=24)
    assert world.do(BUYER.trader, AcceptBid(auction, Decimal(1600))).deal_id == 1
