import threading
import time
from datetime import timedelta
from decimal import Decimal

import pytest

from app.service.exchange import Exchange
from app.service.running import RELAYED
from auctions.placement.queries import show_placement
from auctions.procurement.bids import PlaceBid
from auctions.procurement.interruptions import ResumeAuction
from core.store.database import open_database
from core.store.writer import Unavailable
from tests.core.store.test_deadlines import outages
from tests.support import securities
from tests.support.nodes import eventually
from tests.support.procurement import bid, opened, view
from tests.support.steps import full_disk
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("GEN-11", "GEN-3")
SECOND = timedelta(seconds=1)


def near_the_close(world, seconds_left):
    """ALPHA leads with 900.00."""
    auction = opened(world)
    bid(world, auction, GAMMA, "950.00")
    bid(world, auction, ALPHA, "900.00")
    closes_at = view(world, auction).timetable.closes_at
    world.move_to(closes_at - seconds_left * SECOND)
    return auction, closes_at


def sent_at(world, moment, firm, auction, price, key=None):
    world.clock.move_to(moment)
    return world.send(firm.trader, PlaceBid(auction, Decimal(price)), key)


def test_a_bid_that_arrived_in_time_wins_however_long_it_waited_and_one_at_the_close_is_late(world):
    auction, closes_at = near_the_close(world, 2)
    last_instant = closes_at - timedelta(microseconds=1)
    with world.one_batch():
        in_time = sent_at(world, last_instant, BETA, auction, "800.00")
        late = sent_at(world, closes_at, ALPHA, auction, "700.00", "key")
        world.clock.move_to(closes_at + 11 * SECOND)
    assert (in_time.result().at, in_time.result().leads) == (last_instant, True)
    assert (late.exception().code, late.exception().arrived_at) == ("bid_late", closes_at)
    assert world.refused(ALPHA.trader, PlaceBid(auction, Decimal("700.00")), "key").arrived_at == closes_at
    assert (view(world, auction).winning_price, outages(world), world.exchange.audit()) == (800, [], [])


@pytest.mark.rule("ARB-8")
def test_a_full_disk_over_the_close_is_an_outage_and_its_seconds_are_given_back(world):
    auction, closes_at = near_the_close(world, 20)
    with full_disk(world):
        assert isinstance(
            sent_at(world, closes_at - 20 * SECOND, BETA, auction, "800.00").exception(), Unavailable
        )
        with pytest.raises(Unavailable):
            world.move_to(closes_at + SECOND)
        assert not world.exchange.writer.can_store
    world.move_to(closes_at + 2 * SECOND)
    assert outages(world) == [(closes_at - 20 * SECOND, closes_at + 2 * SECOND)]
    assert (view(world, auction).interrupted, world.exchange.writer.can_store) == (True, True)

    world.do(OPERATOR, ResumeAuction(auction, after_minutes=0))
    assert bid(world, auction, BETA, "800.00").closes_at == closes_at + 22 * SECOND
    assert len(outages(world)) == 1


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize(("back_at", "state"), [("10:29:49", "funding"), ("10:29:50", "cancelled")])
def test_a_placement_is_cancelled_if_it_lost_as_much_as_it_has_left(one_world, back_at, state):
    securities.admit(world := one_world, holders={BUYER: 1000})
    placement = securities.announce(world)
    with full_disk(world), pytest.raises(Unavailable):
        world.move_to(at("2026-03-19 10:29:40"))
    for moment in (back_at, "10:30"):
        world.move_to(at(f"2026-03-19 {moment}"))
    assert world.ask(None, show_placement, placement).placement.state == state


@pytest.mark.rule("ARB-8")
def test_a_writer_that_hangs_is_an_outage_and_the_bids_that_waited_for_it_count(one_world):
    auction, closes_at = near_the_close(world := one_world, 30)
    world.restart(longest_silence=30 * SECOND)
    with world.one_batch():
        waited = sent_at(world, closes_at - SECOND, BETA, auction, "800.00")
        world.clock.move_to(closes_at + SECOND)
    assert waited.result().leads
    assert outages(world) == [(closes_at - 30 * SECOND, closes_at + SECOND)]
    assert world.refused(ALPHA.trader, PlaceBid(auction, Decimal(700))).code == "interrupted"
    assert (len(outages(world)), world.exchange.audit()) == (1, [])


def test_with_the_clock_set_back_queries_and_commands_have_the_same_time(world):
    auction, closes_at = near_the_close(world, 10)
    world.clock.move_to(closes_at - timedelta(hours=3))
    assert world.ask(None, lambda context: context.now) == closes_at - 10 * SECOND
    assert bid(world, auction, BETA, "800.00").at == closes_at - 10 * SECOND


def test_on_postgres_a_deadline_waits_for_a_bid_that_is_on_its_way_from_a_standby(postgres_world):
    auction, closes_at = near_the_close(world := postgres_world, 1)
    bidder, engine, may_pass = (
        world.id_of(BETA.trader),
        open_database(world.folder.database),
        threading.Event(),
    )
    world.exchange.writer.stop()
    with (
        Exchange(world.folder, world.engine, world.clock, relayed=RELAYED) as writer,
        Exchange(world.folder, engine, world.clock, relayed=RELAYED) as standby,
    ):
        eventually(lambda: writer.writer._standbys)
        seal = standby.writer._bus._seal
        close, seal.close = seal.close, lambda parcel: may_pass.wait() and close(parcel)
        in_time = standby.writer.submit(PlaceBid(auction, Decimal(800)), bidder)
        world.clock.move_to(closes_at)
        late = standby.writer.submit(PlaceBid(auction, Decimal(700)), bidder)
        closing = writer.writer.wake()
        time.sleep(0.1)
        may_pass.set()
        closing.result()
        assert in_time.result().at == closes_at - SECOND
        assert (late.exception().code, late.exception().arrived_at) == ("bid_late", closes_at)
        world.clock.move_to(closes_at - timedelta(hours=1))
        assert standby.now() == closes_at
    engine.dispose()
    world.restart()
    assert view(world, auction).winning_price == 800
