from datetime import time
from decimal import Decimal

import pytest
from msgspec import structs

from arbitration.disputes import claims, panel, rulings
from arbitration.disputes.queries import download_evidence, list_cases, show_case
from auctions.direct.negotiations import AcceptOffer, MakeOffer
from auctions.direct.terms import DealTerms
from auctions.sides import OrderSide
from core.base.access import Role
from core.reference.journal_queries import search_journal
from core.store.paging import PageQuery
from tests.support import securities
from tests.support.oversight import (
    JUDGES,
    PAPER,
    REGULATOR,
    SECRETARY,
    claimed,
    file_of,
    noticed,
    remedy,
    seated,
)
from tests.support.performance import book_deal, voice_deal
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at, tax_id


@pytest.mark.rule("ARB-1", "ARB-2")
def test_a_claim_waits_ten_days_and_needs_the_agreement_and_evidence(world):
    deal = book_deal(world)
    assert world.refused(BETA.client, claims.OpenDispute(deal, "Not ours")).code == "not_found"
    case = world.do(BUYER.client, claims.OpenDispute(deal, "Nothing has come")).id
    assert world.refused(ALPHA.client, claims.OpenDispute(deal, "Again")).code == "already_disputed"
    assert file_of(world, case).respondent is None
    claim = claims.BringClaim(case, "We claim", [PAPER], PAPER)
    world.move_to(at("2026-03-26 23:59"))
    assert world.refused(BUYER.client, claim).code == "too_early"
    world.wait(minutes=1)
    assert world.refused(ALPHA.client, claim).code == "not_your_step"
    changes = ({"agreement": None}, {"papers": []}, {"panel_size": 2})
    assert [world.refused(BUYER.client, structs.replace(claim, **change)).field for change in changes] == [
        "agreement",
        "papers",
        "panel_size",
    ]
    assert world.do(BUYER.client, claim).state == "response"
    assert file_of(world, case).respondent == ALPHA.name


@pytest.mark.rule("ARB-1")
def test_in_securities_no_agreement_is_needed_and_a_state_body_goes_to_court(one_world):
    world = one_world
    securities.admit(world, "share", securities.PRIVATE, holders={ALPHA: 10})
    world.move_to(at("2026-03-16 10:00"))
    order(world, ALPHA, "sell", 2, "98", instrument="SEC")
    first, second = (
        order(world, firm, "buy", 1, "98", instrument="SEC").deals[0].id for firm in (BETA, BUYER)
    )
    securities.admit(world, code="BILL")
    assert world.refused(ALPHA.client, claims.OpenDispute(second, "An error")).code == "state_body"
    case = noticed(world, first, BETA)
    assert world.do(BETA.client, claims.BringClaim(case, "We claim", [PAPER])).state == "response"


@pytest.mark.rule("ARB-2")
def test_silence_stops_nothing_and_a_case_without_a_claim_lapses(one_world):
    world = one_world
    case = claimed(world, book_deal(world))
    lapsing = world.do(BUYER.client, claims.OpenDispute(voice_deal_next_morning(world), "Late")).id
    world.move_to(file_of(world, case).due_at)
    assert file_of(world, case, SECRETARY).moves == ["appoint", "refuse"]
    world.do(SECRETARY, panel.AppointPanel(case, [world.id_of(JUDGES[0])]))
    world.move_to(file_of(world, case).due_at)
    assert file_of(world, case).state == "hearing"
    world.move_to(file_of(world, lapsing).due_at)
    assert file_of(world, lapsing).state == "lapsed"
    world.move_to(file_of(world, case).due_at)
    assert (file_of(world, case).state, world.notices(SECRETARY)[0]) == (
        "hearing",
        "A step of this case is overdue.",
    )


def voice_deal_next_morning(world):
    world.wait(hours=10)
    return voice_deal(world)


@pytest.mark.rule("ARB-2", "GEN-7")
def test_an_outsider_cannot_read_a_case(world):
    world.add_user(REGULATOR, Role.REGULATOR)
    case = seated(world, book_deal(world))
    paper = file_of(world, case).entries[-3].papers[0].id
    for who in (BUYER.trader, ALPHA.client, ALPHA.admin, SECRETARY, JUDGES[0]):
        assert world.ask(who, download_evidence, case, paper).content == PAPER.content
        assert [one.id for one in world.ask(who, list_cases, PageQuery()).items] == [case]
    for who in (BETA.trader, BETA.client, OPERATOR, CLEARING, REGULATOR, JUDGES[1]):
        assert (
            world.denied(who, show_case, case).code
            == world.denied(who, download_evidence, case, paper).code
            == "not_found"
        )
        assert world.ask(who, list_cases, PageQuery()).items == []
    assert world.denied(None, show_case, case).code == "not_found"
    assert world.ask(OPERATOR, search_journal, PageQuery("deny")).items == []
    assert [one.content for one in world.ask(OPERATOR, search_journal, PageQuery("BringClaim")).items] == [
        None
    ]


@pytest.mark.rule("ARB-2")
def test_the_file_draws_in_the_orders_and_the_negotiation(one_world):
    world = one_world
    history = file_of(world, claimed(world, book_deal(world, "prepayment")), SECRETARY).history
    assert [(one.step or one.source, one.side, one.journal.user) for one in history] == [
        ("order", "seller", ALPHA.trader),
        ("order", "buyer", BUYER.trader),
        ("deal", None, BUYER.trader),
        ("terms_proposed", "seller", ALPHA.trader),
        ("terms_changed", "buyer", BUYER.trader),
    ]
    world.wait(hours=10)
    offer = world.do(
        ALPHA.trader,
        MakeOffer(
            ALPHA.account,
            BUYER.member,
            "WHEAT",
            OrderSide.SELL,
            DealTerms(price=Decimal(100), quantity=Decimal(2)),
        ),
    )
    case = noticed(
        world, world.do(BUYER.trader, AcceptOffer(offer.id, offer.offer_id, BUYER.account)).deal_id
    )
    world.do(BUYER.client, claims.BringClaim(case, "We claim", [PAPER], PAPER))
    first = file_of(world, case).history[0]
    assert (first.source, first.side, first.price, first.quantity) == ("negotiation", "seller", 100, 2)


@pytest.mark.rule("ARB-2")
def test_a_tied_or_challenged_arbitrator_does_not_sit(one_world):
    world = one_world
    case = seated(world, book_deal(world))
    first, tied, third, _ = map(world.id_of, JUDGES)
    world.do(JUDGES[1], panel.DeclareTie(tax_id(4), "I advise ALPHA's broker"))
    world.do(ALPHA.client, panel.ChallengeArbitrator(case, first, "A cousin of the buyer"))
    world.move_to(file_of(world, case).due_at)
    [challenge] = file_of(world, case).open_challenges
    assert world.do(SECRETARY, panel.DecideChallenge(case, challenge, True, "It is so")).state == "panel"
    assert world.denied(JUDGES[0], show_case, case).code == "not_found"
    assert [
        world.refused(SECRETARY, panel.AppointPanel(case, some)).code
        for some in ([first], [tied], [third, tied])
    ] == ["cannot_sit", "cannot_sit", "bad_panel"]
    world.do(SECRETARY, panel.AppointPanel(case, [third]))
    world.do(JUDGES[2], panel.DeclareTie(tax_id(3), "I have bought the buyer's shares"))
    assert (file_of(world, case).state, file_of(world, case).panel) == ("panel", [])


@pytest.mark.rule("ARB-2")
def test_a_hearing_is_recorded_only_once_it_has_begun(one_world):
    world = one_world
    case = seated(world, book_deal(world))
    assert [world.do(firm.client, panel.AcceptPanel(case)).state for firm in (BUYER, ALPHA)] == [
        "challenge",
        "hearing",
    ]
    world.do(SECRETARY, panel.CallHearing(case, securities.today(world), time(9), "Room 1"))
    assert world.refused(SECRETARY, panel.RecordHearing(case, "Minutes")).code == "wrong_stage"
    assert world.refused(JUDGES[0], rulings.DraftAward(case, remedy())).code == "wrong_stage"
