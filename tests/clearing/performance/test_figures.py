from decimal import Decimal

import pytest

from arbitration.incidents.handling import GiveTimeBack
from clearing.deals import Side
from clearing.performance.agreements import AcceptProposal, ProposeTerms, ProposeUndoing, SetTerms
from clearing.performance.endings import ClaimDefault, ConfirmDefault
from clearing.performance.queries import Move
from clearing.performance.steps import CommitReceipt, ConfirmDelivery, RejectDelivery
from core.reference.rulebooks.schema import Method
from tests.support import receipts, securities
from tests.support.derivatives import gain
from tests.support.performance import deliver, pay, ship, view, voice_deal
from tests.support.terms import MONTHLY, PENALTY, day, deal_on, duties, figures, go_to, penalties
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR, at

pytestmark = pytest.mark.rule("CLR-12")
THIRDS = [{"days": 10}, {"days": 20}, {"days": 30}]


def test_on_day_45_nobody_is_overdue_and_a_delivery_of_day_50_is_payable_by_day_80(world):
    deal = deal_on(world, figures())
    go_to(world, 45)
    assert duties(world, deal) == [("seller", 120, 90, False)]
    assert Move.CLAIM not in view(world, deal, ALPHA.trader).moves
    assert {world.refused(CLEARING, ConfirmDefault(deal, side, "Late")).code for side in Side} == {
        "not_overdue"
    }
    go_to(world, 50)
    deliver(world, deal, 120)
    go_to(world, 80, "23:59")
    assert (duties(world, deal), view(world, deal).terms.payment_due) == (
        [("buyer", 120_000, 80, False)],
        day(80),
    )
    world.wait(minutes=1)
    assert duties(world, deal) == [("buyer", 120_000, 80, True)]
    assert Move.CLAIM in view(world, deal, ALPHA.trader).moves
    pay(world, deal, 120_000)
    assert (view(world, deal).state, gain(world, ALPHA), world.exchange.audit()) == ("performed", 120_000, [])


def test_a_years_supply_has_twelve_dates_each_way_and_an_early_part_does_not_bring_its_payment_forward(
    one_world,
):
    world, deal = one_world, deal_on(one_world, figures(payment_days=15, deliveries=MONTHLY))
    planned = [(one.side, one.amount, one.due) for one in view(world, deal).schedule]
    assert planned[0::2] == [("seller", 10, day(30 * month)) for month in range(1, 13)]
    assert planned[1::2] == [("buyer", 10_000, day(30 * month + 15)) for month in range(1, 13)]
    go_to(world, 2)
    deliver(world, deal, 24)
    payments = [
        (one.tranche, one.amount, one.due)
        for one in view(world, deal).schedule
        if one.side == "buyer" and one.binds
    ]
    assert payments == [(1, 10_000, day(17)), (2, 10_000, day(45)), (3, 4000, day(75))]
    assert duties(world, deal) == [("buyer", 10_000, 17, False), ("seller", 6, 90, False)]


def test_a_late_advance_moves_the_deliveries_and_is_set_off_against_each(one_world):
    world, deal = (
        one_world,
        deal_on(
            one_world,
            figures(payment_days=5, deliveries=THIRDS, advance_percent="25", advance_days=3, **PENALTY),
        ),
    )
    go_to(world, 12)
    assert duties(world, deal) == [("buyer", 30_000, 3, True)]
    pay(world, deal, 30_000)
    assert (duties(world, deal), penalties(world, deal)) == (
        [("seller", 40, 19, False)],
        {"buyer": (270, 270)},
    )
    deliver(world, deal, 40)
    assert duties(world, deal)[0] == ("buyer", 30_000, 17, False)
    assert gain(world, ALPHA) == 30_270


@pytest.mark.parametrize("method", ["prepayment", "escrow"])
def test_a_buyer_that_pays_beforehand_is_not_bound_until_the_part_before_has_come(one_world, method):
    world, deal = one_world, deal_on(one_world, figures(method, 2, deliveries=THIRDS))
    assert duties(world, deal) == [("buyer", 40_000, 2, False)]
    pay(world, deal, 40_000)
    go_to(world, 14)
    assert duties(world, deal) == [("seller", 40, 10, True)]
    assert gain(world, ALPHA) == (40_000 if method == "prepayment" else 0)
    deliver(world, deal, 40)
    assert (duties(world, deal), gain(world, ALPHA)) == ([("buyer", 40_000, 16, False)], 40_000)
    go_to(world, 16)
    pay(world, deal, 40_000)
    assert duties(world, deal) == [("seller", 40, 24, False)]


def test_a_receipt_is_paid_for_within_the_days_after_it_is_put_up(one_world):
    world, deal = one_world, deal_on(one_world, figures("delivery_against_payment", 4, deliveries=THIRDS))
    receipt = receipts.deposited(world, ALPHA, 120)
    go_to(world, 3)
    world.do(ALPHA.trader, CommitReceipt(deal, receipt, Decimal(40)))
    assert duties(world, deal) == [("buyer", 40_000, 7, False), ("seller", 40, 20, False)]
    pay(world, deal, 40_000)
    assert (receipts.holdings(world, BUYER), world.exchange.audit()) == ([(40, 40)], [])


def test_a_penalty_runs_until_a_report_that_stands_and_is_collected_once_that_is_confirmed(world):
    deal = deal_on(world, figures(delivery_days=5, **PENALTY))
    go_to(world, 5, "23:59")
    assert penalties(world, deal) == {}
    go_to(world, 7)
    empty_lorry = ship(world, deal, 120)
    go_to(world, 8)
    assert penalties(world, deal) == {"seller": (240, 0)}
    world.do(ALPHA.trader, RejectDelivery(deal, empty_lorry, "It was empty"))
    assert penalties(world, deal) == {"seller": (360, 0)}
    delivery = ship(world, deal, 20)
    go_to(world, 10)
    world.do(BUYER.client, ConfirmDelivery(deal, delivery))
    assert (penalties(world, deal), gain(world, BUYER)) == ({"seller": (60 + 500, 60)}, 60)
    assert "Penalty for delay: 60.00 is paid." in world.notices(ALPHA.client)
    assert world.exchange.audit() == []


def test_a_penalty_stops_at_its_cap_and_a_seller_without_money_pays_it_from_the_price(one_world):
    world, deal = (
        one_world,
        deal_on(one_world, figures(delivery_days=1, penalty_percent="1", penalty_cap_percent="2.5")),
    )
    securities.leave_free(world, ALPHA)
    go_to(world, 4)
    deliver(world, deal, 120)
    assert (penalties(world, deal), world.count("restriction")) == ({"seller": (3000, 0)}, 0)
    pay(world, deal, 120_000)
    assert (penalties(world, deal), gain(world, ALPHA)) == ({"seller": (3000, 3000)}, 117_000)


def test_when_both_are_overdue_each_can_claim_and_the_officer_names_one(one_world):
    world, deal = one_world, deal_on(one_world, figures(payment_days=1, deliveries=THIRDS))
    deliver(world, deal, 40)
    go_to(world, 21)
    assert duties(world, deal) == [("buyer", 40_000, 1, True), ("seller", 40, 20, True)]
    for firm in (BUYER, ALPHA):
        world.do(firm.trader, ClaimDefault(deal, "They are late"))
        assert world.refused(firm.trader, ClaimDefault(deal, "Again")).code == "already_claimed"
    world.do(CLEARING, ConfirmDefault(deal, Side.SELLER, "It has stopped"))
    assert (view(world, deal).state, gain(world, ALPHA)) == ("defaulted", 40_000)


def agree(world, deal, **change):
    world.do(BUYER.trader, AcceptProposal(deal, world.do(ALPHA.trader, ProposeTerms(deal, **change)).step_id))


def test_a_postponement_frees_what_is_open_of_its_penalty_and_leaves_the_rest_alone(one_world):
    world, deal = one_world, deal_on(one_world, figures(deliveries=THIRDS, **PENALTY))
    go_to(world, 12)
    deliver(world, deal, 10)
    assert world.refused(ALPHA.trader, ProposeTerms(deal, payment_due=day(20))).code == "only_later"
    assert world.refused(ALPHA.trader, ProposeTerms(deal, settlement=figures())).code == "method_fixed"
    agree(world, deal, delivery_due=day(25))
    assert [one.due for one in view(world, deal).schedule if one.side == "seller"] == [
        day(25),
        day(25),
        day(30),
    ]
    assert (penalties(world, deal), view(world, deal).terms.payment_due) == ({"seller": (20, 20)}, day(42))
    assert world.exchange.audit() == []


def test_new_figures_and_the_released_way_of_changing_terms_both_work_before_anybody_acts(one_world):
    world, deal = one_world, deal_on(one_world, figures(**PENALTY))
    agree(world, deal, method=Method.PREPAYMENT, payment_due=day(7), delivery_due=day(20))
    assert view(world, deal).settlement == figures("prepayment", 7, delivery_days=20, **PENALTY)
    go_to(world, 3)
    assert (
        world.refused(ALPHA.trader, ProposeTerms(deal, settlement=figures("escrow", 2))).code
        == "date_out_of_range"
    )
    agree(world, deal, settlement=figures(deliveries=THIRDS))
    assert (duties(world, deal), world.exchange.audit()) == ([("seller", 40, 10, False)], [])
    edited = "UPDATE performance SET settlement = replace(settlement, '30}', '31}')"
    assert world.audit_after(edited) == ["performance: deal 1 is not where its steps lead"]


def test_an_officer_gives_a_deal_in_words_its_figures(one_world):
    world = one_world
    open_book(world)
    deal = voice_deal(world)
    assert (view(world, deal).words_may_differ, view(world, deal).terms.method) == (True, "escrow")
    world.do(CLEARING, SetTerms(deal, reason="As its words say", settlement=figures()))
    assert (view(world, deal).words_may_differ, duties(world, deal)) == (False, [("seller", 3, 90, False)])


def test_a_deal_that_is_undone_by_agreement_drops_the_penalty_that_was_running(one_world):
    world, deal = one_world, deal_on(one_world, figures(delivery_days=1, **PENALTY))
    go_to(world, 3)
    world.do(
        BUYER.trader, AcceptProposal(deal, world.do(ALPHA.trader, ProposeUndoing(deal, "Sorry")).step_id)
    )
    assert (penalties(world, deal), gain(world, BUYER)) == ({}, 0)


@pytest.mark.rule("DIR-5")
def test_a_voice_deal_counts_from_its_date_but_is_not_overdue_when_it_is_entered(one_world):
    world = one_world
    open_book(world)
    go_to(world, 3)
    in_time, past = (
        deal_on(world, figures(delivery_days=days), made_at=at("2026-03-16 11:00")) for days in (3, 2)
    )
    assert duties(world, in_time) == [("seller", 120, 3, False)]
    # Three working days, over Nauryz.
    assert (duties(world, past), world.exchange.audit()) == ([("seller", 120, 11, False)], [])


@pytest.mark.rule("ARB-8")
def test_no_penalty_runs_from_a_day_that_an_outage_took(one_world):
    world = one_world
    hasty, patient = (deal_on(world, figures("prepayment", 1, **PENALTY)) for _ in range(2))
    go_to(world, 1, "09:00")
    world.restart(down_until=at("2026-03-18 09:00"))
    pay(world, hasty, 120_000)
    assert world.do(OPERATOR, GiveTimeBack(1, 1)) == 1
    assert duties(world, patient) == [("buyer", 120_000, 3, False)]
    assert (penalties(world, hasty), penalties(world, patient)) == ({}, {})


@pytest.mark.rule("CLR-11")
def test_a_payment_that_did_not_settle_is_due_again_and_not_overdue(one_world):
    world, deal = one_world, deal_on(one_world, figures("prepayment", 1, deliveries=THIRDS, **PENALTY))
    securities.link(world)
    pay(world, deal, 40_000)
    go_to(world, 2)
    securities.confirm(world, 1, settled=False)
    assert (duties(world, deal), penalties(world, deal)) == ([("buyer", 40_000, 10, False)], {})
    assert world.exchange.audit() == []
