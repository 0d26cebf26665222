"""An open order book, and short ways to trade in it."""

from decimal import Decimal

from auctions.book.matching import Kind
from auctions.book.orders import PlaceOrder
from auctions.book.tickets import Ticket
from auctions.sides import OrderSide
from core.instruments.listing import BookTerms, Commodity, ListInstrument
from tests.support.world import OPERATOR, at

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


def order(world, firm, *details, **more):
    """Takes what `ticket` does, and returns the order."""
    return world.do(firm.trader, PlaceOrder(ticket(firm, *details, **more)))
