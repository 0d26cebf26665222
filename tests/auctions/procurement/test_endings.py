"""Failure, cancellation and postponement."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.procurement.applications import AdmitApplicant, FileList, PlaceDeposit
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.decisions import CancelAuction, PostponeAuction
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.queries.timeline import Progress
from auctions.procurement.requests import RepeatRequest
from auctions.procurement.states import CANCELLATION_GROUNDS, Ending, Move, State
from auctions.procurement.terms import Security
from tests.support.procurement import announced, apply, bid, listed, view
from tests.support.world import ALPHA, BETA, BUYER, FIRMS, OPERATOR, at


def with_admitted(world, *firms, **changes):
    auction = announced(world, security=Security.DEPOSIT, **changes)
    for firm in firms:
        application = apply(world, auction, firm)
        if "qualification" not in changes:
            world.do(BUYER.client, AdmitApplicant(auction, application))
        world.do(firm.trader, PlaceDeposit(auction))
    return auction


def assert_all_is_returned(world):
    assert {world.money(firm) for firm in FIRMS} == {("1000000.00", "0.00")}
    assert (world.sql("SELECT subject FROM deadline"), world.count("deal")) == ([("midnight",)], 0)
    assert world.exchange.audit() == []


@pytest.mark.rule("PRO-7", "PRO-11", "PRO-13", "PRO-14")
def test_every_way_to_fail_is_public_returns_the_deposits_and_can_be_repeated(world):
    no_list, one_admitted = with_admitted(world, ALPHA, BETA), with_admitted(world, ALPHA)
    one_applied = with_admitted(world, ALPHA, qualification="", qualification_papers="")
    no_bids, one_bidder = listed(world, (ALPHA, BETA)), listed(world, (ALPHA, BETA))
    assert world.do(BUYER.trader, FileList(one_admitted)).state is State.ANNOUNCED
    world.clock.move_to(at("2026-03-27 00:00"))
    assert world.refused(BUYER.trader, FileList(no_list)).code == "wrong_stage"
    world.move_to(at("2026-03-31 10:00"))
    for price in ("900", "800"):
        bid(world, one_bidder, ALPHA, price)
    world.move_to(at("2026-03-31 11:00"))

    for auction, ending, stage in (
        (no_list, Ending.NO_LIST, State.ANNOUNCED),
        (one_admitted, Ending.TOO_FEW_ADMITTED, State.ANNOUNCED),
        (one_applied, Ending.TOO_FEW_ADMITTED, State.ANNOUNCED),
        (no_bids, Ending.TOO_FEW_BIDDERS, State.BIDDING),
        (one_bidder, Ending.TOO_FEW_BIDDERS, State.BIDDING),
    ):
        outcome = world.ask(None, show_outcome, auction)
        assert (outcome.state, outcome.ending, outcome.winner) == (State.FAILED, ending, None)
        stopped = [
            row.state for row in view(world, auction, None).timeline if row.progress is Progress.STOPPED
        ]
        assert stopped == [stage]
    assert_all_is_returned(world)

    assert world.refused(ALPHA.trader, RepeatRequest(one_bidder)).code == "forbidden"
    repeat = world.do(BUYER.client, RepeatRequest(one_bidder)).id
    assert view(world, repeat, BUYER.client).applications == []
    assert [view(world, one_bidder, who).repeated_as_id for who in (BUYER.client, None)] == [repeat, None]


@pytest.mark.rule("PRO-13", "PRO-14")
def test_the_exchange_cancels_at_any_running_stage_and_publishes_the_ground(world):
    def cancel(auction, ground):
        assert world.do(OPERATOR, CancelAuction(auction, ground, "See the ruling")).state is State.CANCELLED
        public, outcome = view(world, auction, None), world.ask(None, show_outcome, auction)
        assert (public.ending, public.notables[-1].note) == (ground, "See the ruling")
        assert (outcome.winner, outcome.bids, public.winning_price) == (None, None, None)
        assert world.refused(OPERATOR, CancelAuction(auction, ground, "Again")).code == "wrong_stage"

    early = with_admitted(world, ALPHA)
    waiting, bidding, closed = (listed(world, (ALPHA, BETA), security=Security.DEPOSIT) for _ in range(3))
    assert world.refused(BUYER.trader, CancelAuction(early, Ending.BUDGET_CUT, "Ours")).code == "forbidden"
    assert world.refused(OPERATOR, CancelAuction(early, Ending.NO_LIST, "None")).code == "bad_ground"
    cancel(early, CANCELLATION_GROUNDS[0])
    cancel(waiting, CANCELLATION_GROUNDS[1])
    world.move_to(at("2026-03-31 10:00"))
    for auction in (bidding, closed):
        bid(world, auction, ALPHA, "900")
        bid(world, auction, BETA, "850")
    cancel(bidding, CANCELLATION_GROUNDS[2])
    assert world.refused(ALPHA.trader, PlaceBid(bidding, Decimal(800))).code == "wrong_stage"
    world.move_to(at("2026-03-31 12:00"))
    cancel(closed, CANCELLATION_GROUNDS[3])
    assert world.refused(BUYER.trader, AcceptBid(closed, Decimal(850))).code == "wrong_stage"
    assert_all_is_returned(world)


@pytest.mark.rule("PRO-3")
def test_a_postponement_is_public_and_the_deadlines_move_with_it(world):
    auction = with_admitted(world, ALPHA, BETA)
    assert (
        world.refused(OPERATOR, PostponeAuction(auction, date(2026, 3, 31), "Same")).code == "date_too_early"
    )
    world.do(OPERATOR, PostponeAuction(auction, date(2026, 4, 7), "A clarification"))
    public = view(world, auction, None)
    assert [(row.move, row.note) for row in public.notables] == [(Move.POSTPONE, "A clarification")]
    times = public.timetable
    assert (times.list_due_at, times.deposits_due_at) == (at("2026-04-03 00:00"), at("2026-04-07 00:00"))
    assert "postponed" in world.notices(BETA.client)[0]

    world.move_to(at("2026-04-02 23:00"))
    world.do(BUYER.trader, FileList(auction))
    world.do(OPERATOR, PostponeAuction(auction, date(2026, 4, 8), "One more day"))
    world.move_to(at("2026-04-07 10:00"))
    assert view(world, auction).state is State.LISTED
    world.move_to(at("2026-04-08 10:00"))
    assert bid(world, auction, ALPHA, "900").closes_at == at("2026-04-08 11:00")
    assert world.refused(OPERATOR, PostponeAuction(auction, date(2026, 4, 9), "Late")).code == "wrong_stage"
