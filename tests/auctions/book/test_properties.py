"""Seeded random trading through the real commands, and the arithmetic beneath it."""

import random
from collections import Counter
from contextlib import closing
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from app.service.folder import DataFolder
from auctions.book.cover import Cover
from auctions.book.history import session_register
from auctions.book.instructions import RemoveMembersOrders
from auctions.book.matching import PRICED_KINDS, STOP_KINDS, Kind
from auctions.book.orders import AmendOrder, CancelOrder, CancelOrders, PlaceOrder, PlaceOrders
from auctions.book.register import COLUMNS, recompute
from core.base.money import price_of, quantity_of
from core.base.refusal import Refusal
from core.base.sheets.writing import write_csv
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support.trading import (
    CLOSING,
    WHEAT,
    depth,
    funded_firm,
    open_book,
    second_client,
    ticket,
)
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, World

_KINDS = [*Kind, *[Kind.LIMIT] * 9]
_DEALS = "SELECT buy_order_id, sell_order_id, price_units, quantity_units FROM deal"


def prepare(world):
    """Two books with an awkward lot and narrow limits, and a firm that is soon out of money."""
    for code in (WHEAT, "SUGAR"):
        open_book(world, code, lot="0.7", tick="0.33", opening_price=99, corridor_percent=4, limit_percent=2)
    return [ALPHA, BETA, BUYER, second_client(world, ALPHA), funded_firm(world, "POOR", 25)]


def random_price(rng):
    return Decimal("0.33") * round(rng.gauss(300, 4.5))


def random_ticket(rng, firm):
    kind = rng.choice(_KINDS)
    return ticket(
        firm,
        rng.choice(("buy", "sell")),
        Decimal("0.7") * rng.randint(1, 9),
        random_price(rng) if kind in PRICED_KINDS else None,
        kind,
        random_price(rng) if kind in STOP_KINDS else None,
        WHEAT if rng.random() < 0.8 else "SUGAR",
    )


def random_command(rng, world, firms, open_orders):
    firm, draw = rng.choice(firms), rng.random()
    if draw < 0.25 and open_orders:
        order_id, account = rng.choice(open_orders)
        amendments = ({"price": random_price(rng)}, {"quantity": Decimal("0.7") * rng.randint(1, 5)})
        command = CancelOrder(order_id) if draw < 0.06 else AmendOrder(order_id, **rng.choice(amendments))
        return next(one.trader for one in firms if one.account == account), command
    if draw < 0.26:
        return firm.trader, CancelOrders(account=firm.account)
    if draw < 0.27:
        return OPERATOR, RemoveMembersOrders(world.id_of(firm.trader), "All")
    if draw < 0.28:
        return OPERATOR, HaltTrading("Check", WHEAT)
    if draw < 0.5:
        limit = rng.choice((None, Decimal(2), Decimal(3)))
        return OPERATOR, ResumeTrading("Checked", WHEAT if draw < 0.46 else "SUGAR", limit)
    if draw < 0.6:
        return firm.trader, PlaceOrders([random_ticket(rng, firm) for _order in range(6)])
    return firm.trader, PlaceOrder(random_ticket(rng, firm))


def trade_at_random(world, seed, rounds):
    rng, firms, refusals = random.Random(seed), prepare(world), Counter()
    still_open = (
        "SELECT o.id, code FROM book_order o JOIN account a ON a.id = account_id WHERE ending IS NULL"
    )
    for _round in range(rounds):
        open_orders = sorted(world.sql(still_open))
        sent = [world.send(*random_command(rng, world, firms, open_orders)) for _command in range(20)]
        for error in filter(None, (answer.exception() for answer in sent)):
            assert isinstance(error, Refusal)
            refusals[error.rule] += 1
        if rng.random() < 0.3:
            before = depth(world), depth(world, "SUGAR")
            world.restart()
            assert (depth(world), depth(world, "SUGAR")) == before
    assert "CLR-1" not in refusals, "an order that was covered found no money for its deal"
    assert world.exchange.audit() == []


@pytest.mark.rule("BOOK-1", "BOOK-5", "BOOK-6", "BOOK-8", "BOOK-10", "BOOK-11")
@pytest.mark.parametrize(("database", "seed"), [("sqlite", 1), ("sqlite", 2), ("postgres", 3)])
def test_random_trading_passes_the_audit_and_its_register_gives_the_same_deals(request, database, seed):
    world = request.getfixturevalue(f"{database}_world")
    trade_at_random(world, seed, rounds=15)
    world.move_to(CLOSING)
    assert world.exchange.audit() == []
    assert world.sql("SELECT count(*) FROM hold WHERE pooled AND remaining_units > 0") == [(0,)]
    endings = {ending for (ending,) in world.sql("SELECT ending FROM book_order")}
    assert endings >= {"filled", "cancelled", "replaced", "session_ended", "self_trade", "price_limit"}

    for day_id, instrument_id in world.sql("SELECT id, instrument_id FROM book_day"):
        _name, rows = world.ask(BUYER.trader, session_register, day_id)
        again = recompute(write_csv(COLUMNS, [[row.get(column) for column in COLUMNS] for row in rows]))
        made = world.sql(f"{_DEALS} WHERE instrument_id = :id ORDER BY id", id=instrument_id)
        assert again.refused == []
        assert [(int(one.buy), int(one.sell), one.price, one.quantity) for one in again.deals] == [
            (buy, sell, price_of(price), quantity_of(quantity)) for buy, sell, price, quantity in made
        ]
    assert world.count("deal") > 40


@pytest.mark.rule("BOOK-8", "GEN-4")
def test_a_batch_comes_to_the_same_as_its_orders_one_by_one(one_world, new_database, tmp_path):
    def together(world, firm, tickets):
        placed = world.do(firm.trader, PlaceOrders(tickets))
        return [one.order or one.refusal for one in placed]

    def singly(world, firm, tickets):
        sent = [world.send(firm.trader, PlaceOrder(one)) for one in tickets]
        return [one.exception().to_builtins() if one.exception() else one.result() for one in sent]

    def outcome(world, place):
        rng, firms, answers = random.Random(4), prepare(world), []
        for _batch in range(24):
            firm = rng.choice([*firms, firms[-1]])
            accounts = [one for one in firms if one.member == firm.member]
            answers += place(world, firm, [random_ticket(rng, rng.choice(accounts)) for _order in range(10)])
            for code in (WHEAT, "SUGAR"):
                world.send(OPERATOR, ResumeTrading("Checked", code)).exception()
        timeless = [one if isinstance(one, dict) else replace(one, at=None) for one in answers]
        money = [world.money(firm) for firm in firms]
        return timeless, money, world.sql(f"{_DEALS} ORDER BY id"), depth(world), world.exchange.audit()

    (tmp_path / "twin").mkdir()
    with closing(World(DataFolder(tmp_path / "twin", new_database()))) as twin:
        twin.found()
        batched = outcome(one_world, together)
        assert batched == outcome(twin, singly)
    assert {one["code"] for one in batched[0] if isinstance(one, dict)} >= {"insufficient_funds", "halted"}


@pytest.mark.rule("BOOK-8")
@given(
    cover=st.builds(Cover, st.integers(1, 10**5), st.integers(0, 10**6), st.integers(0, 10**5)),
    limit=st.integers(1, 10**10),
    parts=st.lists(st.tuples(st.integers(1, 1000), st.integers(0, 3)), min_size=1, max_size=8),
)
def test_however_an_order_is_split_its_deals_need_no_more_than_it_held(cover, limit, parts):
    deals = [(max(limit - better_by, 1), lots * cover.lot_units) for lots, better_by in parts]
    quantity = sum(quantity for _price, quantity in deals)
    held = cover.needed_minor(limit, quantity)
    assert held == sum(cover.needed_minor(limit, part) for _price, part in deals)
    assert held >= sum(cover.collateral_minor(*deal) + cover.fee_minor(*deal) for deal in deals)

    # Units of price, quantity and percent are 10^-4, 10^-3 and 10^-4; a minor unit is 10^-2.
    exact = Fraction(limit * quantity * (cover.collateral_rate_units + cover.fee_rate_units), 10**11)
    assert exact <= held < exact + 2 * quantity // cover.lot_units
