"""An open order book, and short ways to trade in it."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from auctions.book.matching import Kind
from auctions.book.memory_queries import show_depth
from auctions.book.orders import PlaceOrder
from auctions.book.queries import show_order
from auctions.book.tickets import Ticket
from auctions.sides import OrderSide
from clearing.credits import CreditAccount
from core.base.access import Role
from core.reference.instruments.listing import BookTerms, Commodity, ListInstrument
from core.reference.members.companies import RegisterClient, RegisterMember
from core.reference.members.tables import MemberKind
from core.reference.rulebook_versions import PublishRulebook
from core.reference.rulebooks.schema import parse_rulebook, shipped_rulebooks
from tests.support.world import ALMATY, FUNDS, OPERATOR, Firm, at, details

WHEAT = "WHEAT"
OPENING = at("2026-03-16 10:00")
CLOSING = at("2026-03-16 17:00")


def commodity(name="Wheat", **book):
    """Lots of 1 at about 100.00 with a tick of 0.01; orders within 20 %, and deals within 10 %."""
    usual = {"lot": 1, "tick": "0.01", "opening_price": 100, "corridor_percent": 20, "limit_percent": 10}
    terms = BookTerms(**{key: Decimal(value) for key, value in (usual | book).items()})
    return Commodity(
        name=name, quality="Class 3", unit="t", delivery_terms="EXW", payment_terms="Prepaid", book=terms
    )


def open_book(world, code=WHEAT, **changes):
    """Lists a commodity, and moves the clock to the opening if that is still ahead."""
    world.do(OPERATOR, ListInstrument(code, commodity(**changes)))
    world.move_to(max(OPENING, world.clock.now()))
    return code


def ticket(firm, side, quantity, price=None, kind="limit", stop=None, instrument=WHEAT):
    price, stop = (None if figure is None else Decimal(figure) for figure in (price, stop))
    return Ticket(firm.account, instrument, OrderSide(side), Decimal(quantity), price, Kind(kind), stop)


def order(world, firm, *terms, **more):
    """Takes what `ticket` does, and returns the order."""
    return world.do(firm.trader, PlaceOrder(ticket(firm, *terms, **more)))


def depth(world, instrument=WHEAT):
    """Bids and asks, best first, each as `5 @ 100.00`."""
    found = world.exchange.execute(lambda tx: show_depth(tx, instrument, 100), world.id_of(OPERATOR))
    return tuple([f"{quantity} @ {price}" for price, quantity in side] for side in (found.bids, found.asks))


def fills(placed):
    return [f"{deal.quantity} @ {deal.price}" for deal in placed.deals]


def current(world, placed):
    """The order as it now stands."""
    return world.ask(OPERATOR, show_order, placed.id)


def refused_order(world, firm, *terms, **more):
    return world.refused(firm.trader, PlaceOrder(ticket(firm, *terms, **more)))


def funded_firm(world, member, amount):
    """A new broker whose client has just this much."""
    firm = Firm(member, f"{member} Client")
    number = 2 * world.count("member") + 100
    world.do(OPERATOR, RegisterMember(member, MemberKind.BROKER, details(f"{member} Brokers", number)))
    world.do(OPERATOR, RegisterClient(member, details(firm.name, number + 1)))
    world.add_user(firm.trader, Role.TRADER, member=member)
    world.do(OPERATOR, CreditAccount(firm.account, Decimal(amount), "Opening balance"))
    return firm


@dataclass(frozen=True)
class _SecondClient(Firm):
    @property
    def account(self):
        return f"{self.member}-0002"


def second_client(world, firm):
    """The same broker and trader, with another client's account."""
    other = _SecondClient(firm.member, f"{firm.name} Two")
    world.do(OPERATOR, RegisterClient(firm.member, details(other.name, world.count("client") + 500)))
    world.do(OPERATOR, CreditAccount(other.account, FUNDS, "Opening balance"))
    return other


def shipped(market="commodities"):
    return next(source for source in shipped_rulebooks() if parse_rulebook(source).market == market)


def change_rules(world, *replacements, market="commodities"):
    """Publishes the shipped rulebook with these texts replaced, and goes to 09:00 on the day it applies."""
    source = shipped(market)
    for old, new in replacements:
        assert old in source
        source = source.replace(old, new)
    world.do(OPERATOR, PublishRulebook(source, date(2026, 3, 19)))
    world.move_to(at("2026-03-19 09:00"))


def trade_from_ten(world, code=WHEAT, **changes):
    """Like `open_book`, on whatever day it is."""
    world.do(OPERATOR, ListInstrument(code, commodity(**changes)))
    world.move_to(at(f"{world.clock.now().astimezone(ALMATY).date()} 10:00"))
