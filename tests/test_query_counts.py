"""No command sends more queries when there is more to do."""

from decimal import Decimal

import pytest

from auctions.book.orders import PlaceOrder, PlaceOrders
from auctions.placement.decisions import DecidePlacement
from auctions.procurement.applications import PlaceDeposit
from auctions.procurement.bids import AcceptBid, PlaceBid
from clearing.credits import CreditAccount
from core.reference.members.importing import ImportClients
from tests.support import crowds, order_keys, procurement, securities
from tests.support.reporting import annul
from tests.support.steps import queries_counted, steps_of
from tests.support.trading import WHEAT, open_book, order, ticket
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

DAYS = {4: ("2026-04-02", "2026-04-03"), 24: ("2026-04-09", "2026-04-10")}


def assert_no_growth(world, work, *names):
    """`work` gets a size, and returns what is to be counted."""
    counts = []
    for size in DAYS:
        counted = work(size)
        with steps_of(2), queries_counted(world) as most:
            counted()
        counts.append({name: most[name] for name in names})
    assert all(0 < counts[1][name] <= counts[0][name] for name in names), counts


def test_an_import(one_world):
    def work(size):
        return lambda: one_world.do(
            ALPHA.admin, ImportClients(ALPHA.member, crowds.companies(size, 1000 * size))
        )

    assert_no_growth(one_world, work, "AddClients")
    with queries_counted(one_world) as most:
        work(500)()
    assert most["ImportClients"] <= 12


def test_a_placement_from_its_bids_to_its_settlement(one_world):
    securities.admit(world := one_world, holders={BUYER: 2000})
    securities.add_issuer(world)

    def work(size):
        day, next_day = DAYS[size]
        accounts = crowds.funded_clients(world, GAMMA, size, 1000 * size)
        placement = securities.announce(world, day=day, settles_on=at(f"{next_day} 00:00").date())

        def run():
            crowds.bid_for_each(world, placement, GAMMA, accounts)
            world.move_to(at(f"{day} 11:00"))
            world.do(securities.ISSUER, DecidePlacement(placement))
            world.move_to(at(f"{next_day} 00:01"))

        return run

    assert_no_growth(world, work, "BidInPlacement", "DecidePlacement", "ContinuePlacement", "PromisePapers")
    assert world.count("deal") == 28


def test_the_close_of_a_session_and_the_undoing_of_a_deal(one_world):
    open_book(world := one_world)
    # Results look back at the session before, so the first of the two runs has a corrected one too.
    for firm, side in ((ALPHA, "sell"), (BETA, "buy")):
        world.do(firm.trader, PlaceOrders([ticket(firm, side, 1, 100)] * 2))
    world.move_to(at("2026-03-17 00:00"))
    annul(world, 1)
    world.move_to(at("2026-04-01 09:00"))

    def work(size):
        day, next_day = DAYS[size]
        world.move_to(at(f"{day} 10:00"))
        for firm, side in ((ALPHA, "sell"), (BETA, "buy"), (ALPHA, "sell")):
            world.do(firm.trader, PlaceOrders([ticket(firm, side, 1, 100)] * size))

        def run():
            world.move_to(at(f"{next_day} 00:00"))
            annul(world, world.count("deal"))

        return run

    assert_no_growth(world, work, "ContinueClosing", "UndoByRuling", "CorrectResults")


def test_an_auction_from_its_opening_to_its_deal(one_world):
    firms = crowds.brokers(world := one_world, max(DAYS))
    crowds.do_all(world, [(OPERATOR, CreditAccount(one.account, Decimal(1000), "Paid in")) for one in firms])

    def work(size):
        auction = crowds.auction_of(world, firms[:size], step=Decimal(1), deposit=Decimal(100))
        crowds.do_all(world, [(firm.trader, PlaceDeposit(auction)) for firm in firms[:size]])
        times = procurement.view(world, auction).timetable
        world.move_to(times.list_due_at)

        def run():
            world.move_to(times.opens_at)
            for number, firm in enumerate(firms[:size] * 2):
                world.do(firm.trader, PlaceBid(auction, Decimal(900 - number)))
            world.move_to(times.closes_at)
            world.move_to(times.review_ends_at)
            world.do(BUYER.trader, AcceptBid(auction, Decimal(901 - 2 * size)))

        return run

    assert_no_growth(world, work, "PlaceBid", "AdvanceAuction", "AcceptBid")


@pytest.mark.rule("MEM-3")
def test_signed_orders_in_a_batch(one_world):
    open_book(world := one_world)
    key, _key_id = order_keys.registered(world, BETA)

    def work(size):
        tickets = [
            order_keys.with_signature(ticket(BETA, "buy", 1, 99), key, f"nonce-{size}-{n}")
            for n in range(size)
        ]
        return lambda: world.do(BETA.trader, PlaceOrders(tickets))

    assert_no_growth(world, work, "PlaceOrders")
    assert world.count("order_signature") == 28


@pytest.mark.parametrize("code", [WHEAT, "SEC"])
def test_an_order_that_makes_a_deal_sends_none(one_world, code):
    securities.admit(world := one_world, "share", securities.PRIVATE, holders={ALPHA: 10})
    open_book(world)
    order(world, ALPHA, "sell", 2, 100, instrument=code)
    order(world, BETA, "buy", 1, 100, instrument=code)
    with queries_counted(world) as most:
        assert order(world, BETA, "buy", 1, 100, instrument=code).deals
    assert most == {PlaceOrder.__name__: 0}
