from datetime import time
from decimal import Decimal

import pytest

from auctions.placement.decisions import CancelPlacement
from auctions.placement.payments import PayForAllotment
from auctions.pledges.queries import show_security_pledge
from auctions.pledges.sales import PledgeSecurities, ReleaseSecurityPledge
from clearing.credits import CreditAccount
from clearing.fees.invoices import PayInvoice
from clearing.fees.queries import show_invoice
from core.reference.members.restrictions import list_restrictions
from tests.support.pledges import in_default, sale
from tests.support.securities import (
    PRIVATE,
    admit,
    bid,
    bid_of,
    charges,
    confirm,
    holding,
    leave_free,
    link,
    total,
)
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("PLC-11")
PAY_BY = at("2026-03-27 16:00")


def auctioned(world, *bids):
    placement = world.do(CLEARING, sale()).id
    world.move_to(at("2026-03-27 11:00"))
    assert world.refused(ALPHA.trader, bid_of(placement, ALPHA, (99, 1))).code == "own_pledge"
    for firm, *step in bids:
        bid(world, placement, firm, step)
    world.move_to(at("2026-03-27 12:00"))


def test_the_proceeds_cover_the_debt_and_the_rest_returns(world):
    assert in_default(world).refused(CLEARING, ReleaseSecurityPledge(1)).code == "member_overdue"
    auctioned(world, (BETA, 95, 6), (GAMMA, 97, 1), (BUYER, 95, 6))
    assert world.refused(BETA.trader, PayForAllotment(3)).code == "not_found"
    world.do(GAMMA.trader, PayForAllotment(3))
    assert (holding(world, GAMMA), world.ask(OPERATOR, show_invoice, 1).invoice.payable) == ((1, 1), 1030)
    assert world.exchange.audit() == []
    leave_free(world, BUYER, 2849)
    world.move_to(PAY_BY)
    pledge = world.ask(ALPHA.admin, show_security_pledge, 1)
    assert (pledge.proceeds, pledge.surplus, pledge.held, pledge.debt) == (6670, 4670, 3, 0)
    assert (total(world, ALPHA.member), holding(world, ALPHA.member), holding(world, BETA)) == (
        4670,
        (3, 0),
        (6, 6),
    )
    assert charges(world)[-1] == (BUYER.account, "penalty", "5.70")
    assert world.ask(OPERATOR, list_restrictions, ALPHA.member) == []
    world.do(CLEARING, ReleaseSecurityPledge(1))
    assert (holding(world, ALPHA.member), world.exchange.audit()) == ((3, 3), [])
    assert world.denied(BETA.trader, show_security_pledge, 1).code == "not_found"


@pytest.mark.rule("CLR-11")
def test_with_a_depository_the_debt_waits_for_its_confirmation(one_world):
    link(world := in_default(one_world))
    auctioned(world, (BETA, 95, 6), (GAMMA, 97, 4))
    world.move_to(PAY_BY)
    assert (world.ask(OPERATOR, show_security_pledge, 1).debt, world.exchange.audit()) == (2000, [])
    confirm(world, 1, settled=False)
    confirm(world, 2)
    pledge = world.ask(OPERATOR, show_security_pledge, 1)
    assert (pledge.surplus, pledge.held, pledge.placement_id, world.exchange.audit()) == (1880, 6, None, [])


def test_only_eligible_securities_are_taken_and_an_unsold_pledge_stays(one_world):
    admit(world := in_default(one_world), "share", PRIVATE, "SHARE")
    assert world.refused(BETA.trader, PledgeSecurities("SHARE", Decimal(1))).code == "not_eligible"
    assert world.refused(BUYER.trader, PledgeSecurities("SEC", Decimal(1))).code == "insufficient_holding"
    assert world.refused(CLEARING, sale(11)).code == "insufficient_holding"
    world.do(OPERATOR, CancelPlacement(world.do(CLEARING, sale(4)).id, "It has promised to pay"))
    assert (world.ask(OPERATOR, show_security_pledge, 1).held, holding(world, ALPHA.member)) == (10, (10, 0))


@pytest.mark.parametrize("by_officer", [False, True])
def test_a_sale_is_called_off_when_the_debt_is_paid_or_by_the_officer(one_world, by_officer):
    placement = (world := in_default(one_world)).do(CLEARING, sale()).id
    if by_officer:
        world.do(CLEARING, CancelPlacement(placement, "A mistake"))
    else:
        world.do(OPERATOR, CreditAccount(ALPHA.member, Decimal(2000), "Paid in"))
        world.do(ALPHA.admin, PayInvoice(1))
        assert world.ask(OPERATOR, show_invoice, 1).invoice.outstanding == 0
    assert world.sql("SELECT state FROM placement") == [("cancelled",)]
    assert "Nothing was sold. The securities are pledged as before." in world.notices(ALPHA.trader)
    assert (world.ask(OPERATOR, show_security_pledge, 1).held, world.exchange.audit()) == (10, [])


def test_the_notice_of_a_second_sale_has_that_sales_sums(one_world):
    world = in_default(one_world)
    for volume, opens in ((1, 11), (2, 13)):
        command = sale(volume)
        command.terms.opens, command.terms.closes = time(opens), time(opens + 1)
        placement = world.do(CLEARING, command).id
        world.move_to(at(f"2026-03-27 {opens}:00"))
        bid(world, placement, BETA, (95, volume))
        world.wait(hours=1)
        world.do(BETA.trader, PayForAllotment(world.count("deal")))
    assert [one for one in world.notices(ALPHA.admin) if one.startswith("The sale has ended")] == [
        "The sale has ended. 1050.00 has gone to the debt, and 850.00 to the member.",
        "The sale has ended. 950.00 has gone to the debt, and 0.00 to the member.",
    ]
