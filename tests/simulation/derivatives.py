"""Futures, options and option certificates. Two small accounts take all they can, and prices gap."""

from decimal import Decimal

from auctions.book.orders import PlaceOrder
from auctions.derivatives.calls import MeetMarginCall
from auctions.derivatives.expiry import ExerciseOption
from auctions.derivatives.listing import ListContract, StatePrice
from auctions.derivatives.queries import show_derivative
from clearing.credits import CreditAccount
from clearing.securities.register import Ground, TransferCertificates
from tests.support import securities
from tests.support.derivatives import contract_terms, join_fund
from tests.support.receipts import deposited
from tests.support.trading import funded_firm, ticket
from tests.support.world import CLEARING, FIRMS, OPERATOR

CERTIFICATE = "OC"


def set_up(sim):
    world = sim.world
    sim.speculators = [funded_firm(world, f"THIN{number}", 2000) for number in (1, 2)]
    sim.others += sim.speculators
    for firm in (*FIRMS, *sim.speculators):
        join_fund(world, firm)
    for firm in FIRMS:
        deposited(world, firm, 500)
    sim.books.append(securities.admit_certificates(world, CERTIFICATE))


def _a_contract(sim, *kinds):
    found = sim.pick(
        f"SELECT code FROM derivative WHERE expires_on >= '{sim.today}' AND kind IN {(*kinds, '')}"
    )
    return found and sim.world.ask(None, show_derivative, found[0])


def trade_a_contract(sim):
    dice = sim.dice
    kind = dice.choice(("future", "future", "future", "call", "put"))
    if not (contract := _a_contract(sim, kind)):
        expiry = sim.world.ask(
            None, lambda context: context.calendar.add_working_days(context.today, dice.randint(2, 6))
        )
        terms = contract_terms(kind, expires_on=expiry, delivered=dice.random() < 0.8)
        sim.do(OPERATOR, ListContract(f"D{sim.world.count('derivative')}", terms))
        return
    price = contract.price + dice.randint(-4, 4) * Decimal("0.05")
    commands = [
        (
            firm.trader,
            PlaceOrder(ticket(firm, side, 10 * dice.randint(1, 9), price, instrument=contract.code)),
        )
        for firm, side in zip(dice.sample([*FIRMS, *sim.speculators], 2), ("buy", "sell"), strict=True)
    ]
    sim.do_all(commands)


def gap_the_price(sim):
    if contract := _a_contract(sim, "future"):
        price = max(round(contract.price * sim.dice.choice((60, 85, 95, 105, 115, 160)) / 100), 1)
        sim.do(OPERATOR, StatePrice(contract.code, Decimal(price), "The spot market has moved"))


def answer_a_call(sim):
    firm = sim.dice.choice(sim.speculators)
    sim.do(CLEARING, CreditAccount(firm.account, Decimal(sim.dice.randint(1, 900)), "Margin"))
    sim.do(firm.trader, MeetMarginCall(firm.account))


def exercise(sim):
    longs = "SELECT code, account_id FROM derivative_position JOIN derivative c ON c.id = derivative_id"
    if found := sim.pick(
        f"SELECT code || ' ' || account_id FROM ({longs} WHERE units > 0 AND kind <> 'future') AS longs"
    ):
        code, account_id = found[0].split()
        firm = sim.firm_of(account_id)
        sim.do(firm.trader, ExerciseOption(code, Decimal(10 * sim.dice.randint(1, 3)), firm.account))


def transfer_certificates(sim):
    giver, taker = sim.dice.sample(FIRMS, 2)
    count, ground = Decimal(sim.dice.randint(1, 30)), sim.dice.choice((Ground.OWNERS_ORDER, Ground.BUY_BACK))
    sim.do(
        giver.trader, TransferCertificates(CERTIFICATE, giver.account, count, ground, "Agreed", taker.account)
    )


MOVES = {trade_a_contract: 7, gap_the_price: 0.4, answer_a_call: 0.3, exercise: 1, transfer_certificates: 1}
