from decimal import Decimal

import pytest

from arbitration.membership.registers import register_of_members
from arbitration.sanctions import proceedings as steps
from arbitration.sanctions.queries import show_proceeding
from arbitration.sanctions.tables import Kind
from core.base.access import Role
from core.store.outbox import Lane
from core.store.paging import PageQuery
from tests.support.outsiders import answering
from tests.support.oversight import REGULATOR
from tests.support.securities import charges
from tests.support.site import served
from tests.support.trading import depth, open_book, order, refused_order
from tests.support.world import ALPHA, BETA, OPERATOR, at


def answered(world):
    charge = world.do(OPERATOR, steps.OpenProceeding(ALPHA.member, "A breach")).id
    world.do(ALPHA.admin, steps.AnswerCharge(charge, "We deny it"))
    return charge


def published(world):
    [member] = world.ask(None, register_of_members, PageQuery("ALPHA")).items
    return member.status, len(member.sanctions)


@pytest.mark.rule("ARB-5")
def test_no_sanction_comes_before_the_answer_or_its_time(world):
    charge = world.do(OPERATOR, steps.OpenProceeding(ALPHA.member, "A breach")).id
    warning = steps.ImposeSanction(charge, Kind.WARNING, "Proven")
    assert world.denied(BETA.admin, show_proceeding, charge).code == "not_found"
    world.move_to(at("2026-04-02 23:59"))
    assert (world.refused(OPERATOR, warning).code, published(world)) == ("wrong_stage", ("active", 0))
    world.wait(minutes=1)
    assert world.refused(ALPHA.admin, steps.AnswerCharge(charge, "Late")).code == "wrong_stage"
    world.do(OPERATOR, warning)
    assert world.ask(ALPHA.trader, show_proceeding, charge).decisions[0].report_due_at == at(
        "2026-04-11 00:00"
    )
    assert published(world) == ("active", 1)


@pytest.mark.rule("ARB-5", "MEM-7")
def test_a_timed_sanction_bites_at_once_and_ends_by_itself(one_world):
    world, charge = one_world, answered(one_world)
    open_book(world)
    order(world, ALPHA, "sell", 1, "100")
    too_long = (
        steps.ImposeSanction(charge, Kind.SUSPENSION, "Proven", days=31),
        steps.ImposeSanction(charge, Kind.BAR, "Proven", months=13),
    )
    assert [world.refused(OPERATOR, one).field for one in too_long] == ["days", "months"]
    world.do(OPERATOR, steps.ImposeSanction(charge, Kind.SUSPENSION, "Proven", days=2))
    assert (depth(world), published(world)) == (([], []), ("suspended", 1))
    world.move_to(at("2026-03-17 16:59"))
    assert refused_order(world, ALPHA, "sell", 1, "100").code == "member_suspended"
    world.move_to(at("2026-03-18 10:00"))
    assert order(world, ALPHA, "sell", 1, "100").status == "open"


@pytest.mark.rule("ARB-5")
def test_another_operator_decides_the_appeal_and_a_quashed_removal_is_undone(one_world):
    world, charge = one_world, answered(one_world)
    world.add_user("second", Role.OPERATOR)
    world.do(OPERATOR, steps.ImposeSanction(charge, Kind.REMOVAL, "Proven"))
    assert published(world) == ("former", 1)
    assert world.refused("second", steps.DecideAppeal(charge, False, "Unasked")).code == "no_appeal"
    world.do(ALPHA.admin, steps.AppealSanction(charge, "Too harsh"))
    assert world.refused(OPERATOR, steps.DecideAppeal(charge, False, "I was right")).code == "own_decision"
    world.do("second", steps.DecideAppeal(charge, True, "Not proven"))
    open_book(world)
    assert (published(world), order(world, ALPHA, "sell", 1, "100").status) == (("active", 0), "open")


@pytest.mark.rule("ARB-5")
def test_a_fine_is_charged_once_it_is_final(one_world):
    world, charge = one_world, answered(one_world)
    world.move_to(at("2026-04-01 09:00"))
    world.do(OPERATOR, steps.ImposeSanction(charge, Kind.FINE, "Proven", fine=Decimal("500.00")))
    world.move_to(at("2026-04-15 23:59"))
    assert charges(world) == []
    world.wait(minutes=1)
    assert (charges(world), world.exchange.audit()) == ([("ALPHA", "fine", "500.00")], [])
    assert world.refused(ALPHA.admin, steps.AppealSanction(charge, "Late")).code == "wrong_stage"
    assert str(world.ask(OPERATOR, show_proceeding, charge).sanction) == "A fine of 500.00 KZT"


@pytest.mark.rule("ARB-5")
def test_the_signed_decision_goes_to_the_regulator(one_world):
    world, charge = one_world, answered(one_world)
    world.add_user(REGULATOR, Role.REGULATOR)
    world.do(OPERATOR, steps.ImposeSanction(charge, Kind.BAR, "Proven"))
    with answering(lambda _body: b"Received") as server, served(world, regulator=server.url) as site:
        site.sign_reports()
        site.service.workers[Lane.REGULATOR].run_due()
    [(headers, body)] = server.received
    assert (headers["Idempotency-Key"], b"%PDF" in body) == ("DP-000001", True)
    assert world.ask(REGULATOR, show_proceeding, charge).decisions[0].reported_at == world.clock.now()
