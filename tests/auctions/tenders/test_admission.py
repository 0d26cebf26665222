from datetime import timedelta
from decimal import Decimal

import pytest

from auctions.procurement.applications import AdmitApplicant, FileList, WithdrawApplication
from auctions.procurement.queries.outcome import show_outcome
from auctions.procurement.tables import RefusalGround
from auctions.tenders.admission import AdmissionVerdict, DecideApplicants, FileLists
from auctions.tenders.admission_queries import show_admission
from auctions.tenders.applying import ApplyToPurchase, PlaceDeposits
from auctions.tenders.committee import SetCommittee
from core.base.access import Role
from tests.support import procurement, tenders
from tests.support.outsiders import PASSWORD, give_password
from tests.support.tenders import applicant, item, states, view
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, at

MISSING = RefusalGround.MISSING_PAPERS
COMMITTEE = (BUYER.client, "engineer", "lawyer")


def decide(world, purchase, firm, admits, lots=(), who=BUYER.client, reason="No licence"):
    verdict = AdmissionVerdict(applicant(world, purchase, firm).id, admits, lots, MISSING, reason)
    return world.do(who, DecideApplicants(purchase, [verdict]))


def standings(world, purchase, firm):
    return "".join(one[0] for one in applicant(world, purchase, firm).lots.values())


def with_committee(world):
    for login in COMMITTEE[1:]:
        world.add_user(login, Role.CLIENT, account=BUYER.account)
    world.do(BUYER.trader, SetCommittee(BUYER.account, list(map(world.id_of, COMMITTEE))))
    return tenders.applied(world)


@pytest.mark.rule("TND-4")
def test_one_application_covers_its_lots_and_admission_and_deposits_go_by_lot(world):
    purchase = tenders.applied(world)
    assert world.count("stored_file") == 3
    decide(world, purchase, ALPHA, False, [2, 3])
    decide(world, purchase, ALPHA, True)
    assert standings(world, purchase, ALPHA) == "arra"
    assert world.notices(ALPHA.client)[1].endswith(": No licence")
    assert world.refused(ALPHA.trader, PlaceDeposits(purchase, [1, 2])).code == "wrong_lots"
    world.do(ALPHA.trader, PlaceDeposits(purchase))
    assert world.money(ALPHA)[1] == "500.00"
    assert world.denied(ALPHA.client, show_admission, purchase).code == "not_found"
    assert world.refused(BUYER.trader, ApplyToPurchase(purchase, account=BUYER.account)).rule == "PRO-6"


@pytest.mark.rule("TND-4")
def test_deposits_that_cannot_all_be_placed_are_not_begun(one_world):
    items = [item("Crane", kind, 1, "3000000") for kind in range(2811, 2815)]
    purchase = tenders.applied(one_world, items=items)
    decide(one_world, purchase, ALPHA, True)
    assert "1200000.00" in str(one_world.refused(ALPHA.trader, PlaceDeposits(purchase))).replace(",", "")
    assert one_world.money(ALPHA)[1] == "0.00"


@pytest.mark.rule("TND-5")
def test_an_early_list_stands_only_if_nobody_applies_or_withdraws_before_the_deadline(world):
    auction = procurement.listed(world, suppliers=(ALPHA, BETA))
    due_at = procurement.view(world, auction).timetable.list_due_at
    late = procurement.apply(world, auction, GAMMA)
    assert procurement.view(world, auction).state == "announced"
    assert any("File the admitted list again" in text for text in world.notices(BUYER.trader))
    world.do(BUYER.client, AdmitApplicant(auction, late))
    world.do(BUYER.trader, FileList(auction))
    world.move_to(due_at - timedelta(seconds=1))
    world.do(ALPHA.client, WithdrawApplication(auction))
    world.do(BUYER.trader, FileList(auction))
    world.wait(seconds=1)
    assert procurement.view(world, auction, None).admitted == ["B1", "B2"]
    assert world.refused(BETA.client, WithdrawApplication(auction)).code == "wrong_stage"


@pytest.mark.rule("TND-5")
def test_a_lot_with_one_admitted_fails_for_that_cause_and_the_refused_are_published(world):
    purchase = tenders.applied(world)
    decide(world, purchase, BETA, False, [4])
    decide(world, purchase, GAMMA, False, [4])
    for firm in tenders.SUPPLIERS:
        decide(world, purchase, firm, True)
    world.do(BUYER.trader, FileLists(purchase))
    assert states(world, purchase) == ["listed"] * 3 + ["announced"]
    world.move_to(view(world, purchase).timetable.list_due_at)
    failed = procurement.view(world, tenders.auction_of(world, purchase, 4), None)
    assert failed.ending == "too_few_admitted"
    assert [(one.name, one.ground) for one in failed.not_admitted] == [(None, MISSING)] * 2


@pytest.mark.rule("TND-5")
def test_a_new_exchange_names_bidders_after_the_close(one_world):
    auction = procurement.awaiting_acceptance(one_world)
    assert procurement.view(one_world, auction, None).admitted == ["B1", "B2", "B3"]
    one_world.do(BUYER.trader, procurement.AcceptBid(auction, Decimal(850)))
    assert one_world.ask(None, show_outcome, auction).winner.name == BETA.name


@pytest.mark.rule("TND-1")
def test_a_stage_that_all_lots_reach_is_told_once(one_world):
    tenders.closed(one_world)
    assert one_world.notices(GAMMA.client).count("Bidding on the lots is open.") == 1
    assert sum("is closing" in text for text in one_world.notices(BUYER.client)) == 1


@pytest.mark.rule("TND-6")
def test_a_majority_decides_and_nobody_decides_alone(world):
    purchase = with_committee(world)
    alone = (
        DecideApplicants(purchase, [AdmissionVerdict(1, True)]),
        AdmitApplicant(tenders.auction_of(world, purchase, 1), 1),
    )
    assert {world.refused(BUYER.trader, one).code for one in alone} == {"committee_decides"}
    decide(world, purchase, ALPHA, True)
    decide(world, purchase, ALPHA, False, [1, 2], "engineer")
    assert standings(world, purchase, ALPHA) == "pppp"
    decide(world, purchase, ALPHA, False, [1], "lawyer", "No reference")
    decide(world, purchase, ALPHA, True, [2, 3], "lawyer")
    assert standings(world, purchase, ALPHA) == "raap"
    assert world.notices(ALPHA.client)[1].endswith("No reference")


@pytest.mark.rule("TND-6")
def test_a_member_with_a_tie_neither_votes_nor_counts(world):
    purchase = with_committee(world)
    decide(world, purchase, ALPHA, True)
    decide(world, purchase, ALPHA, None, reason="My brother works there")
    decide(world, purchase, ALPHA, True, who="engineer")
    assert standings(world, purchase, ALPHA) == "pppp"
    again = DecideApplicants(purchase, [AdmissionVerdict(applicant(world, purchase, ALPHA).id, True)])
    assert world.refused(BUYER.client, again).code == "tied"
    decide(world, purchase, ALPHA, None, who="lawyer")
    assert standings(world, purchase, ALPHA) == "aaaa"


@pytest.mark.rule("TND-6")
def test_the_protocol_is_issued_when_those_who_voted_have_signed(site, pdftotext):
    world, purchase = site.world, with_committee(site.world)
    for who in COMMITTEE[:2]:
        decide(world, purchase, GAMMA, False, [1], who)
        for firm in tenders.SUPPLIERS:
            decide(world, purchase, firm, True, [2, 3, 4] if firm is GAMMA else (), who)
    world.do(BUYER.trader, FileLists(purchase))
    give_password(world, *COMMITTEE)
    path = f"/purchases/{purchase}/admission"
    body = {
        "last_vote_id": site.api("lawyer").get(path).json()["protocol"]["last_vote_id"],
        "password": PASSWORD,
    }
    assert site.api("lawyer").post(f"{path}/signature", json=body).json()["code"] == "nothing_to_sign"
    assert site.api(BUYER.client).post(f"{path}/signature", json=body).status_code == 204
    assert "User engineer" in site.api(BUYER.trader).get(f"{path}.pdf").json()["detail"]
    assert "Sign the protocol" in site.reader("engineer").get("/desk").text
    assert (
        "is on the protocol"
        in site.reader("engineer").send(f"/purchases/{purchase}/sign", password=PASSWORD).text
    )
    pdf = site.api(BUYER.trader).get(f"{path}.pdf").content
    assert (pdf.count(b"/ByteRange"), "No licence" in pdftotext(pdf), "2-4" in pdftotext(pdf)) == (
        3,
        True,
        True,
    )
    assert site.api(ALPHA.trader).get(f"{path}.pdf").status_code == 404
    assert world.exchange.audit() == []


@pytest.mark.rule("TND-5")
def test_a_rulebook_may_keep_names_back_and_applications_open_longer(one_world):
    procurement.with_rules(
        one_world,
        {'= "after_close"': '= "never"', "application_working_days = 0": "application_working_days = 7"},
    )
    auction = procurement.concluded(one_world)
    assert one_world.ask(None, show_outcome, auction).winner.name is None
    assert procurement.view(one_world, auction).timetable.list_due_at == at("2026-04-03 00:00")
