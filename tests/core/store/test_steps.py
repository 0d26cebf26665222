"""Each kind of long work: in steps it comes to the same as at once, with orders between, or with a kill."""

from contextlib import closing, suppress
from datetime import date, time
from decimal import Decimal

import pytest

from app.service.folder import DataFolder
from arbitration.incidents.handling import GiveTimeBack
from auctions.book.orders import PlaceOrder, PlaceOrders
from auctions.placement.decisions import CancelPlacement, DecidePlacement
from auctions.procurement.bids import PlaceBid
from auctions.sides import OrderSide
from clearing.securities.payouts import PayHolders
from core.reference.members.companies import RegisterClient
from core.reference.members.importing import ImportClients
from core.reference.sessions.decisions import AnnounceSession, EndSession
from core.store.command import Prepared
from core.store.writer import Unavailable
from reporting.registers.summaries import ChooseReports
from tests.support import crowds, procurement, securities
from tests.support.steps import before_each_step, killed_after, steps_of
from tests.support.trading import CLOSING, open_book, order, ticket
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR, World, at

pytestmark = pytest.mark.rule("GEN-3")
RESULTS = (
    "SELECT account_id, asset, total_units, held_units FROM balance",
    "SELECT account_id, asset, backs, remaining_units FROM hold WHERE remaining_units > 0",
    "SELECT code, client_id FROM account",
    "SELECT id, buyer_account_id, seller_account_id, quantity_units, total_minor FROM deal",
    "SELECT id, state, payment_due, delivery_due FROM performance",
    "SELECT id, ending FROM book_order",
    "SELECT bid_id, lots, deal_id, payment, paid_lots FROM placement_fill",
    "SELECT account_id, subject, amount_minor FROM charge",
    "SELECT user_id, subject, CAST(text AS text) FROM notice",
    "SELECT kind, content FROM outbox",
    "SELECT state FROM placement UNION ALL SELECT state FROM trading_session",
)


def importing(world):
    return lambda: world.do(ALPHA.admin, ImportClients(ALPHA.member, crowds.companies(7)))


def closing_a_session(world):
    open_book(world)
    world.do(GAMMA.trader, ChooseReports(True))
    for firm, side, count in ((ALPHA, "sell", 12), (BETA, "buy", 3), (GAMMA, "buy", 3), (BUYER, "buy", 1)):
        world.do(firm.trader, PlaceOrders([ticket(firm, side, 10, 100)] * count))
    return lambda: world.move_to(CLOSING)


def bidding(world, code="SEC", prices=(95, 99, 96, 98, 97, 94, 100), **terms):
    """Seven clients want 14, of which the last but one has no money, and 9 are offered."""
    securities.add_issuer(world)
    accounts = crowds.funded_clients(world, GAMMA, 6)
    accounts.insert(5, world.do(GAMMA.admin, RegisterClient(GAMMA.member, *crowds.companies(1, 77))).account)
    for account in accounts if terms.get("side") else ():
        securities.credit(world, account, 2)
    placement = securities.announce(world, code, **{"volume": 9} | terms)
    for account, price in zip(accounts, prices, strict=True):
        command = securities.bid_of(placement, GAMMA, (price, 2))
        command.account = account
        world.do(GAMMA.trader, command)
    return placement


def covering(world, **terms):
    securities.admit(world, holders={BUYER: 100})
    bidding(world, **terms)
    return lambda: world.move_to(at("2026-03-19 11:00"))


def allotting(world, **terms):
    covering(world, **terms)()
    return lambda: world.do(securities.ISSUER, DecidePlacement(1))


def buying_back(world):
    return allotting(world, side=OrderSide.BUY)


def lending(world):
    securities.set_rate(world, securities.CENTRAL_BANK, 10)
    rates = {"lowest_price": 10, "highest_price": 20, "prices": (15, 11, 14, 12, 13, 16, 10)}
    return allotting(world, repo_days=14, settles_on=None, **rates)


def cancelling(world):
    covering(world)()
    return lambda: world.do(OPERATOR, CancelPlacement(1, "A mistake"))


def settling(world):
    allotting(world)()
    world.move_to(at("2026-03-20 00:00"))
    return lambda: world.move_to(at("2026-03-20 00:01"))


def collecting(world):
    code = securities.tranche(world, {BUYER: 1000}, issued_on=date(2026, 3, 26))
    rates = {"lowest_price": 5, "highest_price": 15, "prices": (9, 8, 7, 10, 11, 6, 12), "volume": 13}
    bidding(world, code, day="2026-03-18", told_on=date(2026, 3, 13), settles_on=None, **rates)
    world.move_to(at("2026-03-18 11:00"))
    world.do(securities.ISSUER, DecidePlacement(1))
    world.move_to(at("2026-03-20 16:00"))
    return lambda: world.move_to(at("2026-03-20 16:30"))


def delivering(world):
    collecting(world)()
    world.move_to(at("2026-03-25 23:00"))
    return lambda: world.move_to(at("2026-03-26 00:00"))


def redeeming(world):
    securities.admit(world, issued_on=date(2026, 1, 4), matures_on=date(2026, 3, 18))
    for account in crowds.funded_clients(world, GAMMA, 7):
        securities.credit(world, account, 200)
    world.move_to(at("2026-03-18 09:00"))
    securities.fund(world, BUYER, 400_000)
    return lambda: world.do(CLEARING, PayHolders(1))


def reminding(world):
    closing_a_session(world)()
    [(due,)] = world.sql("SELECT min(buyer_due) FROM performance")
    world.move_to(at(f"{due} 23:00"))
    return lambda: world.wait(hours=1)


def giving_time_back(world):
    closing_a_session(world)()
    world.move_to(at("2026-03-26 23:50"))
    world.restart(down_until=at("2026-03-27 09:00"))
    return lambda: world.do(OPERATOR, GiveTimeBack(1, 2))


WORK = [
    importing,
    closing_a_session,
    covering,
    allotting,
    buying_back,
    lending,
    cancelling,
    settling,
    collecting,
    delivering,
    redeeming,
    reminding,
    giving_time_back,
]


def results(world):
    return [sorted(world.sql(query), key=repr) for query in RESULTS]


@pytest.mark.parametrize("prepare", WORK)
def test_work_that_is_killed_between_two_steps_is_finished_as_if_done_at_once(
    one_world, new_database, tmp_path, prepare
):
    with closing(World(DataFolder(tmp_path, new_database()))) as twin:
        twin.found()
        prepare(twin)()
        at_once = results(twin)
    work = prepare(world := one_world)
    with steps_of(2):
        with killed_after(world, 1), suppress(Unavailable):
            work()
        assert (results(world) != at_once, world.exchange.audit()) == (True, [])
        faults = []
        with before_each_step(lambda: faults.extend(world.exchange.audit())):
            world.restart()
    assert (results(world), faults, world.exchange.audit()) == (at_once, [], [])


def commands_after(world, first):
    return [name for (name,) in world.sql("SELECT command FROM journal WHERE id > :id ORDER BY id", id=first)]


@pytest.mark.rule("BOOK-10")
def test_orders_go_between_the_steps_of_a_close_and_its_sender_is_answered_after_the_last(world):
    securities.admit(world, "share", securities.PRIVATE)
    closing_a_session(world)
    [(session,)] = world.sql("SELECT id FROM trading_session WHERE market = 'commodities'")
    first, answers, sender = world.count("journal"), [], world.id_of(BETA.trader)

    def send_orders():
        tickets = (ticket(BETA, "buy", 1, 98, instrument="SEC"), ticket(BETA, "buy", 1, 100))
        answers.append([world.exchange.writer.submit(PlaceOrder(one), sender) for one in tickets])

    with steps_of(2), before_each_step(send_orders):
        world.do(OPERATOR, EndSession(session, "An early close"))
        assert world.count("performance") == 7
    assert {(other.result().status, own.exception().code) for other, own in answers} == {
        ("open", "market_closed")
    }
    in_turn = commands_after(world, first)[1:]
    assert set(in_turn[::3]) == {"ContinueClosing", "SendNotices"}
    assert set(in_turn[1::3] + in_turn[2::3]) == {"PlaceOrder"}
    assert world.exchange.audit() == []


@pytest.mark.rule("BOOK-10")
def test_a_session_that_follows_at_once_opens_when_the_last_has_closed(one_world):
    closing_a_session(world := one_world)
    world.do(OPERATOR, AnnounceSession(date(2026, 3, 16), time(17), time(18), "An evening session"))
    with steps_of(2):
        world.move_to(CLOSING)
    assert world.sql("SELECT state FROM trading_session ORDER BY id") == [("closed",), ("open",)]
    assert (order(world, BETA, "buy", 1, 100).status, world.exchange.audit()) == ("open", [])


@pytest.mark.rule("GEN-11")
def test_an_order_overtakes_the_deadlines_of_auctions_and_a_command_never_that_of_its_own(one_world):
    open_book(world := one_world)
    auctions = [crowds.auction_of(world, (ALPHA, BETA)) for _ in range(3)]
    times = procurement.view(world, auctions[0]).timetable
    world.move_to(max(times.opens_at, at(f"{times.opens_at.date()} 10:00")))
    for firm, price in ((ALPHA, 900), (BETA, 800)):
        procurement.bid(world, auctions[2], firm, price)
    with world.one_batch():
        world.clock.move_to(times.closes_at)
        first = world.count("journal") + 1
        world.send(BETA.trader, PlaceOrder(ticket(BETA, "buy", 1, 100)))
        late = world.send(ALPHA.trader, PlaceBid(auctions[2], Decimal(700)))
    world.wait(seconds=0)
    assert commands_after(world, first) == [
        "PlaceOrder",
        "AdvanceAuction",
        "PlaceBid",
        *["AdvanceAuction"] * 2,
    ]
    assert (late.exception().code, procurement.view(world, auctions[2]).state) == ("bid_late", "review")


@pytest.mark.rule("MEM-2")
def test_a_members_clients_are_not_registered_while_its_import_is_under_way(one_world):
    world, (twin,), answers = one_world, crowds.companies(1, 10_006), []
    senders = [(world.id_of(firm.admin), RegisterClient(firm.member, twin)) for firm in (ALPHA, BETA)]

    def register():
        answers[:] = answers or [world.exchange.writer.submit(command, user) for user, command in senders]

    with steps_of(2), before_each_step(register):
        accounts = importing(world)()
    assert (answers[0].exception().code, answers[1].result().account) == ("import_under_way", "BETA-0002")
    assert accounts == [f"ALPHA-{number:04}" for number in range(2, 9)]
    assert world.refused(ALPHA.admin, RegisterClient(ALPHA.member, twin)).code == "already_registered"


@pytest.mark.rule("MEM-2")
def test_an_import_is_refused_whole_for_a_client_that_was_registered_after_its_check(one_world):
    world, command = one_world, ImportClients(ALPHA.member, crowds.companies(7))
    checked = Prepared(command, world.ask(ALPHA.admin, command.preparation()))
    world.do(ALPHA.admin, RegisterClient(ALPHA.member, command.clients[-1]))
    with steps_of(2):
        assert (world.refused(ALPHA.admin, checked).code, world.count("client")) == ("already_registered", 5)
