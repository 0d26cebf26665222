from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearing.deals import show_deal
from clearing.performance.agreements import AcceptProposal, DeclineProposal, ProposeTerms, SetTerms
from clearing.performance.listing import Selection, list_performances
from clearing.performance.queries import download_paper, show_performance
from clearing.performance.rules import Progress, passable
from clearing.performance.steps import (
    CommitReceipt,
    ConfirmDelivery,
    Deliver,
    ObjectToDelivery,
    Pay,
    RejectDelivery,
)
from core.reference.rulebooks.schema import Method
from core.store.paging import PageQuery
from tests.support.performance import (
    FIRST_DUE,
    SECOND_DUE,
    WAYBILL,
    book_deal,
    deliver,
    pay,
    ship,
    view,
    voice_deal,
)
from tests.support.receipts import deposited, holdings
from tests.support.trading import open_book, order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at

PERFORMED = [("999699.94", "0.00"), ("1000300.00", "0.00")]


def money(world):
    return [world.money(BUYER), world.money(ALPHA)]


def duty(world, deal):
    next_one = view(world, deal).duty
    return next_one and (next_one.action, next_one.due)


@pytest.mark.rule("CLR-4", "CLR-5")
def test_escrow_passes_money_on_as_deliveries_are_confirmed_and_then_frees_collateral(world):
    deal = book_deal(world)
    assert (duty(world, deal), money(world)) == (("pay", FIRST_DUE), [("999999.97", "3.03")] * 2)
    pay(world, deal, "300.00")
    assert world.refused(BUYER.client, Pay(deal, Decimal("0.04"))).code == "more_than_owed"
    pay(world, deal, "0.03")
    delivery = ship(world, deal, 1)
    assert (duty(world, deal), world.money(BUYER)) == (("deliver", SECOND_DUE), ("999999.97", "303.06"))
    world.restart()
    world.do(BUYER.trader, ConfirmDelivery(deal, delivery))
    assert world.refused(BUYER.trader, ConfirmDelivery(deal, delivery)).code == "no_such_delivery"
    assert money(world) == [("999899.96", "203.05"), ("1000099.98", "3.03")]
    assert world.exchange.audit() == []
    assert world.audit_after("UPDATE performance SET paid_minor = 1") == [
        "performance: deal 1 is not where its steps lead"
    ]
    assert world.refused(ALPHA.trader, Deliver(deal, Decimal("2.001"), [WAYBILL])).code == "more_than_owed"
    assert (deliver(world, deal, 2).state, money(world)) == ("performed", PERFORMED)
    assert world.refused(BUYER.client, Pay(deal, Decimal(1))).code == "performance_ended"
    assert world.exchange.audit() == []


@pytest.mark.rule("CLR-4")
def test_a_prepayment_reaches_the_seller_at_once(one_world):
    world, deal = one_world, book_deal(one_world, "prepayment")
    pay(world, deal, "300.03")
    assert world.money(ALPHA) == ("1000300.00", "3.03")
    assert world.refused(ALPHA.trader, Deliver(deal, Decimal(3), [])).field == "papers"
    assert (deliver(world, deal, 3).state, money(world)) == ("performed", PERFORMED)


@pytest.mark.rule("CLR-4")
def test_when_delivery_comes_first_and_late_the_buyer_gets_those_days_back(one_world):
    world, deal = one_world, book_deal(one_world, "delivery_first")
    assert duty(world, deal) == ("deliver", FIRST_DUE)
    world.move_to(at("2026-03-28 12:00"))
    delivery = ship(world, deal, 3)
    assert duty(world, deal) is None
    world.do(BUYER.client, ConfirmDelivery(deal, delivery))
    assert duty(world, deal) == ("pay", date(2026, 4, 13))
    assert (pay(world, deal, "300.03").state, money(world)) == ("performed", PERFORMED)


@pytest.mark.rule("CLR-4", "DER-1")
def test_a_receipt_and_its_price_change_hands_together_in_whole_units(world):
    deal = book_deal(world, "delivery_against_payment")
    own, others = deposited(world, ALPHA, 10), deposited(world, BETA, 10)
    sugar = deposited(world, ALPHA, 10, None, goods="Sugar", unit="t")
    refusals = [
        world.refused(ALPHA.trader, CommitReceipt(deal, one, Decimal(3))).code for one in (others, sugar)
    ]
    assert refusals == ["not_found", "other_goods"]
    assert world.refused(ALPHA.trader, Deliver(deal, Decimal(3), [WAYBILL])).code == "other_method"
    pay(world, deal, "200.00")
    assert holdings(world, BUYER) == []
    world.do(ALPHA.trader, CommitReceipt(deal, own, Decimal(3)))
    assert (holdings(world, BUYER), world.money(BUYER)) == ([(1, 1)], ("999899.96", "103.02"))
    assert world.exchange.audit() == []
    assert (pay(world, deal, "100.03").state, money(world), holdings(world, BUYER)) == (
        "performed",
        PERFORMED,
        [(3, 3)],
    )


@pytest.mark.rule("CLR-4", "GEN-1")
@given(st.sampled_from(Method), st.integers(1, 10**16), st.integers(1, 10**6), st.randoms())
def test_parts_in_any_order_add_up_and_nothing_unearned_is_passed_on(method, total, quantity, chance):
    progress = Progress(total, quantity)
    for last in (False,) * 8 + (True,):
        paid, shipped = (
            top if last else chance.choice((now, chance.randint(now, top)))
            for now, top in ((progress.paid_minor, total), (progress.shipped_units, quantity))
        )
        delivered = progress.delivered_units if method is Method.AGAINST_RECEIPT else shipped
        progress = replace(progress, paid_minor=paid, shipped_units=shipped, delivered_units=delivered)
        minor, units = passable(method, progress)
        progress = replace(
            progress, passed_minor=progress.passed_minor + minor, delivered_units=delivered + units
        )
        assert progress.passed_minor <= paid
        assert progress.delivered_units <= shipped
        assert method is not Method.ESCROW or progress.overpaid_minor <= 0
        assert method is not Method.AGAINST_RECEIPT or progress.overpaid_minor == 0
    assert progress.is_complete


@pytest.mark.rule("CLR-4")
def test_an_officer_decides_a_delivery_only_after_an_objection_or_the_buyers_silence(one_world):
    world, deal = one_world, book_deal(one_world)
    pay(world, deal, "300.03")
    doubted, ignored = ship(world, deal, 1), ship(world, deal, 2)
    assert world.refused(ALPHA.trader, ConfirmDelivery(deal, doubted)).code == "other_side"
    assert world.refused(BUYER.trader, RejectDelivery(deal, doubted, "No")).code == "other_side"
    world.do(BUYER.client, ObjectToDelivery(deal, doubted, "It is damp"))
    world.do(CLEARING, RejectDelivery(deal, doubted, "The survey says so"))
    world.move_to(at("2026-03-19 23:59:59"))
    assert world.refused(CLEARING, ConfirmDelivery(deal, ignored, "On the papers")).code == "buyers_turn"
    assert world.ask(CLEARING, list_performances, Selection.WAITING, PageQuery()).items == []
    world.wait(seconds=1)
    assert len(world.ask(CLEARING, list_performances, Selection.WAITING, PageQuery()).items) == 1
    world.do(CLEARING, ConfirmDelivery(deal, ignored, "On the papers"))
    shown = view(world, deal)
    assert (shown.delivered, shown.left_to_deliver, str(shown.in_escrow)) == (2, 1, "100.01")


@pytest.mark.rule("CLR-4")
def test_a_deal_has_one_method_which_only_both_sides_change_and_only_before_a_step(one_world):
    world, deal = one_world, book_deal(one_world)

    def terms(method, payment=FIRST_DUE, delivery=SECOND_DUE):
        return ProposeTerms(deal, Method(method), payment, delivery)

    assert world.refused(ALPHA.trader, terms("delivery_first")).code == "dates_out_of_order"
    assert world.refused(ALPHA.trader, terms("escrow", date(2026, 3, 15))).code == "date_out_of_range"
    old, new = (world.do(ALPHA.trader, terms("prepayment")).step_id for _ in range(2))
    assert world.refused(ALPHA.client, AcceptProposal(deal, new)).code == "other_side"
    assert world.refused(BUYER.client, AcceptProposal(deal, old)).code == "proposal_gone"
    pay(world, deal, 1)
    assert world.refused(BUYER.client, AcceptProposal(deal, new)).code == "method_fixed"
    world.do(BUYER.client, DeclineProposal(deal, new))
    world.do(CLEARING, SetTerms(deal, Method.ESCROW, SECOND_DUE, SECOND_DUE, "As the contract says"))
    assert duty(world, deal) == ("pay", SECOND_DUE)


@pytest.mark.rule("GEN-7", "BOOK-2")
def test_only_the_parties_see_a_performance_and_the_book_names_nobody_before_the_close(world):
    open_book(world)
    order(world, ALPHA, "sell", 1, 100)
    in_book = order(world, BUYER, "buy", 1, 100).deals[0].id
    assert world.denied(BUYER.trader, show_performance, in_book).code == "performance_not_begun"
    assert world.ask(BUYER.client, show_deal, in_book).seller is None
    by_voice = voice_deal(world, seller=BETA)
    world.move_to(at("2026-03-16 17:00"))
    ship(world, in_book, 1)
    assert view(world, in_book, BUYER.client).seller.name == ALPHA.name
    assert world.ask(BUYER.client, show_deal, in_book).seller.name == ALPHA.name
    assert world.ask(BUYER.client, download_paper, in_book, 1).content == WAYBILL.content
    assert world.denied(BETA.trader, download_paper, by_voice, 1).code == "not_found"
    assert world.denied(BETA.trader, show_performance, in_book).code == "not_found"
    assert world.refused(BETA.trader, Pay(in_book, Decimal(1))).code == "not_found"
    assert world.refused(OPERATOR, Pay(in_book, Decimal(1))).code == "forbidden"

    def listed(who, selection, search=""):
        return [one.deal_id for one in world.ask(who, list_performances, selection, PageQuery(search)).items]

    assert (listed(BETA.client, Selection.OPEN), listed(BETA.client, Selection.WAITING)) == ([by_voice], [])
    assert listed(BUYER.client, Selection.WAITING) == [by_voice, in_book]
    assert (
        listed(OPERATOR, Selection.ALL, ALPHA.account),
        listed(BETA.trader, Selection.ALL, ALPHA.account),
    ) == ([in_book], [])
