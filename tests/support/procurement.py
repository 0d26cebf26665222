"""Auctions brought to a stage through the real commands. Each function returns the auction's id."""

from datetime import date
from decimal import Decimal

from auctions.procurement.applications import AdmitApplicant, Apply, FileList, PlaceDeposit
from auctions.procurement.bids import AcceptBid, PlaceBid
from auctions.procurement.decisions import AnnounceAuction
from auctions.procurement.queries.detail import show_auction
from auctions.procurement.requests import DraftRequest, FileRequest, lawful_dates
from auctions.procurement.terms import Terms
from core.reference.rulebook_versions import PublishRulebook
from core.reference.rulebooks.schema import shipped_rulebooks
from core.store.files import Upload
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR

SUPPLIERS = (ALPHA, BETA, GAMMA)


def terms(world, **changes):
    """Start price 1,000.00, a deposit of 100.00, with qualification, on the earliest lawful date."""
    usual = {
        "lot": "Cement",
        "description": "Grade 400, in bags",
        "quantity": Decimal(3),
        "unit": "t",
        "start_price": Decimal("1000.00"),
        "payment_terms": "Within 10 days of delivery",
        "delivery_terms": "DDP",
        "delivery_place": "Almaty",
        "delivery_time": "By the end of April",
        "liability": "0.1 % a day",
        "contract": "The standard contract",
        "day": world.ask(None, lawful_dates).earliest,
        "qualification": "Two years in the trade",
        "qualification_papers": "A reference",
        "deposit": Decimal("100.00"),
        "contacts": "buyer@example.com",
    }
    return Terms(**usual | changes)


def with_rules(world, changes):
    """The shipped rulebook with some words replaced, in force after three days."""
    text = next(one for one in shipped_rulebooks() if "[procurement]" in one)
    for old, new in changes.items():
        text = text.replace(old, new)
    world.do(OPERATOR, PublishRulebook(text, date(2026, 3, 19)))
    world.wait(days=3)


def view(world, auction, who=OPERATOR):
    return world.ask(who, show_auction, auction)


def drafted(world, **changes):
    return world.do(BUYER.client, DraftRequest(terms(world, **changes))).id


def filed(world, **changes):
    return world.do(BUYER.trader, FileRequest(drafted(world, **changes))).id


def announced(world, **changes):
    return world.do(OPERATOR, AnnounceAuction(filed(world, **changes))).id


def apply(world, auction, firm):
    """Returns the application's id."""
    paper = Upload(f"{firm.member}-reference.txt", f"The secret of {firm.name}".encode())
    return world.do(firm.client, Apply(auction, papers=[paper])).id


def listed(world, suppliers=SUPPLIERS, **changes):
    """The suppliers are admitted as B1, B2 and so on, and have placed their deposits."""
    auction = announced(world, **changes)
    stated = view(world, auction).terms
    for firm in suppliers:
        application = apply(world, auction, firm)
        if stated.qualification:
            world.do(BUYER.client, AdmitApplicant(auction, application))
        if stated.deposit:
            world.do(firm.trader, PlaceDeposit(auction))
    if stated.qualification:
        world.do(BUYER.trader, FileList(auction))
    else:
        world.move_to(view(world, auction).timetable.list_due_at)
    return auction


def opened(world, **changes):
    auction = listed(world, **changes)
    world.move_to(view(world, auction).timetable.opens_at)
    return auction


def bid(world, auction, firm, price):
    return world.do(firm.trader, PlaceBid(auction, Decimal(price)))


def awaiting_acceptance(world, **changes):
    """ALPHA has bid 900.00, and BETA has won with 850.00."""
    auction = opened(world, **changes)
    bid(world, auction, ALPHA, "900.00")
    bid(world, auction, BETA, "850.00")
    world.move_to(view(world, auction).timetable.review_ends_at)
    return auction


def concluded(world, **changes):
    auction = awaiting_acceptance(world, **changes)
    world.do(BUYER.trader, AcceptBid(auction, Decimal("850.00")))
    return auction
