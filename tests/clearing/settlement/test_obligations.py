"""What is owed whatever the outside party answers still waits for its confirmation."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.derivatives.expiry import ExerciseOption
from clearing.securities.annulment import AnnulDeal, Authority
from clearing.settlement.answers import CancelInstruction, ResendInstruction, Said, TakeAnswer
from clearing.settlement.instructions import Leg, needed_units
from clearing.tables import TransferKind
from tests.support import derivatives, oversight, securities
from tests.support.derivatives import CALL, gain
from tests.support.performance import book_deal
from tests.support.receipts import deposited
from tests.support.securities import confirm, holding, link, total
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, FUNDS, at

pytestmark = pytest.mark.rule("CLR-11")


def confirm_all(world):
    assert world.exchange.audit() == []
    for (instruction,) in world.sql("SELECT id FROM settlement_instruction WHERE state = 'sent' ORDER BY id"):
        confirm(world, instruction)
    assert world.exchange.audit() == []


@pytest.mark.rule("DER-2")
def test_variation_margin_is_sent_until_it_is_confirmed(world):
    derivatives.open_contracts(world)
    derivatives.trade(world, ALPHA, BETA, 20, 100)
    link(world)
    derivatives.next_day(world, 103)
    assert (gain(world, ALPHA), world.money(BETA)) == (0, ("1000000.00", "360.00"))
    world.do(None, TakeAnswer(Said(1, 1, False)))
    assert world.refused(CLEARING, CancelInstruction(1, "It was rejected")).code == "final_instruction"
    world.do(CLEARING, ResendInstruction(1))
    world.do(None, TakeAnswer(Said(1, 2, True)))
    assert (gain(world, ALPHA), gain(world, BETA), world.exchange.audit()) == (60, -60, [])


@pytest.mark.rule("DER-3")
def test_a_premium_and_an_exercise(one_world):
    derivatives.open_contracts(world := one_world)
    deposited(world, BETA, 10)
    link(world)
    derivatives.trade(world, ALPHA, BETA, 10, 5, CALL)
    world.do(ALPHA.client, ExerciseOption(CALL, Decimal(10)))
    assert (gain(world, BETA), world.money(ALPHA)[1]) == (0, "1050.00")
    confirm_all(world)
    assert (gain(world, BETA), world.money(ALPHA)) == (1050, ("998950.00", "0.00"))


@pytest.mark.rule("ARB-3")
def test_an_award(one_world):
    case = oversight.heard(world := one_world, book_deal(world))
    before = total(world, BUYER)
    link(world)
    oversight.award(world, case, "release", "seller", 70)
    assert (total(world, BUYER), oversight.file_of(world, case).unpaid) == (before, 0)
    confirm_all(world)
    assert total(world, BUYER) == before + 70


@pytest.mark.rule("ARB-4")
def test_an_annulment(one_world):
    securities.admit(world := one_world, holders={ALPHA: 10})
    world.move_to(at("2026-03-16 10:00"))
    for firm, side in ((ALPHA, "sell"), (BETA, "buy")):
        order(world, firm, side, 10, 98, instrument="SEC")
    link(world)
    world.do(CLEARING, AnnulDeal(1, Authority.COURT, "An error", oversight.PAPER))
    assert (holding(world, BETA), total(world, ALPHA)) == ((10, 0), FUNDS + 9800)
    confirm_all(world)
    assert (holding(world, ALPHA), total(world, ALPHA)) == ((10, 10), FUNDS)


@pytest.mark.rule("PLC-10")
def test_a_placement_of_certificates(one_world):
    code = securities.tranche(world := one_world, {BUYER: 100})
    link(world)
    placement = securities.announce(
        world, code, volume=100, lowest_price=5, highest_price=15, delegated=True, settles_on=None
    )
    securities.bid(world, placement, ALPHA, (10, 100))
    world.wait(days=14)
    assert (holding(world, ALPHA, code), total(world, BUYER)) == ((0, 0), FUNDS)
    confirm_all(world)
    assert (holding(world, ALPHA, code), total(world, BUYER)) == ((100, 100), FUNDS + 100_000)
    assert world.sql("SELECT amount_minor FROM charge WHERE subject = 'placement:1'") == [(10_000,)]


@given(st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4), st.integers(1, 100)), max_size=12))
def test_what_is_held_is_just_enough_for_the_legs_in_their_order(moves):
    legs = [
        Leg(payer, payee, "KZT", units, TransferKind.PAYMENT)
        for payer, payee, units in moves
        if payer != payee
    ]
    balances, lowest = needed_units(legs), {}
    for leg in legs:
        payer = leg.from_account_id, leg.asset
        balances[payer] -= leg.units
        lowest[payer] = min(lowest.get(payer, balances[payer]), balances[payer])
        balances[leg.to_account_id, leg.asset] += leg.units
    assert all(units >= 0 for units in lowest.values())
    assert all(lowest[payer] == 0 for payer in needed_units(legs))
