"""A batch comes to the same as its orders sent one by one, across books and accounts."""

import random

import pytest
from msgspec.structs import replace

from auctions.book.orders import PlaceOrder, PlaceOrders
from clearing.ledger import Ledger
from core.base.refusal import Refusal
from tests.support import crowds, securities
from tests.support.derivatives import FUTURE, PUT, open_contracts, thin_firm
from tests.support.trading import WHEAT, open_book, order, second_client, ticket
from tests.support.world import ALPHA, BETA

pytestmark = pytest.mark.rule("BOOK-8")
BOOKS = {WHEAT: (1, 100), "SUGAR": (1, 100), FUTURE: (10, 100), PUT: (10, 5), "SEC": (1, 98)}
"""The lot and the price of each."""


def test_a_future_uses_up_the_money_that_a_later_order_in_the_batch_would_need(one_world):
    open_contracts(world := one_world)
    thin = thin_firm(world, "150.50")
    sibling = second_client(world, thin)
    tickets = [
        ticket(thin, "buy", 10, 100, instrument=FUTURE),
        ticket(sibling, "buy", 1, 100),
        ticket(thin, "buy", 1, 100),
    ]
    results = world.do(thin.trader, PlaceOrders(tickets))
    assert [one.refusal and one.refusal["code"] for one in results] == [None, None, "insufficient_funds"]
    assert world.exchange.audit() == []


def tried(world, who, commands):
    """What they would come to: each one's order or its refusal's code, and the balances. Nothing is kept."""

    def look(tx):
        outcomes = []
        for command in commands:
            try:
                made = command.run(tx)
            except Refusal as refusal:
                outcomes.append(refusal.code)
            else:
                placed = (
                    [one.order or one.refusal["code"] for one in made] if isinstance(made, list) else [made]
                )
                outcomes += placed
        return outcomes, dict(tx.memory(Ledger).positions)

    return world.exchange.execute(look, world.id_of(who))


def test_any_batch_of_thin_accounts_in_any_books(one_world):
    securities.admit(world := one_world, "share", securities.PRIVATE, holders={ALPHA: 1000})
    open_contracts(world)
    open_book(world, "SUGAR")
    thin, dice = thin_firm(world, "150.50"), random.Random(16)
    accounts = [thin.account]
    for number, amount in enumerate(("3.10", "152.00", "310.00", "9.00")):
        accounts += crowds.funded_clients(world, thin, 1, 100 + number, amount)
    for code, (lot, price) in BOOKS.items():
        order(world, ALPHA, "sell", 20 * lot, price + 1, instrument=code)
        order(world, BETA, "buy", 20 * lot, price - 1, instrument=code)

    def random_ticket(code):
        lot, price = BOOKS[code]
        terms = (dice.choice(("buy", "sell")), lot * dice.randint(1, 2), price + dice.randint(-1, 1))
        return replace(ticket(thin, *terms, instrument=code), account=dice.choice(accounts))

    seen = set()
    for _batch in range(60):
        books = dice.sample(list(BOOKS), 2)
        tickets = [random_ticket(dice.choices(books, (3, 1))[0]) for _order in range(12)]
        together = tried(world, thin.trader, [PlaceOrders(tickets)])
        assert together == tried(world, thin.trader, [PlaceOrder(one) for one in tickets]), tickets
        seen |= {one if isinstance(one, str) else one.status for one in together[0]}
    assert seen >= {"open", "filled", "insufficient_funds", "insufficient_holding"}
