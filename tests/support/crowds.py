"""Many clients, brokers and bids, through the real commands."""

from decimal import Decimal

from auctions.placement.bids import BidInPlacement, BidStep
from auctions.procurement.applications import Apply
from clearing.credits import CreditAccount
from core.base.access import Role
from core.reference.members.companies import RegisterClient, RegisterMember
from core.reference.members.credentials import IssueToken
from core.reference.members.importing import ImportClients
from core.reference.members.secrets import token_secret
from core.reference.members.tables import MemberKind
from core.reference.members.users import CreateUser
from tests.support import procurement
from tests.support.world import AUTHORITY_UNTIL, OPERATOR, Firm, details


def do_all(world, commands):
    """Pairs of a login and a command, sent without waiting for each answer."""
    return [answer.result() for answer in [world.send(who, command) for who, command in commands]]


def companies(count, first=10_000):
    return [details(f"Company {number}", number) for number in range(first, first + count)]


def funded_clients(world, firm, count, first=10_000, amount=100_000):
    """Returns their accounts."""
    accounts = world.do(OPERATOR, ImportClients(firm.member, companies(count, first)))
    do_all(world, [(OPERATOR, CreditAccount(account, Decimal(amount), "Paid in")) for account in accounts])
    return accounts


def bid_for_each(world, placement, firm, accounts, lots=2):
    """At 40 prices from 95.00 up."""
    steps = [[BidStep(95 + Decimal(n % 40) / 20, Decimal(lots))] for n in range(len(accounts))]
    bids = (BidInPlacement(placement, account, step) for account, step in zip(accounts, steps, strict=True))
    do_all(world, [(firm.trader, bid) for bid in bids])


def brokers(world, count):
    """Each has a client and a trader, and no money."""
    firms = [Firm(f"BRK{number}", f"Supplier {number}") for number in range(count)]
    for number, firm in enumerate(firms):
        broker, client = details(f"Broker {number}", 500_000 + number), details(firm.name, 600_000 + number)
        trader = CreateUser(
            firm.trader, "A Trader", Role.TRADER, None, member=firm.member, authority_until=AUTHORITY_UNTIL
        )
        member = RegisterMember(firm.member, MemberKind.BROKER, broker, ["commodities"])
        do_all(world, [(OPERATOR, one) for one in (member, RegisterClient(firm.member, client), trader)])
    return firms


def auction_of(world, firms, **changes):
    """Announced, with no qualification and no deposit, and these have applied."""
    auction = procurement.announced(
        world, **{"qualification": "", "qualification_papers": "", "deposit": None} | changes
    )
    do_all(world, [(firm.trader, Apply(auction, account=firm.account)) for firm in firms])
    return auction


def give_tokens(world, logins):
    do_all(world, [(who, IssueToken("test", token_secret(f"token-of-{who}"))) for who in logins])
