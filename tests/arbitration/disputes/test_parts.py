"""Offers that end, arbitrators who have signed, and whose case it is."""

import pytest

from app.pages.tasks import tasks_of
from arbitration.disputes import panel, rulings
from arbitration.disputes.queries import list_cases, show_case
from core.base.access import Role
from core.reference.members.users import RevokeUser
from core.store.paging import PageQuery
from tests.support import oversight
from tests.support.oversight import JUDGES, SECRETARY, file_of, remedy
from tests.support.performance import book_deal
from tests.support.world import ALPHA, BUYER, OPERATOR

pytestmark = pytest.mark.rule("ARB-2")


@pytest.mark.parametrize(("move", "who", "other"), [("withdraw", BUYER, ALPHA), ("decline", ALPHA, BUYER)])
def test_an_offer_that_is_withdrawn_or_declined_cannot_be_accepted(site, move, who, other):
    case = oversight.noticed(world := site.world, book_deal(world))
    offer = world.do(BUYER.client, rulings.OfferSettlement(case, remedy())).id
    assert site.api(other.client).post(f"/cases/{case}/offers/{offer}/{move}").json()["code"] == "wrong_stage"
    assert site.reader(who.client).send(f"/cases/{case}/{move}_offer").status_code == 200
    assert file_of(world, case).offer is None
    assert world.refused(ALPHA.client, rulings.AcceptSettlement(case, offer)).code == "wrong_stage"
    again = world.do(BUYER.client, rulings.OfferSettlement(case, remedy())).id
    assert world.do(ALPHA.client, rulings.AcceptSettlement(case, again)).state == "decided"


def test_an_arbitrator_who_has_signed_is_asked_again_only_for_a_new_draft(one_world):
    case = oversight.heard(world := one_world, book_deal(world), 3)
    oversight.sign(world, case, world.do(JUDGES[0], rulings.DraftAward(case, remedy())).id)
    assert [len(world.ask(judge, tasks_of)) for judge in JUDGES[:2]] == [0, 1]
    assert "sign_award" not in file_of(world, case, JUDGES[0]).moves
    world.do(JUDGES[1], rulings.DraftAward(case, remedy("annul")))
    assert len(world.ask(JUDGES[0], tasks_of)) == 1


def test_a_case_is_its_own_secretarys_until_it_is_handed_over_or_that_one_leaves(world):
    second = world.add_user("second", Role.SECRETARY)
    case = oversight.seated(world, book_deal(world))

    def seeing():
        return [who for who in (SECRETARY, "second") if world.ask(who, list_cases, PageQuery()).items]

    assert (seeing(), world.denied("second", show_case, case).code) == ([SECRETARY], "not_found")
    assert world.refused(SECRETARY, panel.HandOverCase(case, world.id_of(JUDGES[0]))).code == "not_found"
    world.do(SECRETARY, panel.HandOverCase(case, second))
    assert seeing() == ["second"]
    world.do(OPERATOR, RevokeUser(second))
    assert file_of(world, case, SECRETARY).part == "secretary"
