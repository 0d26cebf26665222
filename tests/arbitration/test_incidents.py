from datetime import timedelta
from decimal import Decimal

import pytest

from arbitration.incidents.handling import DeclareIncident, GiveTimeBack, Reach, ResolveIncident
from arbitration.incidents.queries import open_incidents, show_incident
from auctions.procurement.bids import PlaceBid
from clearing.deals import Side
from clearing.performance.endings import ConfirmDefault
from core.base.access import Role
from core.reference.sessions.halts import HaltTrading
from tests.support import procurement, securities
from tests.support.oversight import REGULATOR
from tests.support.performance import book_deal, view
from tests.support.steps import before_each_step, steps_of
from tests.support.trading import CLOSING, open_book, order, refused_order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR, at


@pytest.mark.rule("ARB-8")
def test_a_failure_halts_everything_tells_all_and_deals_stand(world):
    world.add_user(REGULATOR, Role.REGULATOR)
    open_book(world)
    order(world, ALPHA, "sell", 2, "100")
    order(world, BETA, "buy", 1, "100")
    failure = world.do(OPERATOR, DeclareIncident("The network", Reach.EVERYTHING, minutes_ago=3)).id
    assert {world.notices(who)[0] for who in (BUYER.trader, BETA.admin, REGULATOR)} == {
        "Trading is halted. A technical failure: The network"
    }
    assert refused_order(world, BETA, "buy", 1, "100").code == "halted"
    world.wait(minutes=20)
    world.do(OPERATOR, ResolveIncident(failure, "Repaired"))
    logged = world.ask(ALPHA.trader, show_incident, failure)
    assert (logged.began_at, logged.ended_at) == (at("2026-03-16 09:57"), at("2026-03-16 10:20"))
    assert (order(world, BETA, "buy", 1, "100").deals[0].id, world.exchange.audit()) == (2, [])


@pytest.mark.rule("ARB-8")
def test_the_day_can_end_early_and_the_regulators_halt_stays(one_world):
    world = one_world
    world.add_user(REGULATOR, Role.REGULATOR)
    open_book(world)
    failure = world.do(OPERATOR, DeclareIncident("The power", Reach.MARKET, "commodities")).id
    world.do(REGULATOR, HaltTrading("An inquiry", market="commodities"))
    world.do(OPERATOR, ResolveIncident(failure, "Not today", end_day=True))
    assert world.sql("SELECT DISTINCT state FROM trading_session WHERE market = 'commodities'") == [
        ("closed",)
    ]
    world.move_to(at("2026-03-17 10:00"))
    assert refused_order(world, BETA, "buy", 1, "100").code == "halted"


@pytest.mark.rule("ARB-8")
def test_the_day_can_be_ended_while_its_session_is_in_the_steps_of_its_close(one_world):
    open_book(world := one_world)
    for _order in range(5):
        order(world, ALPHA, "sell", 1, "100")
    failure = world.do(OPERATOR, DeclareIncident("The power", Reach.MARKET, "commodities")).id
    ending, operator, answers = ResolveIncident(failure, "Over", end_day=True), world.id_of(OPERATOR), []

    def resolve():
        answers[:] = answers or [world.exchange.writer.submit(ending, operator)]

    with steps_of(1), before_each_step(resolve):
        world.move_to(CLOSING)
    assert (answers[0].result(), world.ask(OPERATOR, open_incidents)) == (None, [])


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize(("seconds_left", "state"), [(61, "funding"), (60, "bidding")])
def test_a_short_halt_puts_off_a_placement_that_lost_as_much_time_as_it_has_left(
    one_world, seconds_left, state
):
    securities.admit(world := one_world, holders={BUYER: 100})
    securities.add_issuer(world)
    placement = securities.announce(world, "SEC", volume=9)
    world.do(GAMMA.trader, securities.bid_of(placement, GAMMA, (99, 2)))
    closes_at = at("2026-03-19 10:30")
    world.move_to(closes_at - timedelta(seconds=seconds_left))
    failure = world.do(OPERATOR, DeclareIncident("A fault", Reach.EVERYTHING)).id
    world.wait(seconds=30)
    world.do(OPERATOR, ResolveIncident(failure, "Repaired"))
    world.move_to(closes_at)
    assert world.sql("SELECT state FROM placement") == [(state,)]


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize(("of_equipment", "minutes"), [(True, 15), (False, 90)])
def test_the_operator_is_warned_when_a_halt_passes_its_cap(one_world, of_equipment, minutes):
    world, warning = one_world, f"The halt has passed its cap of {minutes} min."
    world.do(OPERATOR, DeclareIncident("A fault", Reach.MARKET, securities.STATE, of_equipment=of_equipment))
    world.wait(minutes=minutes - 1)
    assert warning not in world.notices(OPERATOR)
    world.wait(minutes=1)
    assert warning in world.notices(OPERATOR)


@pytest.mark.rule("ARB-8")
def test_an_auction_that_lost_time_to_a_halt_waits_for_the_operator(one_world):
    world = one_world
    auction = procurement.opened(world)
    procurement.bid(world, auction, ALPHA, "900")
    failure = world.do(OPERATOR, DeclareIncident("The network", Reach.EVERYTHING)).id
    assert world.refused(BETA.trader, PlaceBid(auction, Decimal(800))).code == "halted"
    world.wait(hours=5)
    world.do(OPERATOR, ResolveIncident(failure, "Repaired"))
    assert (
        procurement.view(world, auction).state,
        world.ask(OPERATOR, show_incident, failure).waiting_auctions,
    ) == ("bidding", [auction])


@pytest.mark.rule("ARB-8", "GEN-3", "CLR-5")
@pytest.mark.parametrize(("days", "default_from"), [(0, "2026-04-01 09:00"), (2, "2026-04-04 00:00")])
def test_a_stop_is_logged_and_nobody_defaults_until_the_operator_decides(one_world, days, default_from):
    world, deal = one_world, book_deal(one_world)
    default = ConfirmDefault(deal, Side.BUYER, "Late")
    world.move_to(at("2026-03-26 23:50"))
    world.restart(down_until=at("2026-03-27 09:00"))
    world.move_to(at("2026-04-01 09:00"))
    [stop] = world.ask(OPERATOR, open_incidents)
    assert (stop.automatic, stop.waiting_deals, world.refused(CLEARING, default).code) == (
        True,
        [deal],
        "outage_on_due_date",
    )
    world.do(OPERATOR, GiveTimeBack(stop.id, days))
    assert world.refused(OPERATOR, GiveTimeBack(stop.id, 1)).code == "wrong_stage"
    assert view(world, deal).duty.overdue == (days == 0)
    world.move_to(at(default_from))
    assert world.do(CLEARING, default).state == "defaulted"
