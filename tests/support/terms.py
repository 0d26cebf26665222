"""Deals on stated figures. They are made on 16 March 2026, which is day 0."""

from datetime import date, timedelta
from decimal import Decimal

import msgspec

from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from core.reference.terms.figures import SettlementTerms
from tests.support.performance import view
from tests.support.trading import WHEAT, open_book
from tests.support.world import ALPHA, BUYER, REGISTRAR, at

DAY_0 = date(2026, 3, 16)
PENALTY = {"penalty_percent": "0.1", "penalty_cap_percent": "10"}
MONTHLY = [{"days": 30 * month} for month in range(1, 13)]


def figures(method="delivery_first", payment_days=30, **more):
    """As the API takes them. By default, all is delivered within 90 days."""
    usual = {} if "deliveries" in more else {"delivery_days": 90}
    return msgspec.convert({"method": method, "payment_days": payment_days} | usual | more, SettlementTerms)


def day(number):
    return DAY_0 + timedelta(days=number)


def go_to(world, number, time="12:00"):
    world.move_to(at(f"{day(number)} {time}"))


def deal_on(world, settlement, price=1000, quantity=120, **more):
    """A voice deal, by default for 120,000.00. BUYER buys from ALPHA."""
    if not world.count("instrument"):
        open_book(world)
    terms = DealTerms(price=Decimal(price), quantity=Decimal(quantity), settlement=settlement)
    return world.do(REGISTRAR, EnterVoiceDeal(BUYER.account, ALPHA.account, WHEAT, terms, **more)).deal_id


def duties(world, deal_id):
    """Each as its side, what is due, its day's number and whether it is overdue."""
    return [(one.side, one.left, (one.due - DAY_0).days, one.overdue) for one in view(world, deal_id).duties]


def penalties(world, deal_id):
    return {one.side: (one.accrued, one.collected) for one in view(world, deal_id).penalties}
