from decimal import Decimal

import pytest

from auctions.procurement.applications import (
    MOST_ATTEMPTS,
    AddPapers,
    AdmitApplicant,
    Apply,
    FileList,
    PlaceDeposit,
    RefuseApplicant,
    WithdrawApplication,
)
from auctions.procurement.bids import PlaceBid
from auctions.procurement.questions import AnswerQuestion, AskQuestion
from auctions.procurement.states import State
from auctions.procurement.tables import DepositState, RefusalGround, Standing
from core.reference.members.companies import RegisterClient
from core.store.files import Upload
from tests.support.procurement import announced, apply, bid, view
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at, details


@pytest.mark.rule("PRO-4")
def test_an_answer_is_public_and_its_asker_is_not_named(world):
    auction, other = announced(world), announced(world)
    question = world.do(ALPHA.client, AskQuestion(auction, "In bulk?")).id
    readers = (None, BETA.trader, ALPHA.trader, BUYER.client, OPERATOR)
    assert [len(view(world, auction, who).questions) for who in readers] == [0, 0, 1, 1, 1]
    assert world.refused(ALPHA.client, AnswerQuestion(auction, question, "Yes")).code == "forbidden"
    assert world.refused(BUYER.client, AnswerQuestion(other, question, "Yes")).code == "not_found"

    world.do(BUYER.client, AnswerQuestion(auction, question, "In bags"))
    assert [(row.text, row.answer) for row in view(world, auction, None).questions] == [
        ("In bulk?", "In bags")
    ]
    assert "alpha" not in f"{view(world, auction, BUYER.client)} {world.notices(BUYER.client)}".lower()
    assert world.refused(BUYER.client, AnswerQuestion(auction, question, "No")).code == "already_answered"


@pytest.mark.rule("PRO-6")
def test_a_broker_has_one_client_in_an_auction_and_the_initiators_has_none(world):
    def client(firm, name, number):
        return world.do(firm.admin, RegisterClient(firm.member, details(name, number))).account

    auction = announced(world)
    apply(world, auction, ALPHA)
    for firm, account, code in (
        (BUYER, client(BUYER, "A Neighbour", 50), "initiators_broker"),
        (ALPHA, client(ALPHA, "A Second Client", 51), "broker_taken"),
        (ALPHA, ALPHA.account, "already_applied"),
        (BETA, client(BETA, "Alpha Again", 5), "already_applied"),
        (BETA, client(BETA, "The Buyer Again", 3), "own_auction"),
    ):
        refusal = world.refused(firm.trader, Apply(auction, account))
        assert (refusal.code, refusal.rule) == (code, "PRO-6")

    world.do(ALPHA.client, WithdrawApplication(auction))
    assert world.do(ALPHA.trader, Apply(auction, "ALPHA-0002")).id == 2


@pytest.mark.rule("PRO-5", "PRO-7")
def test_the_initiator_decides_on_each_application_and_its_broker_files_the_list(world):
    auction, other = announced(world), announced(world)
    alpha, beta, gamma = (apply(world, auction, firm) for firm in (ALPHA, BETA, GAMMA))
    more = AddPapers(auction, [Upload("more.txt", b"More")])
    world.do(ALPHA.client, more)
    assert world.refused(ALPHA.client, AdmitApplicant(auction, alpha)).code == "forbidden"
    assert world.refused(BUYER.client, AdmitApplicant(other, alpha)).code == "not_found"
    assert world.refused(ALPHA.trader, PlaceDeposit(auction)).code == "not_admitted"
    world.do(BUYER.client, AdmitApplicant(auction, alpha))
    world.do(BUYER.trader, AdmitApplicant(auction, gamma))
    assert world.refused(ALPHA.client, more).code == "already_decided"
    assert world.refused(BUYER.trader, FileList(auction)).code == "applications_pending"

    ground = RefusalGround.MISSING_PAPERS
    assert world.refused(BUYER.client, RefuseApplicant(auction, beta, ground, "")).field == "reason"
    world.do(BUYER.client, RefuseApplicant(auction, beta, ground, "No licence"))
    [refused] = view(world, auction, BETA.client).applications
    assert (refused.standing, refused.ground, refused.reason) == (Standing.REFUSED, ground, "No licence")
    assert world.refused(BUYER.client, AdmitApplicant(auction, beta)).code == "already_decided"

    world.move_to(at("2026-03-26 23:59:59"))
    assert world.refused(BUYER.client, FileList(auction)).code == "forbidden"
    assert world.do(BUYER.trader, FileList(auction)).state is State.LISTED
    assert view(world, auction, None).admitted == ["B1", "B2"]
    world.wait(seconds=1)
    assert world.refused(BETA.client, Apply(auction)).code == "wrong_stage"
    assert world.refused(ALPHA.client, WithdrawApplication(auction)).code == "wrong_stage"
    world.move_to(at("2026-03-31 10:00"))
    assert world.refused(BETA.trader, PlaceBid(auction, Decimal(900))).code == "not_listed"


@pytest.mark.rule("PRO-7", "PRO-8")
def test_without_qualification_all_who_applied_in_time_are_listed_but_bid_only_with_a_deposit(world):
    auction = announced(world, qualification="", qualification_papers="")
    apply(world, auction, ALPHA)
    world.move_to(at("2026-03-26 23:59:59"))
    apply(world, auction, BETA)
    assert world.refused(BUYER.trader, FileList(auction)).code == "no_qualification"
    world.clock.move_to(at("2026-03-27 00:00"))
    assert world.refused(GAMMA.client, Apply(auction)).code == "wrong_stage"

    world.move_to(at("2026-03-30 23:59:59"))
    assert world.refused(ALPHA.client, PlaceDeposit(auction)).code == "forbidden"
    world.do(ALPHA.trader, PlaceDeposit(auction))
    assert world.refused(ALPHA.trader, PlaceDeposit(auction)).code == "no_deposit_due"
    world.wait(seconds=1)
    assert world.refused(BETA.trader, PlaceDeposit(auction)).code == "deposit_late"

    world.move_to(at("2026-03-31 10:00"))
    assert bid(world, auction, ALPHA, "900").bidder == "B1"
    assert world.refused(BETA.trader, PlaceBid(auction, Decimal(800))).code == "no_deposit"


@pytest.mark.rule("PRO-8", "PRO-13")
def test_one_sum_never_backs_two_auctions_and_withdrawing_frees_it(world):
    open_to_all = {"qualification": "", "qualification_papers": "", "deposit": Decimal(800_000)}
    first, second = announced(world, **open_to_all), announced(world, **open_to_all)
    for auction in (first, second):
        apply(world, auction, ALPHA)
    world.do(ALPHA.trader, PlaceDeposit(first))
    assert world.refused(ALPHA.trader, PlaceDeposit(second)).code == "insufficient_funds"

    world.do(ALPHA.client, WithdrawApplication(first))
    assert world.refused(ALPHA.client, WithdrawApplication(first)).code == "no_application"
    world.do(ALPHA.trader, PlaceDeposit(second))
    assert world.money(ALPHA) == ("1000000.00", "800000.00")
    assert view(world, second, ALPHA.client).applications[0].deposit is DepositState.HELD

    apply(world, first, ALPHA)
    assert view(world, first, ALPHA.client).applications[-1].deposit is None
    assert world.exchange.audit() == []


def test_a_company_cannot_apply_without_end(one_world):
    auction = announced(one_world)
    for _ in range(MOST_ATTEMPTS):
        apply(one_world, auction, ALPHA)
        one_world.do(ALPHA.client, WithdrawApplication(auction))
    assert one_world.refused(ALPHA.client, Apply(auction)).code == "too_many_applications"
