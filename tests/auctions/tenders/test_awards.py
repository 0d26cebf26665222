from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.tenders import awards
from auctions.tenders.applying import ApplyToPurchase
from auctions.tenders.defaulters import AppealListing, DecideListing, list_defaulters
from auctions.tenders.deliveries import DeliverItems, show_deliveries
from clearing.performance.steps import ConfirmDelivery, Pay, RejectDelivery
from core.store.files import Upload
from core.store.paging import PageQuery
from tests.support import performance, tenders
from tests.support.tenders import auction_of
from tests.support.terms import figures
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR

pytestmark = pytest.mark.rule("TND-9")


def defaulted(world, **changes):
    """ALPHA has not signed for the first lot."""
    purchase = tenders.concluded(world, **changes)
    auction = auction_of(world, purchase, 1)
    world.do(ALPHA.client, awards.DeclineAward(auction))
    world.do(CLEARING, awards.ConfirmNotSigned(auction, "It has refused"))
    return purchase, auction


def register(world):
    return world.ask(None, list_defaulters, PageQuery()).items


@pytest.mark.rule("CLR-5")
def test_a_winner_that_lets_the_period_pass_is_in_default_once_an_officer_confirms_it(world):
    purchase = tenders.concluded(world, signing_working_days=1)
    auction, [award] = auction_of(world, purchase, 1), tenders.awards(world, purchase, 1)
    confirm, before = awards.ConfirmNotSigned(auction, "No signature"), Decimal(world.money(BUYER)[0])
    world.move_to(award.due_at - timedelta(seconds=1))
    assert world.refused(CLEARING, confirm).code == "not_overdue"
    world.wait(seconds=1)
    assert (tenders.awards(world, purchase, 1)[0].state, register(world)) == ("not_signed", [])
    assert world.refused(BUYER.trader, awards.OfferToNextBidder(auction)).code == "no_next_bidder"
    world.do(CLEARING, confirm)
    assert (Decimal(world.money(BUYER)[0]) - before, [one.name for one in register(world)]) == (
        100,
        [ALPHA.name],
    )


def test_the_lot_goes_down_the_bidders_each_at_its_own_price(world):
    purchase, auction = defaulted(world)
    world.do(BUYER.trader, awards.OfferToNextBidder(auction))
    assert world.refused(GAMMA.trader, awards.TakeOffer(auction)).code == "forbidden"
    assert world.refused(BUYER.trader, awards.OfferToNextBidder(auction)).code == "no_next_bidder"
    world.do(BETA.client, awards.DeclineAward(auction))
    world.do(BUYER.trader, awards.OfferToNextBidder(auction))
    deal = world.do(GAMMA.trader, awards.TakeOffer(auction)).deal_id
    assert [(one.state, one.price) for one in tenders.awards(world, purchase, 1)] == [
        ("defaulted", 800), ("declined", 900), ("signing", 950),
    ]  # fmt: skip
    assert (performance.view(world, deal).deal.total, world.money(GAMMA)[1], world.money(BETA)[1]) == (
        950,
        "100.00",
        "0.00",
    )
    assert ([one.bought for one in tenders.plan(world).items[:2]], len(register(world))) == ([285, 665], 1)
    assert world.exchange.audit() == []


def test_an_offer_lapses(one_world):
    purchase, auction = defaulted(one_world)
    one_world.do(BUYER.trader, awards.OfferToNextBidder(auction))
    one_world.move_to(tenders.awards(one_world, purchase, 1)[-1].due_at)
    assert one_world.refused(BETA.trader, awards.TakeOffer(auction)).code == "no_offer"


def test_an_offer_is_made_only_if_the_terms_said_so(one_world):
    _purchase, other = defaulted(one_world, offers_to_next=False)
    assert one_world.refused(BUYER.trader, awards.OfferToNextBidder(other)).code == "no_next_bidder"


def test_terms_may_bar_a_defaulter_until_its_appeal_is_upheld(world):
    defaulted(world)
    strict, usual = tenders.announced(world, bars_defaulters=True), tenders.announced(world)
    assert world.refused(ALPHA.client, ApplyToPurchase(strict)).code == "defaulter"
    world.do(ALPHA.client, ApplyToPurchase(usual))
    assert world.refused(BETA.client, AppealListing(1, "Not ours")).code == "not_found"
    world.do(ALPHA.client, AppealListing(1, "The plant burnt down"))
    assert (register(world)[0].is_appealed, register(world)[0].appeal) == (True, None)
    world.do(OPERATOR, DecideListing(1, True, "It could not perform"))
    world.do(ALPHA.client, ApplyToPurchase(strict))
    assert register(world) == []


def test_an_entry_leaves_the_register_after_its_time(one_world):
    defaulted(one_world)
    until, now = register(one_world)[0].until, one_world.clock.now()
    assert (until - now.date()).days == 730
    one_world.clock.move_to(now + timedelta(days=730))
    assert len(register(one_world)) == 1
    one_world.clock.move_to(now + timedelta(days=731))
    assert register(one_world) == []


@pytest.mark.rule("TND-2", "CLR-4")
def test_items_are_delivered_at_the_winners_own_prices_and_the_last_completes_the_lot(world):
    purchase = tenders.concluded(world, settlement=figures("prepayment", 5))
    auction, deal = auction_of(world, purchase, 1), tenders.awards(world, purchase, 1)[0].deal_id
    assert (
        world.refused(ALPHA.client, awards.SpreadPrice(auction, [Decimal(301), Decimal(499)])).rule == "TND-2"
    )
    world.do(ALPHA.client, awards.SpreadPrice(auction, [Decimal(100), Decimal(700)]))
    world.do(BUYER.trader, Pay(deal, Decimal(800)))

    def delivery(**quantities):
        given = {("pipe", "bend").index(name) + 1: Decimal(size) for name, size in quantities.items()}
        return DeliverItems(deal, given, [Upload("waybill.txt", b"A waybill")])

    mistaken = world.do(ALPHA.trader, delivery(pipe=3)).step_id
    assert world.refused(ALPHA.trader, delivery(pipe=1)).code == "more_than_owed"
    world.do(ALPHA.trader, RejectDelivery(deal, mistaken, "Only one was sent"))
    assert world.refused(ALPHA.trader, delivery(pipe="0.5")).code == "not_whole"
    world.do(BUYER.client, ConfirmDelivery(deal, world.do(ALPHA.trader, delivery(pipe=1, bend=2)).step_id))
    assert performance.view(world, deal).delivered == Decimal("0.291")
    assert [one.confirmed for one in world.ask(BUYER.client, show_deliveries, deal)] == [1, 2]
    assert world.denied(BETA.client, show_deliveries, deal).code == "not_found"
    world.do(BUYER.client, ConfirmDelivery(deal, world.do(ALPHA.trader, delivery(pipe=2, bend=5)).step_id))
    assert (performance.view(world, deal).state, world.exchange.audit()) == ("performed", [])
