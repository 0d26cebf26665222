"""Admitted securities, holdings of them, and short ways to place and lend them. The
issuer is BUYER's client."""

from datetime import date, time
from decimal import Decimal

from stdnum import isin

from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.terms import DealTerms
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import BidInPlacement, BidStep
from auctions.placement.terms import PlacementTerms
from auctions.repo.eligibility import RepoTerms
from auctions.repo.queries import list_repos
from auctions.sides import OrderSide
from clearing.accounts import show_account
from clearing.bank.withdrawals import RequestWithdrawal
from clearing.credits import CreditAccount
from clearing.fees.queries import list_charges
from clearing.securities.custody import DepositSecurities
from clearing.securities.queries import list_holdings
from clearing.settlement.answers import CancelInstruction, Said, TakeAnswer
from clearing.settlement.link import SetLink
from core.base.access import Role
from core.reference.instruments.listing import BookTerms
from core.reference.rulebooks.securities import SecurityKind
from core.reference.securities.admission import AdmitSecurity, Prospectus
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.rates import CENTRAL_BANK, SetRate
from core.reference.securities.valuation import DayCount
from core.store.paging import PageQuery
from tests.support.world import ALMATY, BUYER, CLEARING, OPERATOR, at

STATE, PRIVATE, DEPOSITS = "government-securities", "securities", "deposit-certificates"
ISSUER = "issuer"
_DEBT = {"day_count": DayCount.ACTUAL_365, "matures_on": date(2027, 1, 15)}
_TERMS = {
    "share": {},
    "option_certificate": {},
    "bill": _DEBT,
    "bond": _DEBT | {"day_count": DayCount.THIRTY_360, "coupon_percent": Decimal(12), "coupons_a_year": 2},
    "deposit_certificate": _DEBT,
}


def today(world):
    return world.clock.now().astimezone(ALMATY).date()


def admission(kind="bill", market=STATE, code="SEC", price=98, number=1, **changes):
    """Par is 1,000. A bond pays 12 % on 15 January and 15 July, and debt matures on 15 January 2027."""
    stem = f"KZTEST{number:05}"
    usual = {"name": f"Test {kind}", "isin": stem + isin.calc_check_digit(stem), "issuer": BUYER.account}
    usual |= {"par": Decimal(1000), "issue_size": Decimal(100_000), "issued_on": date(2026, 1, 15)}
    book = BookTerms(
        lot=Decimal(1),
        tick=Decimal("0.01"),
        opening_price=Decimal(price),
        corridor_percent=Decimal(20),
        limit_percent=Decimal(20),
    )
    return AdmitSecurity(
        market, Prospectus(kind=SecurityKind(kind), **usual | _TERMS[kind] | changes), book, code
    )


def admit(world, *terms, holders=None, **more):
    """`holders` are counts by firm. Returns the code."""
    code = world.do(OPERATOR, admission(*terms, number=world.count("security") + 1, **more)).code
    for firm, count in (holders or {}).items():
        credit(world, firm.account, count, code)
    return code


def admit_certificates(world, code):
    """An issue of 1,000 option certificates."""
    terms = {"issue_size": Decimal(1000), "matures_on": date(2027, 1, 15), "right": "To buy 1 t of wheat"}
    return admit(world, "option_certificate", PRIVATE, code, **terms)


def tranche(world, holders=None, listed=False, **changes):
    world.do(OPERATOR, AdmitIssuer(BUYER.account, "BANK", False, listed))
    return admit(world, "deposit_certificate", DEPOSITS, price=100, holders=holders, **changes)


def credit(world, account, count, code="SEC"):
    world.do(CLEARING, DepositSecurities(code, account, Decimal(count), "From the registrar"))


def add_issuer(world):
    world.add_user(ISSUER, Role.ISSUER, account=BUYER.account)


def set_rate(world, name, value, day=None):
    world.do(OPERATOR, SetRate(name, day or today(world), Decimal(value)))


def holding(world, firm, code="SEC"):
    """The total, and what of it is free."""
    found = [
        one
        for one in world.ask(OPERATOR, list_holdings, code)
        if one.account == getattr(firm, "account", firm)
    ]
    return (found[0].total, found[0].free) if found else (0, 0)


def total(world, firm):
    return world.ask(OPERATOR, show_account, getattr(firm, "account", firm)).total


def fund(world, firm, amount):
    world.do(OPERATOR, CreditAccount(firm.account, Decimal(amount), "More money"))


def leave_free(world, firm, amount=0):
    """Holds the rest for a withdrawal."""
    free = world.ask(OPERATOR, show_account, firm.account).free
    world.do(firm.trader, RequestWithdrawal(account=firm.account, amount=free - Decimal(amount)))


def charges(world):
    """Those that await an invoice, oldest first."""
    found = world.ask(OPERATOR, list_charges, PageQuery()).items
    return [(one.account, one.kind.value, str(one.amount)) for one in reversed(found)]


def placement_terms(code="SEC", day="2026-03-19", **changes):
    """1,000 at 90 to 110; bids from 10:00 to 10:30, the decision by 15:00."""
    usual = {
        "security": code,
        "account": BUYER.account,
        "volume": 1000,
        "lowest_price": 90,
        "highest_price": 110,
    }
    usual |= {
        "opens": time(10),
        "closes": time(10, 30),
        "decision_by": time(15),
        "settles_on": date(2026, 3, 20),
    }
    figures = ("volume", "lot", "quota", "lowest_price", "highest_price")
    terms = {key: Decimal(value) if key in figures else value for key, value in (usual | changes).items()}
    return PlacementTerms(day=date.fromisoformat(day), **terms)


def announce(world, *terms, **changes):
    """And goes to the opening."""
    stated = placement_terms(*terms, **changes)
    made = world.do(OPERATOR, AnnouncePlacement(stated))
    world.move_to(at(f"{stated.day} 10:00"))
    return made.id


def bid_of(placement_id, firm, *steps):
    """A step is a price, a quantity and perhaps a sum of money."""
    stated = [BidStep(*(None if figure is None else Decimal(figure) for figure in step)) for step in steps]
    return BidInPlacement(placement_id, firm.account, stated)


def bid(world, placement_id, firm, *steps):
    return world.do(firm.trader, bid_of(placement_id, firm, *steps)).id


def repo_offer(borrower, lender, quantity=1000, price="980", rate="14.25", days=14, code="SEC", **more):
    terms = DealTerms(
        price=Decimal(price), quantity=Decimal(quantity), repo=RepoTerms(Decimal(rate), days, **more)
    )
    return MakeOffer(borrower.account, lender.member, code, OrderSide.SELL, terms)


def acceptance(world, borrower, lender, **terms):
    offer = world.do(borrower.trader, repo_offer(borrower, lender, **terms))
    return AcceptOffer(offer.id, offer.offer_id, lender.account)


def lend(world, borrower, lender, **terms):
    """Returns the REPO's id."""
    world.do(lender.trader, acceptance(world, borrower, lender, **terms))
    return world.ask(OPERATOR, list_repos, PageQuery()).items[0].id


def open_for_repo(world, *terms, **more):
    code = admit(world, *terms, **more)
    set_rate(world, CENTRAL_BANK, 10)
    world.move_to(max(at("2026-03-16 10:00"), world.clock.now()))
    return code


def link(world):
    world.do(None, SetLink(True))


def confirm(world, instruction_id, settled=True):
    """What is rejected is then cancelled."""
    world.do(None, TakeAnswer(Said(instruction_id, 1, settled)))
    if not settled:
        world.do(CLEARING, CancelInstruction(instruction_id, "The assets are short"))
