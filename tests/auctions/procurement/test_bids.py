from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.procurement.applications import Apply, FileList
from auctions.procurement.bids import AcceptBid, PlaceBid, preview_bid
from auctions.procurement.queries.room import bid_report, show_room
from auctions.procurement.states import State
from tests.support.procurement import announced, bid, listed, opened, view
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, at


def refusal(world, auction, firm, price):
    return world.refused(firm.trader, PlaceBid(auction, Decimal(price))).code


@pytest.mark.rule("PRO-9", "PRO-11", "PRO-12")
def test_an_equal_later_bid_does_not_take_the_lead_and_a_worse_one_takes_nothing_back(world):
    auction = opened(world)
    with world.one_batch():
        first, equal = (world.send(firm.trader, PlaceBid(auction, Decimal(900))) for firm in (BETA, ALPHA))
    assert (first.result().leads, equal.result().leads) == (True, False)
    assert first.result().at == equal.result().at
    assert not bid(world, auction, GAMMA, "999.99").leads
    assert bid(world, auction, BETA, "950").leads
    assert world.denied(BUYER.trader, bid_report, auction).code == "not_found"

    world.move_to(at("2026-03-31 11:00"))
    report = [(row.rank, row.name, str(row.price)) for row in world.ask(BUYER.trader, bid_report, auction)]
    assert report == [(1, BETA.name, "900.00"), (2, ALPHA.name, "900.00"), (3, GAMMA.name, "999.99")]
    assert world.exchange.audit() == []


@pytest.mark.rule("GEN-3", "PRO-10")
def test_a_bid_at_the_closing_instant_is_late_though_no_job_has_run(world):
    auction = listed(world)
    world.clock.move_to(at("2026-03-31 09:59:59.999999"))
    assert refusal(world, auction, ALPHA, "900") == "bidding_not_open"
    world.clock.move_to(at("2026-03-31 10:00"))
    bid(world, auction, ALPHA, "900")
    world.clock.move_to(at("2026-03-31 10:59:59.999999"))
    assert bid(world, auction, BETA, "850").closes_at == at("2026-03-31 11:00")

    world.clock.move_to(at("2026-03-31 11:00"))
    assert view(world, auction).state is State.BIDDING
    assert world.denied(GAMMA.trader, preview_bid, auction, Decimal(800)).code == "bid_late"
    assert refusal(world, auction, GAMMA, "800") == "bid_late"
    assert str(view(world, auction).winning_price) == "850.00"


@pytest.mark.rule("GEN-3")
def test_every_window_ends_on_time_even_if_the_job_that_ends_it_never_runs(one_world):
    world = one_world
    applying, unclosed, closed = announced(world), listed(world, (ALPHA, BETA)), listed(world, (ALPHA, BETA))

    def lose_deadline(auction):
        world.sql("DELETE FROM deadline WHERE subject = :subject", subject=f"auction:{auction}")
        world.restart()

    lose_deadline(applying)
    world.move_to(at("2026-03-27 00:00"))
    assert world.refused(ALPHA.client, Apply(applying)).code == "too_late"
    assert world.refused(BUYER.trader, FileList(applying)).code == "too_late"

    world.move_to(at("2026-03-31 10:00"))
    for firm in (ALPHA, BETA):
        bid(world, closed, firm, "900")
    lose_deadline(unclosed)
    world.move_to(at("2026-03-31 11:00"))
    assert refusal(world, unclosed, ALPHA, "800") == "bid_late"
    assert view(world, unclosed).state is State.BIDDING

    world.move_to(at("2026-03-31 11:30"))
    lose_deadline(closed)
    world.move_to(at("2026-03-31 15:30"))
    assert world.refused(BUYER.trader, AcceptBid(closed, Decimal(900))).code == "too_late"


@pytest.mark.rule("PRO-9", "PRO-10", "GEN-4")
def test_only_a_new_best_price_extends_and_at_most_three_times(world):
    auction = opened(world, extension=True, step=Decimal(10))
    world.move_to(at("2026-03-31 10:56:59"))
    assert bid(world, auction, ALPHA, "900").closes_at == at("2026-03-31 11:00")
    world.wait(seconds=1)
    assert refusal(world, auction, ALPHA, "890.01") == "step_too_small"
    assert refusal(world, auction, BETA, "800.001") == "too_many_decimals"
    assert refusal(world, auction, BETA, "0") == "not_positive"
    assert refusal(world, auction, BETA, "1000") == "not_below_start"
    assert refusal(world, auction, BUYER, "800") == "not_listed"
    assert world.refused(BETA.client, PlaceBid(auction, Decimal(800))).code == "forbidden"
    assert bid(world, auction, BETA, "900").closes_at == at("2026-03-31 11:00")

    for firm, price, closes in (
        (GAMMA, "899.99", 5),
        (ALPHA, "890", 10),
        (BETA, "880", 15),
        (ALPHA, "870", 15),
    ):
        closes_at = bid(world, auction, firm, price).closes_at
        assert closes_at == at("2026-03-31 11:00") + timedelta(minutes=closes)
        world.move_to(closes_at - timedelta(seconds=1))
    world.wait(seconds=1)
    closed = view(world, auction)
    assert (closed.state, closed.timetable.acceptance_ends_at) == (State.REVIEW, at("2026-03-31 15:45"))
    assert world.ask(ALPHA.trader, show_room, auction).extensions == 3
    assert world.count("auction_bid") == 6
    assert world.exchange.audit() == []


def test_a_preview_places_nothing_and_warns_of_a_far_bid(one_world):
    world = one_world
    auction = opened(world)
    bid(world, auction, ALPHA, "900")
    near, far = (world.ask(BETA.trader, preview_bid, auction, Decimal(price)) for price in ("720.01", "720"))
    assert (near.far, far.far, str(far.reference), str(far.gain_percent)) == (False, True, "900.00", "20.00")
    assert world.count("auction_bid") == 1
