"""Short ways to make a deal and perform it. BUYER buys from ALPHA unless said otherwise."""

from datetime import date
from decimal import Decimal

from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from clearing.performance.agreements import AcceptProposal, ProposeTerms
from clearing.performance.queries import show_performance
from clearing.performance.rules import Terms
from clearing.performance.steps import ConfirmDelivery, Deliver, Pay
from core.reference.rulebooks.schema import Method
from core.store.files import Upload
from tests.support.trading import CLOSING, WHEAT, open_book, order
from tests.support.world import ALPHA, BUYER, CLEARING, REGISTRAR

# 5 and 15 working days after 16 March 2026, which Nauryz lengthens.
FIRST_DUE, SECOND_DUE = date(2026, 3, 26), date(2026, 4, 9)
WAYBILL = Upload("waybill.txt", b"A waybill")


def book_deal(world, method=None):
    """3 t for 300.03, with 3.03 of collateral on each side, and its session closed."""
    open_book(world, tick="0.01")
    order(world, ALPHA, "sell", 3, "100.01")
    deal_id = order(world, BUYER, "buy", 3, "100.01").deals[0].id
    world.move_to(CLOSING)
    return under(world, deal_id, method)


def voice_deal(world, price="33.3333", quantity=3, buyer=BUYER, seller=ALPHA):
    """It has no collateral. Wheat must be listed."""
    terms = DealTerms(price=Decimal(price), quantity=Decimal(quantity))
    return world.do(REGISTRAR, EnterVoiceDeal(buyer.account, seller.account, WHEAT, terms)).deal_id


def under(world, deal_id, method):
    if method not in (None, "escrow"):
        terms = Terms.in_turn(Method(method), FIRST_DUE, SECOND_DUE)
        proposal = world.do(ALPHA.trader, ProposeTerms(deal_id, **vars(terms)))
        world.do(BUYER.trader, AcceptProposal(deal_id, proposal.step_id))
    return deal_id


def view(world, deal_id, who=CLEARING):
    return world.ask(who, show_performance, deal_id)


def pay(world, deal_id, amount, firm=BUYER):
    return world.do(firm.trader, Pay(deal_id, Decimal(amount)))


def ship(world, deal_id, quantity, firm=ALPHA):
    """Returns the delivery's id."""
    return world.do(firm.client, Deliver(deal_id, Decimal(quantity), [WAYBILL])).step_id


def deliver(world, deal_id, quantity, buyer=BUYER, seller=ALPHA):
    return world.do(buyer.client, ConfirmDelivery(deal_id, ship(world, deal_id, quantity, seller)))
