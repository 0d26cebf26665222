"""A member that has pledged securities and is overdue."""

from datetime import date, time
from decimal import Decimal

from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.terms import DealTerms
from auctions.pledges.sales import PledgeSecurities, SaleTerms, SellPledge
from auctions.sides import OrderSide
from clearing.fees.invoices import InvoiceMember
from tests.support.securities import (
    admit,
    credit,
    fund,
)
from tests.support.world import ALPHA, BUYER, CLEARING, at

DAY = date(2026, 3, 27)


def sale(volume=10):
    figures = {"volume": Decimal(volume), "lowest_price": Decimal(90), "highest_price": Decimal(100)}
    return SellPledge(
        1, SaleTerms(day=DAY, opens=time(11), closes=time(12), settles_on=DAY, pay_by=time(16), **figures)
    )


def in_default(world):
    """ALPHA has pledged 10 bills, and is overdue with a fee of 2,000."""
    admit(world, holders={ALPHA: 20_000})
    credit(world, ALPHA.member, 10)
    world.do(ALPHA.admin, PledgeSecurities("SEC", Decimal(10)))
    fund(world, BUYER, 20_000_000)
    world.move_to(at("2026-03-16 10:00"))
    terms = DealTerms(price=Decimal(100), quantity=Decimal(20_000))
    offer = world.do(ALPHA.trader, MakeOffer(ALPHA.account, BUYER.member, "SEC", OrderSide.SELL, terms))
    world.do(BUYER.trader, AcceptOffer(offer.id, offer.offer_id, BUYER.account))
    world.do(CLEARING, InvoiceMember(ALPHA.member))
    assert world.refused(CLEARING, sale()).code == "no_default"
    world.move_to(at("2026-03-27 09:00"))
    return world
