import pytest

from app.pages.tasks import tasks_of
from arbitration.membership import registers
from arbitration.membership.decisions import AnswerRequest, EndMembership, RequestChange, SuspendMember
from arbitration.membership.queries import show_flags, show_standing
from arbitration.membership.tables import Cause, Change
from core.reference.members.admissions import AdmissionTerms
from core.reference.members.applications import AdmitMember
from core.reference.members.companies import RegisterMember
from core.reference.members.restrictions import LiftRestriction, RestrictionKind, RestrictMember
from core.reference.members.standing import AdmitToMarket
from core.reference.members.tables import MemberKind
from core.store.paging import PageQuery
from tests.support.oversight import application
from tests.support.performance import book_deal, deliver, pay, view
from tests.support.securities import STATE
from tests.support.trading import depth, order, refused_order
from tests.support.world import ALPHA, BETA, OPERATOR, at, details


def standing(world, firm=ALPHA):
    return world.ask(OPERATOR, show_standing, firm.member)


@pytest.mark.rule("MEM-5")
def test_a_suspension_cancels_orders_and_deals_still_settle(world):
    deal = book_deal(world)
    world.move_to(at("2026-03-17 10:00"))
    order(world, ALPHA, "sell", 5, "101")
    order(world, BETA, "sell", 2, "102")
    world.do(OPERATOR, SuspendMember(ALPHA.member, Cause.LICENCE, "The regulator's order"))
    assert (depth(world), world.money(ALPHA)[1]) == (([], ["2 @ 102.00"]), "3.03")
    assert refused_order(world, ALPHA, "sell", 1, "101").code == "member_suspended"
    pay(world, deal, "300.03")
    deliver(world, deal, 3)
    assert view(world, deal).state == "performed"
    world.do(OPERATOR, LiftRestriction(standing(world).changes[0].restriction_id))
    assert order(world, ALPHA, "sell", 1, "101").status == "open"


@pytest.mark.rule("MEM-5")
def test_two_late_payments_are_flagged_and_a_person_decides(one_world):
    world, ending = one_world, EndMembership(ALPHA.member, Cause.LATE_PAYMENT, "Twice")
    for flagged in ({}, {ALPHA.member: "ALPHA Brokers"}):
        assert world.refused(OPERATOR, ending).code == "not_repeated"
        late = world.do(
            OPERATOR, RestrictMember(member=ALPHA.member, ground=RestrictionKind.OVERDUE, reason="An invoice")
        )
        world.do(OPERATOR, LiftRestriction(late.id))
        assert (world.ask(OPERATOR, show_flags).late_payers, standing(world).status) == (flagged, "active")
    assert (
        world.refused(OPERATOR, EndMembership(ALPHA.member, Cause.BREACH, "No such ground")).code
        == "no_such_ground"
    )
    world.do(OPERATOR, ending)
    assert (
        world.refused(OPERATOR, LiftRestriction(standing(world).changes[0].restriction_id)).code
        == "membership_ended"
    )
    world.do(
        OPERATOR, AdmitMember(world.do(None, application(details=details("ALPHA Anew", 4))).id, "IGNORED")
    )
    assert (standing(world).status, standing(world).name) == ("active", "ALPHA Anew")


@pytest.mark.rule("MEM-5")
def test_a_members_own_exit_waits_until_it_owes_nothing(one_world):
    world, deal = one_world, book_deal(one_world)
    assert world.refused(BETA.admin, RequestChange(ALPHA.member, Change.EXIT, "Not ours")).code == "not_found"
    asked = world.do(ALPHA.admin, RequestChange(ALPHA.member, Change.EXIT, "We close")).id
    assert standing(world).requests[0].due_at == at("2026-04-03 00:00")
    assert world.do(OPERATOR, AnswerRequest(asked, True)) == "granted"
    world.wait(days=1)
    assert standing(world).status == "active"
    pay(world, deal, "300.03")
    deliver(world, deal, 3)
    world.wait(days=1)
    assert (standing(world).status, standing(world).requests[0].state) == ("former", "done")


@pytest.mark.rule("MEM-6")
def test_an_uncured_breach_annuls_the_admission_for_three_months(one_world):
    world = one_world

    def markets(firm):
        return {one.market for one in standing(world, firm).admissions if not one.ended_at}

    for firm in (ALPHA, BETA):
        world.do(OPERATOR, SuspendMember(firm.member, Cause.BREACH, "No report", STATE))
    world.move_to(at("2026-03-26 23:59"))
    world.do(OPERATOR, LiftRestriction(standing(world, BETA).changes[0].restriction_id))
    assert STATE in markets(ALPHA)
    world.wait(minutes=1)
    assert markets(BETA) - markets(ALPHA) == {STATE}
    again = AdmitToMarket(ALPHA.member, AdmissionTerms(STATE, depository_account="D-1"))
    world.move_to(at("2026-06-26 23:59"))
    assert world.refused(OPERATOR, again).code == "too_soon"
    world.wait(minutes=1)
    world.do(OPERATOR, again)
    assert markets(ALPHA) == markets(BETA)


@pytest.mark.rule("MEM-7")
def test_the_registers_are_public_and_the_operator_is_warned_below_seven_members(one_world):
    world = one_world
    world.do(OPERATOR, SuspendMember(ALPHA.member, Cause.LICENCE, "Suspended"))
    world.do(OPERATOR, EndMembership(BETA.member, Cause.LIQUIDATION, "Wound up"))
    members = {
        one.code: one.status for one in world.ask(None, registers.register_of_members, PageQuery()).items
    }
    assert members == {"BUY": "active", "ALPHA": "suspended", "BETA": "former", "GAMMA": "active"}
    assert [one.member for one in world.ask(None, registers.register_of_traders, PageQuery()).items] == [
        "GAMMA Brokers",
        "ALPHA Brokers",
        "BUY Brokers",
    ]
    for number in range(4):
        assert "Too few members" in [str(task.title) for task in world.ask(OPERATOR, tasks_of)]
        world.do(OPERATOR, RegisterMember(f"NEW{number}", MemberKind.BROKER, details("New", 80 + number)))
    assert "Too few members" not in [str(task.title) for task in world.ask(OPERATOR, tasks_of)]


@pytest.mark.rule("MEM-4")
def test_a_member_is_suspended_only_from_a_market_that_it_is_admitted_to(one_world):
    refusal = one_world.refused(OPERATOR, SuspendMember(ALPHA.member, Cause.BREACH, "No report", "elsewhere"))
    assert (refusal.code, refusal.field, standing(one_world).changes) == ("not_admitted", "market", [])
