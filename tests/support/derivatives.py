"""A future and options on wheat, and short ways to trade them."""

from datetime import date
from decimal import Decimal

from auctions.derivatives.fund import PayIntoFund
from auctions.derivatives.listing import ContractTerms, ListContract, StatePrice
from auctions.derivatives.queries import list_positions
from auctions.derivatives.tables import ContractKind
from clearing.credits import CreditAccount
from tests.support.trading import WHEAT, commodity, funded_firm, open_book, order
from tests.support.world import FIRMS, FUNDS, OPERATOR, at

FUTURE, CALL, PUT = "WHEAT-F", "WHEAT-C", "WHEAT-P"
EXPIRY = date(2026, 3, 20)
LEAST_CONTRIBUTION = Decimal(100_000)


def contract_terms(kind="future", **changes):
    """Contracts of 10 t. A future is at about 100.00 with a margin of 150; an option at 5.00 strikes 100."""
    is_future = kind == "future"
    book = {"lot": 10, "tick": "0.05", "opening_price": 100 if is_future else 5}
    usual = {
        "name": f"A {kind} on wheat",
        "kind": ContractKind(kind),
        "underlying": WHEAT,
        "expires_on": EXPIRY,
        "book": commodity(
            **book | {"corridor_percent": 60, "limit_percent": 50} | changes.pop("book", {})
        ).book,
        **({"margin": Decimal(150)} if is_future else {"strike": Decimal(100)}),
    }
    return ContractTerms(**usual | changes)


def join_fund(world, firm, amount=LEAST_CONTRIBUTION):
    world.do(OPERATOR, CreditAccount(firm.member, Decimal(amount), "For the fund"))
    world.do(firm.trader, PayIntoFund(Decimal(amount)))
    return firm


def open_contracts(world, **future):
    """Wheat, the three contracts, and every firm in the fund. It is then 10:00."""
    open_book(world)
    world.do(OPERATOR, ListContract(FUTURE, contract_terms(**future)))
    for code, kind in ((CALL, "call"), (PUT, "put")):
        world.do(OPERATOR, ListContract(code, contract_terms(kind)))
    for firm in FIRMS:
        join_fund(world, firm)


def thin_firm(world, amount, member="THIN"):
    return join_fund(world, funded_firm(world, member, amount))


def trade(world, buyer, seller, quantity, price, code=FUTURE):
    order(world, seller, "sell", quantity, price, instrument=code)
    assert order(world, buyer, "buy", quantity, price, instrument=code).remaining == 0


def next_day(world, price=None):
    """Closes the day, at this price if one is given, and goes to the next opening."""
    if price is not None:
        world.do(OPERATOR, StatePrice(FUTURE, Decimal(price), "The spot market has moved"))
    day = world.ask(None, lambda context: context.calendar.add_working_days(context.today, 1))
    for moment in (f"{day} 00:00", f"{day} 10:00"):
        world.move_to(at(moment))


def position(world, firm, code=FUTURE):
    found = world.ask(firm.trader, list_positions, code)
    return next((one for one in found if one.account == firm.account), None)


def sizes(world, *firms, code=FUTURE):
    return [one.quantity if (one := position(world, firm, code)) else 0 for firm in firms]


def gain(world, firm):
    return Decimal(world.money(firm)[0]) - FUNDS
