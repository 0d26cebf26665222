from decimal import Decimal

import pytest

from auctions.book.orders import AmendOrder, CancelOrder
from core.reference.members.restrictions import (
    LiftRestriction,
    RestrictionKind,
    RestrictMember,
    list_restrictions,
)
from tests.support.trading import current, depth, open_book, order, refused_order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR

pytestmark = pytest.mark.rule("BOOK-9")


def test_a_suspended_or_unadmitted_member_loses_its_orders_until_every_bar_is_lifted(one_world):
    world = one_world
    open_book(world)
    order(world, BETA, "sell", 1, 101)
    for ground in (RestrictionKind.SUSPENDED, RestrictionKind.NOT_ADMITTED):
        resting = order(world, ALPHA, "sell", 1, 100)
        first, second = (
            world.do(OPERATOR, RestrictMember("alpha", ground, why)).id for why in ("One", "Two")
        )
        assert (current(world, resting).ending, world.money(ALPHA)[1]) == ("removed", "0.00")
        world.do(OPERATOR, LiftRestriction(first))
        world.restart()
        refusal = refused_order(world, ALPHA, "sell", 1, 100)
        assert (refusal.code, refusal.rule) == (f"member_{ground}", "BOOK-9")
        world.do(OPERATOR, LiftRestriction(second))
    assert depth(world) == ([], ["1 @ 101.00"])
    assert world.refused(OPERATOR, LiftRestriction(second)).code == "already_lifted"


@pytest.mark.rule("GEN-7")
def test_an_overdue_member_keeps_its_orders_and_can_only_lessen_them(one_world):
    world, overdue = one_world, RestrictMember(ALPHA.member, RestrictionKind.OVERDUE, "Invoice 7")
    open_book(world)
    resting = order(world, ALPHA, "sell", 5, 100)
    assert world.refused(BETA.admin, overdue).code == "forbidden"
    world.do(OPERATOR, overdue)
    assert "Overdue on a payment" in world.notices(ALPHA.admin)[0]
    assert [one.reason for one in world.ask(ALPHA.trader, list_restrictions, "ALPHA")] == ["Invoice 7"]
    assert world.denied(BETA.trader, list_restrictions, "ALPHA").code == "not_found"

    assert refused_order(world, ALPHA, "sell", 1, 100).code == "member_overdue"
    assert world.refused(ALPHA.trader, AmendOrder(resting.id, quantity=Decimal(6))).code == "member_overdue"
    world.do(ALPHA.trader, AmendOrder(resting.id, quantity=Decimal(4)))
    assert order(world, BUYER, "buy", 1, 100).status == "filled"
    assert world.do(ALPHA.trader, CancelOrder(resting.id)).remaining == 3
