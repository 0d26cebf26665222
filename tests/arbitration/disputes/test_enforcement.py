from datetime import date
from decimal import Decimal

import pytest

from arbitration.disputes import claims, rulings
from arbitration.disputes.enforcement import CarryOut
from clearing.accounts import show_account
from clearing.bank.withdrawals import RequestWithdrawal
from clearing.deals import Side
from clearing.performance.agreements import AcceptProposal, ProposeUndoing
from clearing.performance.endings import ConfirmDefault, UndoByRuling
from clearing.securities.annulment import AnnulDeal, Authority
from core.reference.members.restrictions import list_restrictions
from reporting.decisions.awards import award_to_issue
from reporting.issuing import download_issued
from reporting.results.queries import day_results
from tests.support import securities
from tests.support.oversight import (
    JUDGES,
    PAPER,
    SECRETARY,
    award,
    claimed,
    enforce,
    file_of,
    heard,
    remedy,
    sign,
)
from tests.support.performance import book_deal, deliver, pay, view
from tests.support.trading import order, refused_order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at


@pytest.mark.rule("ARB-3")
def test_frozen_collateral_is_neither_withdrawn_nor_released_until_the_case_ends(world):
    deal = book_deal(world)
    undoing = world.do(ALPHA.client, ProposeUndoing(deal, "Let us forget it")).step_id
    case = claimed(world, deal)
    attempts = (
        (BUYER.client, AcceptProposal(deal, undoing)),
        (CLEARING, ConfirmDefault(deal, Side.BUYER, "Late")),
        (CLEARING, UndoByRuling(deal, "A court has ruled", [PAPER])),
    )
    assert [world.refused(*attempt).code for attempt in attempts] == ["frozen"] * 3
    pay(world, deal, "300.03")
    deliver(world, deal, 3)
    assert (view(world, deal).state, world.money(ALPHA)[1], world.exchange.audit()) == (
        "performed",
        "3.03",
        [],
    )
    everything = RequestWithdrawal(
        account=ALPHA.account, amount=Decimal(world.money(ALPHA)[0]) - Decimal("3.02")
    )
    assert world.refused(ALPHA.trader, everything).code == "insufficient_funds"
    world.do(BUYER.client, claims.WithdrawCase(case, "It has come"))
    assert (world.money(ALPHA)[1], world.money(BUYER)[1], world.exchange.audit()) == ("0.00", "0.00", [])


@pytest.mark.rule("ARB-3")
def test_an_award_moves_the_collateral_once(world):
    deal = book_deal(world)
    case, before = heard(world, deal), securities.total(world, BUYER)
    draft = world.do(JUDGES[0], rulings.DraftAward(case, remedy("seller_forfeits", "seller", "10"))).id
    sign(world, case, draft)
    assert (file_of(world, case).state, securities.total(world, BUYER)) == ("decided", before)
    assert world.refused(SECRETARY, CarryOut(case)).code == "wrong_stage", "it is not signed yet"
    enforce(world, case)
    enforce(world, case)
    assert world.refused(SECRETARY, CarryOut(case)).code == "already_carried_out"
    assert world.refused(JUDGES[0], rulings.SignAward(case, draft, "any")).code == "wrong_stage"
    assert world.refused(BUYER.client, claims.OpenDispute(deal, "Again")).code == "already_disputed"
    world.restart()
    world.wait(days=1)
    assert (securities.total(world, BUYER) - before, world.money(ALPHA)[1], world.money(BUYER)[1]) == (
        Decimal("13.03"),
        "0.00",
        "0.00",
    )
    assert (view(world, deal).state, world.exchange.audit()) == ("defaulted", [])
    assert world.audit_after("UPDATE dispute SET state = 'decided'") != []


@pytest.mark.rule("ARB-2", "ARB-3")
def test_a_majority_of_three_signs_the_award(one_world, pdftotext):
    world = one_world
    case = heard(world, book_deal(world), 3)
    mild, harsh = (
        world.do(JUDGES[0], rulings.DraftAward(case, remedy(fate))).id for fate in ("release", "annul")
    )
    assert file_of(world, case).drafts == []
    votes = zip((mild, harsh, harsh), JUDGES, strict=False)
    assert [sign(world, case, draft, judge).state for draft, judge in votes] == [
        "deliberation",
        "deliberation",
        "decided",
    ]
    enforce(world, case)
    pdf = world.ask(BUYER.client, download_issued, world.ask(BUYER.client, award_to_issue, case)).content
    assert pdf.count(b"/ByteRange") == 3
    assert all(words in pdftotext(pdf) for words in ("For these reasons", "The deal is annulled"))
    assert file_of(world, case).decision.signed_by == ["User judge2", "User judge3"]
    assert (view(world, 1).state, world.exchange.audit()) == ("undone", [])


@pytest.mark.rule("ARB-3")
def test_what_cannot_be_paid_is_an_overdue_debt_until_money_comes(one_world):
    world = one_world
    case = heard(world, book_deal(world))
    free = world.ask(OPERATOR, show_account, ALPHA.account).free
    award(world, case, "release", "seller", free + 50)
    world.wait(hours=1)
    assert (file_of(world, case).unpaid, refused_order(world, ALPHA, "sell", 1, "100").code) == (
        50,
        "member_overdue",
    )
    securities.fund(world, ALPHA, 60)
    world.wait(days=1)
    assert (
        file_of(world, case).unpaid,
        world.ask(OPERATOR, list_restrictions, ALPHA.member),
        world.exchange.audit(),
    ) == (0, [], [])


@pytest.mark.rule("ARB-2")
def test_the_parties_settle_on_the_offer_that_they_have_read(one_world):
    world = one_world
    case, before = claimed(world, book_deal(world)), securities.total(world, BUYER)
    old, new = (
        world.do(ALPHA.client, rulings.OfferSettlement(case, remedy("annul", "seller", amount))).id
        for amount in (9, 5)
    )
    assert world.refused(BUYER.client, rulings.AcceptSettlement(case, old)).code == "proposal_gone"
    assert world.refused(ALPHA.client, rulings.AcceptSettlement(case, new)).code == "wrong_stage"
    world.do(BUYER.client, rulings.AcceptSettlement(case, new))
    enforce(world, case)
    assert (file_of(world, case).state, securities.total(world, BUYER) - before, world.exchange.audit()) == (
        "settled",
        5,
        [],
    )


def share_deal(world):
    securities.admit(world, "share", securities.PRIVATE, holders={ALPHA: 10})
    world.move_to(at("2026-03-16 10:00"))
    order(world, ALPHA, "sell", 4, "98", instrument="SEC")
    return order(world, BUYER, "buy", 4, "98", instrument="SEC").deals[0].id


@pytest.mark.rule("ARB-4")
def test_an_annulled_deal_goes_back_and_the_results_are_corrected(world):
    deal = share_deal(world)
    world.wait(days=1)
    assert world.ask(None, day_results, date(2026, 3, 16)).version == 1
    annulment = AnnulDeal(deal, Authority.COUNCIL, "A technical error", PAPER)
    assert world.refused(ALPHA.trader, annulment).code == "forbidden"
    world.do(CLEARING, annulment)
    world.wait(seconds=1)
    assert (securities.holding(world, ALPHA), world.money(BUYER), world.money(ALPHA)) == (
        (10, 10),
        *[("1000000.00", "0.00")] * 2,
    )
    assert world.ask(None, day_results, date(2026, 3, 16)).version == 2
    assert (world.refused(CLEARING, annulment).code, world.exchange.audit()) == ("not_annullable", [])


@pytest.mark.rule("ARB-4")
def test_what_was_traded_on_is_not_annulled(one_world):
    world, deal = one_world, share_deal(one_world)
    order(world, BETA, "buy", 1, "98", instrument="SEC")
    order(world, BUYER, "sell", 1, "98", instrument="SEC")
    assert world.refused(CLEARING, AnnulDeal(deal, Authority.COURT, "An error", PAPER)).code == "traded_on"


@pytest.mark.rule("ARB-4")
def test_an_award_annuls_a_deal_in_securities_and_the_parties_alone_cannot(one_world):
    world = one_world
    case = heard(world, share_deal(world))
    assert world.refused(ALPHA.client, rulings.OfferSettlement(case, remedy("annul"))).rule == "ARB-4"
    award(world, case, "annul")
    assert (securities.holding(world, ALPHA), world.exchange.audit()) == ((10, 10), [])


@pytest.mark.rule("ARB-3")
def test_a_claim_after_the_collateral_has_returned_freezes_nothing(one_world):
    world, deal = one_world, book_deal(one_world)
    pay(world, deal, "300.03")
    deliver(world, deal, 3)
    claimed(world, deal)
    assert (world.money(ALPHA)[1], world.exchange.audit()) == ("0.00", [])
