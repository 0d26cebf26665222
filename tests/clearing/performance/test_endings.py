from decimal import Decimal

import pytest

from clearing.bank.withdrawals import RequestWithdrawal
from clearing.deals import Side
from clearing.performance.agreements import AcceptProposal, ProposeUndoing
from clearing.performance.endings import ClaimDefault, ConfirmDefault, DismissClaim, UndoByRuling
from clearing.performance.steps import ConfirmDelivery
from tests.support.performance import WAYBILL, book_deal, deliver, pay, ship, view
from tests.support.procurement import concluded
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at


@pytest.mark.rule("CLR-5")
def test_a_default_forfeits_collateral_once_after_the_due_day_and_an_officers_word(world):
    deal = book_deal(world)
    pay(world, deal, 100)
    default = ConfirmDefault(deal, Side.BUYER, "Not paid")
    world.move_to(at("2026-03-20 00:00"))
    assert (
        world.notices(BUYER.client)[0] == "Deals that need your step by the end of 2026-03-26 or sooner: 1."
    )
    world.move_to(at("2026-03-26 23:59:59.999999"))
    assert world.refused(CLEARING, default).code == "not_overdue"
    assert world.refused(ALPHA.trader, ClaimDefault(deal, "Late")).code == "not_overdue"
    world.move_to(at("2026-03-27 00:00"))
    assert "Deals in which a step has become overdue: 1." in world.notices(CLEARING)
    assert world.refused(BUYER.trader, ClaimDefault(deal, "Late")).code == "other_side"
    world.do(ALPHA.trader, ClaimDefault(deal, "Late"))
    world.do(CLEARING, DismissClaim(deal, "Give them a day"))
    assert world.refused(CLEARING, ConfirmDefault(deal, Side.SELLER, "Wrong")).code == "not_overdue"
    assert world.refused(OPERATOR, default).code == "forbidden"
    with world.one_batch():
        first, second = world.send(CLEARING, default), world.send(CLEARING, default)
    assert (first.result().state, second.exception().code) == ("defaulted", "performance_ended")
    assert (world.money(BUYER), world.money(ALPHA)) == (("999996.94", "0.00"), ("1000003.00", "0.00"))
    assert world.exchange.audit() == []


@pytest.mark.rule("CLR-5", "PRO-13")
def test_a_winner_that_delivers_a_part_loses_its_deposit_and_the_rest_of_the_escrow_returns(one_world):
    world = one_world
    concluded(world)
    pay(world, 1, 850)
    waiting = ship(world, 1, 1, BETA)
    world.move_to(at("2026-04-22 00:00"))
    default = ConfirmDefault(1, Side.SELLER, "Not delivered")
    assert world.refused(CLEARING, default).code == "delivery_undecided"
    world.do(BUYER.client, ConfirmDelivery(1, waiting))
    world.do(CLEARING, default)
    assert (world.money(BUYER), world.money(BETA)) == (("999816.67", "0.00"), ("1000183.33", "0.00"))
    assert (view(world, 1).outstanding, world.exchange.audit()) == (0, [])


def prepaid_and_a_third_delivered(world):
    deal = book_deal(world, "prepayment")
    pay(world, deal, "300.03")
    deliver(world, deal, 1)
    return deal


@pytest.mark.rule("CLR-5")
def test_both_sides_undo_what_is_not_performed(one_world):
    world, deal = one_world, prepaid_and_a_third_delivered(one_world)
    proposal = world.do(BUYER.client, ProposeUndoing(deal, "No longer needed")).step_id
    assert world.refused(BUYER.trader, AcceptProposal(deal, proposal)).code == "other_side"
    assert world.do(ALPHA.client, AcceptProposal(deal, proposal)).state == "undone"
    assert (world.money(BUYER), world.money(ALPHA)) == (("999899.96", "0.00"), ("1000099.98", "0.00"))
    assert (view(world, deal).outstanding, world.exchange.audit()) == (0, [])


@pytest.mark.rule("CLR-5", "GEN-7")
def test_a_seller_without_the_money_stops_an_agreement_but_not_a_court(one_world):
    world, deal = one_world, prepaid_and_a_third_delivered(one_world)
    world.do(ALPHA.client, RequestWithdrawal(ALPHA.account, Decimal("1000296.97")))
    proposal = world.do(ALPHA.client, ProposeUndoing(deal, "Sold out")).step_id
    assert world.refused(BUYER.client, AcceptProposal(deal, proposal)).code == "other_side_short"
    assert world.refused(CLEARING, UndoByRuling(deal, "Case 7", [])).field == "papers"
    world.do(CLEARING, UndoByRuling(deal, "Case 7", [WAYBILL]))
    assert (str(view(world, deal).outstanding), world.money(BUYER)) == ("196.99", ("999702.97", "0.00"))
    assert world.exchange.audit() == []
