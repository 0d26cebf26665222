from decimal import Decimal

import pytest

from auctions.procurement.bidding import Direction
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.states import State
from auctions.procurement.terms import Security
from clearing.accounts import list_holds
from clearing.deals import show_deal
from clearing.tables import Regime
from core.store.paging import PageQuery
from tests.support.procurement import awaiting_acceptance, bid, opened, view
from tests.support.world import ALPHA, BETA, BUYER, FIRMS, GAMMA, OPERATOR, at

FREE, HELD = ("1000000.00", "0.00"), ("1000000.00", "100.00")


@pytest.mark.rule("PRO-12", "CLR-10")
def test_after_the_review_the_initiators_broker_accepts_the_winner_and_nobody_else(world):
    auction = opened(world, start_price=Decimal(1_450_000))
    bid(world, auction, ALPHA, "1200000")
    bid(world, auction, BETA, "1160000")
    accept = AcceptBid(auction, Decimal(1_160_000))
    world.move_to(at("2026-03-31 11:29:59"))
    assert world.refused(BUYER.trader, accept).code == "wrong_stage"
    world.move_to(at("2026-03-31 15:29:59"))
    assert world.refused(BUYER.trader, AcceptBid(auction, Decimal(1_200_000))).code == "not_the_winner"
    assert {world.refused(who, accept).code for who in (BUYER.client, BETA.trader, OPERATOR)} == {"forbidden"}

    deal = world.ask(BETA.client, show_deal, world.do(BUYER.trader, accept).deal_id)
    assert (deal.buyer.name, deal.seller.name, deal.number) == (BUYER.name, BETA.name, "D-000001")
    assert [str(sum_) for sum_ in (deal.total, deal.vat, deal.price)] == [
        "1160000.00",
        "160000.00",
        "386666.6667",
    ]
    outcome = world.ask(None, show_outcome, auction)
    assert (str(outcome.winner.gain), str(outcome.winner.gain_percent)) == ("290000.00", "20.00")
    assert [(row.bidder, row.price) for row in outcome.bids] == [("B1", 1_200_000), ("B2", 1_160_000)]


@pytest.mark.rule("PRO-12", "PRO-13", "GEN-9")
def test_many_clicks_on_accept_make_one_deal_and_each_deposit_is_dealt_with_once(world):
    auction = awaiting_acceptance(world, security=Security.DEPOSIT)
    accept = AcceptBid(auction, Decimal("850.00"))
    assert [world.money(firm) for firm in FIRMS] == [HELD] * 4
    world.restart()
    with world.one_batch():
        first, same, other, bare = (world.send(BUYER.trader, accept, key) for key in ("a", "a", "b", None))
    assert first.result() == same.result()
    assert other.exception().code == bare.exception().code == "wrong_stage"

    world.restart(down_until=at("2026-04-01 09:00"))
    assert world.do(BUYER.trader, accept, "a") == first.result()
    assert world.refused(BUYER.trader, accept, "c").code == "wrong_stage"
    assert (
        world.count("deal"),
        len(world.sql("SELECT id FROM outbox WHERE kind = 'IssueDealReport'")),
        world.count("deadline WHERE subject LIKE 'auction:%'"),
    ) == (1, 2, 0)
    assert [world.money(firm) for firm in (BUYER, BETA, ALPHA, GAMMA)] == [HELD, HELD, FREE, FREE]
    assert world.notices(ALPHA.client).count("Your deposit of 100.00 is released.") == 1
    assert [row.backs for row in world.ask(BETA.client, list_holds, BETA.account, PageQuery()).items] == [
        "deal:1"
    ]
    assert world.exchange.audit() == []


@pytest.mark.rule("PRO-12", "PRO-13")
@pytest.mark.parametrize(
    ("security", "buyer", "winner"),
    [(Security.DEPOSIT, "999900.00", "1000100.00"), (Security.NONE, "1000000.00", "1000000.00")],
)
def test_when_the_window_passes_the_initiators_deposit_goes_to_the_winner(world, security, buyer, winner):
    auction = awaiting_acceptance(world, security=security)
    world.clock.move_to(at("2026-03-31 15:30"))
    assert world.refused(BUYER.trader, AcceptBid(auction, Decimal(850))).code == "wrong_stage"
    world.restart(down_until=at("2026-04-01 09:00"))

    assert view(world, auction).state is State.UNACCEPTED
    assert [world.money(firm) for firm in FIRMS] == [(buyer, "0.00"), FREE, (winner, "0.00"), FREE]
    outcome = world.ask(None, show_outcome, auction)
    assert (outcome.winner.bidder, outcome.winner.broker, outcome.deal_number) == ("B2", None, None)
    assert world.exchange.audit() == []


@pytest.mark.rule("PRO-15")
def test_in_a_sellers_auction_the_highest_bid_wins_and_buys(world):
    plain = {"qualification": "", "qualification_papers": "", "deposit": None}
    auction = opened(world, direction=Direction.ASCENDING, **plain)
    assert world.refused(ALPHA.trader, PlaceBid(auction, Decimal(1000))).code == "not_above_start"
    offers = ((ALPHA, "1000.01"), (GAMMA, "1250"), (BETA, "1250"))
    assert [bid(world, auction, firm, price).leads for firm, price in offers] == [True, True, False]
    world.move_to(at("2026-03-31 11:30"))

    deal = world.ask(OPERATOR, show_deal, world.do(BUYER.trader, AcceptBid(auction, Decimal(1250))).deal_id)
    assert (deal.buyer.name, deal.seller.name) == (GAMMA.name, BUYER.name)
    assert deal.regime is Regime.ASCENDING_AUCTION
    assert str(world.ask(None, show_outcome, auction).winner.gain_percent) == "25.00"
    assert world.exchange.audit() == []
