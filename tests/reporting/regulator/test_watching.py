import pytest

from core.base.access import Role
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.store.command import _BY_NAME
from core.store.paging import PageQuery
from reporting.regulator.watching import watch_bids, watch_deals, watch_orders
from tests.support.procurement import bid, opened
from tests.support.trading import open_book, order, refused_order
from tests.support.world import ALPHA, BUYER, OPERATOR

pytestmark = pytest.mark.rule("PUB-7")


def test_the_regulator_sees_orders_deals_and_sealed_bids_with_names(world):
    world.add_user("inspector", Role.REGULATOR)
    bid(world, opened(world, visibility="sealed"), ALPHA, "900")
    open_book(world)
    order(world, ALPHA, "sell", 3, "100")
    order(world, BUYER, "buy", 1, "100")
    (resting,) = world.ask("inspector", watch_orders, PageQuery(), True).items
    (deal,), (offer,) = (
        world.ask("inspector", query, PageQuery()).items for query in (watch_deals, watch_bids)
    )
    assert (resting.name, resting.broker, resting.order.remaining) == (ALPHA.name, "ALPHA Brokers", 2)
    assert (deal.buyer.name, deal.seller.name, offer.name, offer.price) == (
        BUYER.name,
        ALPHA.name,
        ALPHA.name,
        900,
    )
    assert {
        world.denied(who, query, PageQuery()).code
        for who in (ALPHA.trader, None)
        for query in (watch_orders, watch_deals, watch_bids)
    } == {"forbidden"}


def test_halting_is_all_that_the_regulator_can_change():
    allowed = {
        name for name, command in _BY_NAME.items() if Role.REGULATOR in command.roles and not command.personal
    }
    assert allowed == {"HaltTrading", "ResumeTrading"}


@pytest.mark.rule("ARB-8")
def test_only_the_regulator_lifts_its_halt(world):
    world.add_user("inspector", Role.REGULATOR)
    open_book(world)
    world.do(OPERATOR, HaltTrading("A fault"))
    assert world.refused("inspector", ResumeTrading("Mended")).code == "not_your_halt"
    world.do("inspector", HaltTrading("An inquiry"))
    world.restart()
    assert world.refused(OPERATOR, ResumeTrading("Mended")).code == "not_your_halt"
    assert world.refused(OPERATOR, HaltTrading("Mine again")).code == "already_halted"
    assert "The regulator's reason: An inquiry" in str(refused_order(world, ALPHA, "sell", 1, "100").text)
    world.do("inspector", ResumeTrading("Closed"))
    assert order(world, ALPHA, "sell", 1, "100").status == "open"
