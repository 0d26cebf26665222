from decimal import Decimal

import pytest

from clearing.bank.batches import ExportWithdrawals, PaymentFormat, batch_file
from clearing.bank.decisions import DecideEntry
from clearing.bank.tables import Decision
from clearing.bank.withdrawal_queries import list_withdrawals, show_withdrawal
from clearing.bank.withdrawals import ApproveWithdrawal, CancelWithdrawal, RecordRejection, RequestWithdrawal
from core.reference.members.companies import CorrectDetails
from core.store.paging import PageQuery
from tests.support import bank
from tests.support.bank import entries, entry, export, faults, mt940, one_c, open_bank, post, request
from tests.support.world import ALPHA, BETA, CLEARING, IBAN, OPERATOR

pytestmark = pytest.mark.rule("CLR-3")


def steps(world, withdrawal_id):
    return [step.state for step in world.ask(CLEARING, show_withdrawal, withdrawal_id).steps]


@pytest.mark.rule("CLR-1")
def test_of_two_withdrawals_of_80_from_100_one_is_held_approved_exported_and_paid_once(world):
    asking = RequestWithdrawal(ALPHA.account, Decimal(800_000))
    with open_bank(world).one_batch():
        first, second = world.send(ALPHA.admin, asking), world.send(ALPHA.trader, asking)
    assert (first.result().id, second.exception().code) == (1, "insufficient_funds")
    assert world.money(ALPHA) == ("1000000.00", "800000.00")
    assert world.refused(CLEARING, ExportWithdrawals()).code == "nothing_to_export"
    for who in (ALPHA.trader, OPERATOR):
        assert world.refused(who, ApproveWithdrawal(1)).code == "forbidden"

    world.do(ALPHA.admin, CorrectDetails(ALPHA.account, "Renamed", "Street", "DE89370400440532013000"))
    batch = export(world, 1)
    assert world.ask(CLEARING, show_withdrawal, 1).iban_has_changed
    for kind in PaymentFormat:
        content = world.ask(CLEARING, batch_file, batch, kind).content
        assert all(part.encode() in content for part in (IBAN, "800000.00", "W-000001", ALPHA.name))
    assert world.refused(ALPHA.client, CancelWithdrawal(1)).code == "wrong_state"
    assert world.refused(CLEARING, ExportWithdrawals()).code == "nothing_to_export"

    paid = entry("-800000", "W-000001")
    post(world, one_c(entry("-799999.99", "W-000001"), paid, paid))
    assert [one.state for one in entries(world)] == ["waiting", "withdrawal", "waiting"]
    assert world.money(ALPHA) == ("200000.00", "0.00")
    assert steps(world, 1) == ["requested", "approved", "exported", "paid"]
    assert faults(world) == []


def test_only_the_holder_requests_sees_and_cancels_one(one_world):
    world = one_world
    world.do(BETA.admin, CorrectDetails(BETA.account, BETA.name, "Street"))
    asked = ((ALPHA, BETA, 1), (BETA, BETA, 1), (ALPHA, ALPHA, 0), (ALPHA, ALPHA, "1000000.01"))
    codes = [
        world.refused(by.client, RequestWithdrawal(of.account, Decimal(sum))).code for by, of, sum in asked
    ]
    assert codes == ["not_found", "no_iban", "not_positive", "insufficient_funds"]
    world.do(CLEARING, ApproveWithdrawal(request(world, ALPHA, "1000000")))
    assert world.ask(BETA.trader, list_withdrawals, PageQuery()).items == []
    assert world.refused(BETA.trader, CancelWithdrawal(1)).code == "not_found"
    assert world.denied(ALPHA.trader, batch_file, 1, PaymentFormat.ONE_C).code == "forbidden"
    world.do(ALPHA.trader, CancelWithdrawal(1))
    assert world.money(ALPHA) == ("1000000.00", "0.00")


def test_a_rejection_a_return_and_a_reversal_give_the_money_back(one_world):
    world = open_bank(one_world)
    export(world, request(world, ALPHA, "10"))
    world.do(CLEARING, RecordRejection(1, "The account is closed"))
    bank.withdraw(world, ALPHA, "20")
    post(world, one_c(entry("20", "Return of W-000002")))
    export(world, request(world, ALPHA, "30"))
    post(world, mt940(entry("30", reference="R", is_reversal=True), entry("-30", "W-000003", reference="R")))
    assert [steps(world, one)[-1] for one in (1, 2, 3)] == ["rejected", "returned", "returned"]
    assert world.money(ALPHA) == ("1000000.00", "0.00")
    assert faults(world) == []


def test_without_its_number_a_withdrawal_is_closed_by_its_payee_or_by_an_officer(one_world):
    world = open_bank(one_world)
    for firm, amount in ((ALPHA, "10"), (ALPHA, "20"), (BETA, "20")):
        export(world, request(world, firm, amount))
    post(world, one_c(entry("-10", counterparty_account=IBAN), entry("-20", counterparty_account=IBAN)))
    assert [one.withdrawal_id for one in entries(world)] == [1, None]
    closing = (2, Decision.CLOSE_WITHDRAWAL, "The bank confirms")
    assert world.refused(CLEARING, DecideEntry(*closing, withdrawal_id=1)).code == "other_amount"
    world.do(CLEARING, DecideEntry(*closing, withdrawal_id=3))
    assert (world.money(ALPHA), world.money(BETA)) == (("999990.00", "20.00"), ("999980.00", "0.00"))
    assert faults(world) == []


def test_the_audit_finds_what_was_changed_behind_the_writer(one_world):
    world = open_bank(one_world)
    bank.pay_in(world, ALPHA.account, "5")
    request(world, ALPHA, "10")
    world.sql("UPDATE hold SET backs = 'withdrawal:9'")
    world.sql("UPDATE withdrawal SET state = 'approved'")
    world.sql("UPDATE bank_entry SET account_id = account_id + 1")
    assert faults(world) == [
        "bank_entry: the transfers of entry:1 do not match the bank's entries",
        "hold: money is held for withdrawal:9, which does not exist",
        "withdrawal: the state of withdrawal 1 is not that of its last step",
        "withdrawal: what is held for withdrawal 1 does not match it",
    ]
