"""Holdings, blocks, payouts, and deals that the depository cannot settle."""

from datetime import date
from decimal import Decimal

import pytest

from clearing.deals import Side
from clearing.securities.custody import BlockSecurities, DepositSecurities, LiftBlock, WithdrawSecurities
from clearing.securities.failures import NameDefaulter
from clearing.securities.payouts import PayHolders
from clearing.securities.queries import list_holdings, list_payouts
from core.reference.members.restrictions import list_restrictions
from core.reference.securities.rates import INDEX
from tests.support.securities import (
    admit,
    charges,
    confirm,
    fund,
    holding,
    leave_free,
    link,
    set_rate,
    total,
    tranche,
)
from tests.support.trading import order, refused_order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, FUNDS, OPERATOR, at


@pytest.mark.rule("CLR-1", "GEN-7")
def test_custody_is_within_the_issue_and_a_block_stops_a_sale(world):
    admit(world, holders={ALPHA: 99_999})
    assert (
        world.refused(CLEARING, DepositSecurities("SEC", BETA.account, Decimal(2), "More")).code
        == "over_the_issue"
    )
    block = world.do(CLEARING, BlockSecurities("SEC", ALPHA.account, Decimal(99_990), "By a court"))
    world.move_to(at("2026-03-16 10:00"))
    assert refused_order(world, ALPHA, "sell", 10, 98, instrument="SEC").code == "insufficient_holding"
    writing_off = WithdrawSecurities("SEC", ALPHA.account, Decimal(10), "To the registrar")
    assert world.refused(CLEARING, writing_off).code == "insufficient_holding"
    assert (world.ask(BETA.trader, list_holdings), world.exchange.audit()) == ([], [])
    world.do(CLEARING, LiftBlock(block.id))
    world.do(CLEARING, writing_off)
    assert holding(world, ALPHA) == (99_989, 99_989)


@pytest.mark.rule("INS-3")
def test_the_last_coupon_and_the_redemption_are_paid_on_the_next_working_day(world):
    admit(
        world, "bond", holders={ALPHA: 3, BUYER: 5}, issued_on=date(2025, 3, 21), matures_on=date(2026, 3, 21)
    )
    world.move_to(at("2026-03-25 23:59"))
    assert total(world, ALPHA) == FUNDS
    world.move_to(at("2026-03-26 00:00"))
    assert (total(world, ALPHA), total(world, BUYER), world.ask(OPERATOR, list_holdings)) == (
        FUNDS + 3180,
        FUNDS - 3180,
        [],
    )
    assert world.exchange.audit() == []


@pytest.mark.rule("INS-3")
def test_a_certificate_repays_with_its_interest_once_the_issuer_has_the_money(one_world):
    terms = {"coupon_percent": Decimal(10), "issued_on": date(2026, 1, 4), "matures_on": date(2026, 3, 18)}
    code = tranche(world := one_world, {ALPHA: 10}, **terms)
    leave_free(world, BUYER, "10199.99")
    world.move_to(at("2026-03-18 09:00"))
    [payout] = world.ask(None, list_payouts, code)
    assert (payout.each, world.refused(CLEARING, PayHolders(payout.id)).code) == (1020, "insufficient_funds")
    fund(world, BUYER, "0.01")
    world.do(CLEARING, PayHolders(payout.id))
    assert (total(world, ALPHA), world.refused(CLEARING, PayHolders(payout.id)).code) == (
        FUNDS + 10_200,
        "already_paid",
    )


@pytest.mark.rule("CLR-6")
def test_a_failed_deal_costs_no_fee_but_fifty_indices_and_a_second_one_a_month(one_world):
    admit(world := one_world, holders={ALPHA: 100})
    link(world)
    set_rate(world, INDEX, 100)
    world.move_to(at("2026-03-16 10:00"))
    for deal in (1, 2):
        order(world, ALPHA, "sell", 10, 98, instrument="SEC")
        order(world, BETA, "buy", 10, 98, instrument="SEC")
        assert world.refused(CLEARING, NameDefaulter(deal, Side.SELLER)).code == "not_failed"
        confirm(world, deal, settled=False)
        assert world.ask(OPERATOR, list_restrictions, ALPHA.member) == []
        world.do(CLEARING, NameDefaulter(deal, Side.SELLER))
    assert world.refused(CLEARING, NameDefaulter(2, Side.BUYER)).code == "not_failed"
    assert charges(world) == [(ALPHA.account, "penalty", "5000.00")] * 2
    assert refused_order(world, ALPHA, "sell", 1, 98, instrument="SEC").code == "member_suspended"
    world.move_to(at("2026-03-16 15:01"))
    assert (world.money(BETA), holding(world, ALPHA), world.exchange.audit()) == (
        ("1000000.00", "0.00"),
        (100, 100),
        [],
    )
    for moment, suspensions in (("2026-04-15 23:59", 1), ("2026-04-16 00:00", 0)):
        world.move_to(at(moment))
        assert [one.ground for one in world.ask(OPERATOR, list_restrictions, ALPHA.member)].count(
            "suspended"
        ) == suspensions
