"""Purchases of several lots, brought to a stage through the real commands. Each returns the purchase's id."""

from decimal import Decimal

from auctions.procurement.bids import PlaceBid
from auctions.procurement.requests import lawful_dates
from auctions.tenders import drafts, filing
from auctions.tenders.admission import AdmissionVerdict, DecideApplicants, FileLists
from auctions.tenders.admission_queries import show_admission
from auctions.tenders.applying import ApplyToPurchase, PlaceDeposits
from auctions.tenders.awards import AcceptWinners
from auctions.tenders.items import Item
from auctions.tenders.lot_queries import show_lot
from auctions.tenders.plan_queries import show_plan
from auctions.tenders.plans import AddToPlan, PlanItems
from auctions.tenders.queries import show_purchase
from auctions.tenders.terms import PurchaseTerms
from core.store.files import Upload
from core.store.paging import PageQuery
from tests.support import procurement
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR

SUPPLIERS = (ALPHA, BETA, GAMMA)


def item(name, kind, quantity, price, place="Almaty"):
    code = f"{kind}00.100.000001"
    return Item(
        code=code, name=name, quantity=Decimal(quantity), unit="pcs", unit_price=Decimal(price), place=place
    )


ITEMS = [
    item("Pipe", 2221, 3, "100"),
    item("Bend", 2221, 7, "100"),
    item("Cable", 2732, 10, "200"),
    item("Valve", 2814, 1, "3000"),
    item("Pump", 2813, 4, "1000"),
]
"""Four lots, of 1,000.00 to 4,000.00. The first has two items."""


def terms(world, **changes):
    """With qualification, and a deposit of 10 %."""
    usual = {
        "title": "Supplies",
        "day": world.ask(None, lawful_dates).earliest,
        "delivery_terms": "DDP",
        "contacts": "buyer@example.com",
        "payment_terms": "Within 10 days of delivery",
        "liability": "0.1 % a day",
        "contract": "The standard contract",
        "qualification": "Two years in the trade",
        "qualification_papers": "A reference\nA tax certificate",
        "deposit_percent": Decimal(10),
        "offers_to_next": True,
    }
    return PurchaseTerms(**usual | changes)


def view(world, purchase, who=OPERATOR):
    return world.ask(who, show_purchase, purchase)


def plan(world):
    return world.ask(BUYER.client, show_plan, None, None, PageQuery(limit=500))


def auction_of(world, purchase, lot):
    return view(world, purchase).lots[lot - 1].auction_id


def awards(world, purchase, lot, who=OPERATOR):
    return world.ask(who, show_lot, auction_of(world, purchase, lot)).awards


def states(world, purchase):
    return [one.state for one in view(world, purchase).lots]


def applicant(world, purchase, firm):
    return next(
        one for one in world.ask(OPERATOR, show_admission, purchase).applicants if one.name == firm.name
    )


def drafted(world, items=ITEMS, **changes):
    world.do(BUYER.client, AddToPlan(2026, PlanItems(items), net_of_vat=False))
    ticked = [one.id for one in plan(world).items if one.item in items]
    purchase = world.do(BUYER.client, drafts.DraftPurchase("Supplies", ticked, buys_again=True)).id
    world.do(BUYER.client, drafts.SetPurchaseTerms(purchase, terms(world, **changes)))
    return purchase


def announced(world, **changes):
    purchase = drafted(world, **changes)
    world.do(BUYER.trader, filing.FilePurchase(purchase, buys_again=True))
    world.do(OPERATOR, filing.AnnouncePurchase(purchase))
    return purchase


def applied(world, **changes):
    purchase = announced(world, **changes)
    for firm in SUPPLIERS:
        world.do(firm.client, ApplyToPurchase(purchase, papers=[Upload("reference.txt", firm.name.encode())]))
    return purchase


def listed(world, **changes):
    purchase = applied(world, **changes)
    verdicts = [AdmissionVerdict(applicant(world, purchase, firm).id, True) for firm in SUPPLIERS]
    world.do(BUYER.client, DecideApplicants(purchase, verdicts))
    world.do(BUYER.trader, FileLists(purchase))
    for firm in SUPPLIERS:
        world.do(firm.trader, PlaceDeposits(purchase))
    return purchase


def closed(world, **changes):
    """On every lot ALPHA has won with 80 % of the start price, before BETA's 90 % and GAMMA's 95 %."""
    purchase = listed(world, **changes)
    world.move_to(view(world, purchase).timetable.opens_at)
    lots = view(world, purchase).lots
    for lot in lots:
        for firm, percent in ((GAMMA, 95), (BETA, 90), (ALPHA, 80)):
            world.do(firm.trader, PlaceBid(lot.auction_id, round(lot.start_price * percent / 100, 2)))
    world.move_to(lots[-1].closes_at)
    return purchase


def concluded(world, **changes):
    purchase = closed(world, **changes)
    world.move_to(procurement.view(world, view(world, purchase).lots[-1].auction_id).timetable.review_ends_at)
    world.do(BUYER.trader, AcceptWinners(purchase))
    return purchase
