from decimal import Decimal

import pytest

from arbitration.membership.queries import show_standing
from auctions.procurement.requests import DraftRequest, NewAttachment
from auctions.procurement.tables import AttachmentKind
from auctions.procurement.terms import Security
from clearing.deals import Side
from clearing.performance.endings import ConfirmDefault, PayDealDebt, UndoByRuling
from clearing.performance.queries import Move
from tests.support import procurement, securities
from tests.support.derivatives import gain
from tests.support.performance import WAYBILL, deliver, pay, view
from tests.support.terms import PENALTY, day, deal_on, figures, go_to
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR

pytestmark = pytest.mark.rule("CLR-15")


def debts(some):
    return [(one.debtor, one.cause, one.unpaid, one.due) for one in some]


def barred(world):
    return world.sql(
        "SELECT DISTINCT code FROM restriction JOIN member m ON m.id = member_id WHERE lifted_at IS NULL"
    )


def test_a_default_moves_what_its_form_showed_and_the_rest_is_an_overdue_debt(world):
    deal = deal_on(world, figures("prepayment", 1, delivery_days=5, **PENALTY))
    pay(world, deal, 120_000)
    deliver(world, deal, 20)
    securities.leave_free(world, ALPHA, 30_000)
    go_to(world, 8)
    [shown] = view(world, deal).defaults
    assert debts(shown.debts) == [
        ("seller", "unearned_prepayment", 100_000, None),
        ("seller", "penalty", 300, None),
    ]
    world.do(CLEARING, ConfirmDefault(deal, Side.SELLER, "It has stopped"))
    assert (gain(world, BUYER), view(world, deal).outstanding, barred(world)) == (
        -90_000,
        70_000,
        [("ALPHA",)],
    )
    assert [view(world, deal, firm.trader).moves for firm in (ALPHA, BUYER)] == [[Move.PAY_DEBT], []]
    codes = [world.refused(firm.trader, PayDealDebt(deal)).code for firm in (ALPHA, BUYER, BETA)]
    assert codes == ["insufficient_funds", "nothing_owed", "not_found"]
    assert world.ask(OPERATOR, show_standing, ALPHA.member).late_payments == 1
    securities.fund(world, ALPHA, 70_000)
    world.do(ALPHA.client, PayDealDebt(deal))
    securities.fund(world, ALPHA, 1000)
    go_to(world, 9)
    assert (gain(world, BUYER), view(world, deal).outstanding, barred(world)) == (-19_700, 0, [])
    assert world.exchange.audit() == []


@pytest.mark.parametrize(("defaulter", "due"), [(Side.SELLER, day(10)), (Side.BUYER, None)])
def test_an_injured_buyer_keeps_its_time_to_pay_and_a_defaulting_one_does_not(one_world, defaulter, due):
    world = one_world
    advance = {"advance_percent": "1", "advance_days": 1} if defaulter is Side.BUYER else {}
    deal = deal_on(world, figures(payment_days=10, delivery_days=2, **advance))
    deliver(world, deal, 50)
    securities.leave_free(world, BUYER, 20_000)
    go_to(world, 3)
    world.do(CLEARING, ConfirmDefault(deal, defaulter, "Late"))
    if due:
        go_to(world, 10, "23:59")
        assert (gain(world, ALPHA), barred(world)) == (0, [])
        world.wait(minutes=1)
    assert (debts(view(world, deal).debts), barred(world)) == (
        [("buyer", "unpaid_delivery", 30_000, due)],
        [("BUY",)],
    )


def test_what_a_court_leaves_unpaid_is_collected_too(one_world):
    world, deal = one_world, deal_on(one_world, figures("prepayment"))
    pay(world, deal, 1000)
    securities.leave_free(world, ALPHA, 400)
    world.do(CLEARING, UndoByRuling(deal, "Void", [WAYBILL]))
    securities.fund(world, ALPHA, 600)
    go_to(world, 1)
    assert (gain(world, BUYER), view(world, deal).outstanding, world.exchange.audit()) == (0, 0, [])


@pytest.fixture
def with_a_letter(one_world, monkeypatch):
    letter = [NewAttachment(AttachmentKind.SECURITY, WAYBILL)]
    monkeypatch.setattr(procurement, "DraftRequest", lambda terms: DraftRequest(terms, attachments=letter))
    return one_world


@pytest.mark.rule("PRO-8")
@pytest.mark.parametrize(("defaulter", "sellers_gain"), [(Side.BUYER, 100), (Side.SELLER, -100)])
def test_a_letter_stands_for_the_initiators_deposit_in_a_default(with_a_letter, defaulter, sellers_gain):
    world, method = with_a_letter, "escrow" if defaulter is Side.BUYER else "delivery_first"
    procurement.concluded(world, security=Security.LETTER, settlement=figures(method, 0, delivery_days=0))
    world.wait(days=1)
    world.do(CLEARING, ConfirmDefault(1, defaulter, "Late"))
    assert (gain(world, BETA), gain(world, BUYER), world.exchange.audit()) == (
        sellers_gain,
        -sellers_gain,
        [],
    )


@pytest.mark.rule("PRO-12")
def test_a_guarantee_is_called_when_the_winning_bid_is_not_accepted(with_a_letter):
    world = with_a_letter
    auction = procurement.awaiting_acceptance(world, security=Security.GUARANTEE)
    securities.leave_free(world, BUYER, Decimal(30))
    world.move_to(procurement.view(world, auction).timetable.acceptance_ends_at)
    assert (gain(world, BETA), barred(world)) == (30, [("BUY",)])
    assert world.sql("SELECT subject, unpaid_minor FROM debt") == [("auction:1", 7000)]
    assert "100.00 that its letter or guarantee stood for" in world.notices(BETA.client)[0]
