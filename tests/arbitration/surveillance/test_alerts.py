"""Each pattern with a scenario that raises its alert, and an honest one much like it."""

from decimal import Decimal

import pytest

from arbitration.sanctions.queries import show_proceeding
from arbitration.surveillance.alerts import CloseAlert, EscalateAlert
from arbitration.surveillance.queries import show_alert
from auctions.book.orders import CancelOrder
from auctions.procurement.bids import AcceptBid, Origin, PlaceBid
from core.base.access import Role
from core.reference.rulebook_versions import rulebook_versions
from tests.support import procurement, securities
from tests.support.oversight import REGULATOR, look_over, set_apart
from tests.support.trading import change_rules, open_book, order, trade_from_ten
from tests.support.world import ALPHA, BETA, BUYER, FIRMS, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("ARB-6")
both = pytest.mark.parametrize("guilty", [True, False])


def raised(world):
    return [
        (one.pattern, [party.member for party in one.parties], len(one.evidence)) for one in look_over(world)
    ]


def trade(world, buyer, seller, price="100", quantity=1):
    order(world, seller, "sell", quantity, price)
    order(world, buyer, "buy", quantity, price)


@both
def test_deals_between_related_accounts(world, guilty):
    set_apart(world, *([] if guilty else [BETA]))
    open_book(world)
    trade(world, ALPHA, BETA)
    trade(world, BETA, ALPHA)
    assert raised(world) == [("wash_trades", ["ALPHA", "BETA"], 2)] * guilty


@both
def test_a_large_order_quickly_cancelled(world, guilty):
    open_book(world)
    for _ in range(3):
        order(world, BETA, "sell", 2, "101")
    large = order(world, ALPHA, "buy", 20, "99")
    world.wait(seconds=5 if guilty else 6)
    world.do(ALPHA.trader, CancelOrder(large.id))
    assert raised(world) == [("quick_cancels", ["ALPHA"], 1)] * guilty


@both
def test_moving_the_close(one_world, guilty):
    world = one_world
    set_apart(world, *FIRMS)
    open_book(world)
    trade(world, BUYER, BETA)
    world.move_to(at("2026-03-16 16:50"))
    trade(world, ALPHA, BETA, "101")
    trade(world, ALPHA if guilty else GAMMA, BETA, "102")
    assert raised(world) == [("moved_close", ["ALPHA"], 2)] * guilty


def play(world, *rounds):
    """Auctions side by side. In each, the bidders undercut one another in the order given."""
    auctions = [procurement.listed(world, deposit=None) for _ in rounds]
    timetable = procurement.view(world, auctions[0]).timetable
    world.move_to(timetable.opens_at)
    for auction, bidders in zip(auctions, rounds, strict=True):
        for price, (firm, address) in zip((900, 800), bidders, strict=True):
            world.do(firm.trader, PlaceBid(auction, Decimal(price), Origin(address)))
    world.move_to(timetable.review_ends_at)
    for auction in auctions:
        world.do(BUYER.trader, AcceptBid(auction, Decimal(800)))


@both
def test_suppliers_who_win_in_turn(one_world, guilty):
    pair = [(ALPHA, "192.0.2.1"), (BETA, "192.0.2.2")]
    play(one_world, pair, pair[::-1] if guilty else pair, pair)
    assert raised(one_world) == [("rotation", ["ALPHA", "BETA"], 3)] * guilty


@both
def test_bids_from_one_address(one_world, guilty):
    play(one_world, [(ALPHA, "192.0.2.1"), (BETA, "192.0.2.1" if guilty else "192.0.2.2")])
    assert raised(one_world) == [("shared_address", ["ALPHA", "BETA"], 2)] * guilty


@both
def test_a_sum_over_the_threshold(one_world, guilty):
    securities.fund(one_world, ALPHA, "100000000" if guilty else "99999999.99")
    assert raised(one_world) == [("large_sum", ["ALPHA"], 1)] * guilty


@pytest.mark.rule("GEN-8")
def test_a_threshold_is_a_setting_that_is_published_with_what_changed(one_world):
    world = one_world
    change_rules(world, ("wash_deals = 2", "wash_deals = 1"))
    [changed] = [one.changes for one in world.ask(None, rulebook_versions) if one.changes]
    assert [(one.key, one.before, one.after) for one in changed] == [("surveillance.wash_deals", "2", "1")]
    trade_from_ten(world)
    trade(world, ALPHA, BETA)
    assert raised(world) == [("wash_trades", ["ALPHA", "BETA"], 1)]


def test_an_officer_closes_or_escalates_and_a_member_sees_no_alert(one_world):
    world = one_world
    world.add_user(REGULATOR, Role.REGULATOR)
    for firm in (ALPHA, BETA):
        securities.fund(world, firm, "100000000")
    first, second = (one.id for one in look_over(world))
    assert world.denied(ALPHA.admin, show_alert, first).code == "forbidden"
    world.do(OPERATOR, CloseAlert(first, "A known client"))
    assert world.refused(OPERATOR, EscalateAlert(first, "On second thoughts")).code == "already_decided"
    world.do(OPERATOR, EscalateAlert(second, "No papers for it", BETA.member))
    assert world.notices(REGULATOR)[0] == "The exchange has escalated an alert."
    assert world.ask(BETA.admin, show_proceeding, 1).charge == "No papers for it"
