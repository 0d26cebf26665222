"""The book and direct deals, where what is traded is a security."""

from datetime import date
from decimal import Decimal
from functools import partial

import pytest

from auctions.book.memory_queries import estimate
from auctions.book.orders import CancelOrder
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.queries import show_negotiation
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from clearing.deals import show_deal
from reporting.results.figures import figures_of
from tests.support import trading
from tests.support.securities import PRIVATE, admit, holding, leave_free, set_rate, total
from tests.support.world import ALPHA, BETA, FUNDS, GAMMA, at

order, refused_order = (
    partial(function, instrument="SEC") for function in (trading.order, trading.refused_order)
)


def bond(world, market=PRIVATE, **more):
    """On 16 March it has accrued 20.3333."""
    admit(world, "bond", market, holders={ALPHA: 100}, **more)
    world.move_to(at("2026-03-16 10:00"))
    return world


@pytest.mark.rule("INS-3", "CLR-6", "BOOK-8")
def test_a_bond_settles_at_once_with_its_accrued_interest(world):
    order(bond(world), ALPHA, "sell", 30, "98.50")
    assert holding(world, ALPHA) == (100, 70)
    deal = world.ask(BETA.trader, show_deal, order(world, BETA, "buy", 10, "99").deals[0].id)
    assert (deal.total, deal.fee, deal.price_unit) == (Decimal("10053.33"), Decimal("1.01"), "%")
    assert (holding(world, ALPHA), holding(world, BETA)) == ((90, 70), (10, 10))
    assert world.money(BETA) == ("989946.67", "1.01")
    # What was bought can be sold in the same session, and a restart changes nothing.
    world.restart()
    order(world, BETA, "sell", 10, "98")
    assert world.exchange.audit() == []
    world.move_to(at("2026-03-16 17:00"))
    assert (holding(world, ALPHA), world.money(BETA)) == ((90, 90), ("989945.66", "0.00"))
    assert world.exchange.audit() == []


@pytest.mark.rule("BOOK-8")
def test_an_order_needs_all_the_money_with_the_fee_or_all_the_securities(one_world):
    world = one_world
    admit(world, "share", PRIVATE, price=10_000, holders={ALPHA: 5})
    world.move_to(at("2026-03-16 10:00"))
    assert refused_order(world, ALPHA, "sell", 6, 10_000).code == "insufficient_holding"
    leave_free(world, BETA, "10000.99")
    assert refused_order(world, BETA, "buy", 1, 10_000).code == "insufficient_funds"
    leave_free(world, GAMMA, "10001")
    assert order(world, GAMMA, "buy", 1, 10_000).status == "open"


@pytest.mark.rule("INS-3")
def test_the_ticket_shows_yield_and_accrued_interest_and_a_foreign_par_takes_the_days_rate(one_world):
    set_rate(world := one_world, "USD", "2.5")
    ticket = trading.ticket(BETA, "buy", 3, 100, instrument="SEC")
    found = bond(world, currency="USD").exchange.execute(
        partial(estimate, ticket=ticket), world.id_of(BETA.trader)
    )
    assert (found.value, found.accrued) == (Decimal("7652.50"), Decimal("152.50"))
    assert Decimal("11.8") < found.yield_percent < 12


@pytest.mark.rule("BOOK-7", "DIR-4")
def test_a_member_may_be_on_both_sides_for_two_clients(one_world):
    other = trading.second_client(world := bond(one_world), ALPHA)
    order(world, ALPHA, "sell", 10, 98)
    assert order(world, ALPHA, "buy", 1, 98).deals == []
    assert trading.fills(order(world, other, "buy", 1, 98)) == ["1 @ 98.00"]
    world.do(
        ALPHA.trader,
        MakeCrossDeal(other.account, ALPHA.account, "SEC", DealTerms(price=Decimal(97), quantity=Decimal(5))),
    )
    assert holding(world, other) == (6, 6)


@pytest.mark.rule("DIR-3", "GEN-7")
def test_an_addressed_deal_needs_assets_that_no_order_holds(one_world):
    resting = order(world := bond(one_world), ALPHA, "sell", 1, 110)
    terms = DealTerms(price=Decimal(98), quantity=Decimal(100))
    offer = world.do(ALPHA.trader, MakeOffer(ALPHA.account, BETA.member, "SEC", OrderSide.SELL, terms))
    assert world.ask(BETA.trader, show_negotiation, offer.id).latest.total == Decimal("100033.33")
    accepting = AcceptOffer(offer.id, offer.offer_id, BETA.account)
    refusal = world.refused(BETA.trader, accepting)
    assert (refusal.code, "99" in str(refusal)) == ("other_side_short", False)
    world.do(ALPHA.trader, CancelOrder(resting.id))
    world.do(BETA.trader, accepting)
    assert (holding(world, BETA), total(world, ALPHA)) == ((100, 100), FUNDS + Decimal("100033.33"))


@pytest.mark.rule("PUB-3", "PUB-2")
def test_the_official_price_takes_three_deals_in_the_book(one_world):
    world = bond(one_world)

    def official():
        return [one.official_price for one in world.ask(None, figures_of, date(2026, 3, 16)).instruments]

    for price, quantity in (("98", 1), ("98.10", 1), ("98.35", 4)):
        assert official() in ([], [None])
        order(world, ALPHA, "sell", quantity, price)
        order(world, BETA, "buy", quantity, price)
    offer = world.do(
        ALPHA.trader,
        MakeOffer(
            ALPHA.account,
            BETA.member,
            "SEC",
            OrderSide.SELL,
            DealTerms(price=Decimal(50), quantity=Decimal(9)),
        ),
    )
    world.do(BETA.trader, AcceptOffer(offer.id, offer.offer_id, BETA.account))
    assert official() == [None, Decimal("98.25")]
    assert world.ask(None, figures_of, date(2026, 3, 16)).deals == []
