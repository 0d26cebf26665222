from decimal import Decimal

import pytest

from clearing.bank.decisions import DecideEntry
from clearing.bank.entry_queries import show_entry
from clearing.bank.tables import Decision
from clearing.bank.withdrawal_queries import show_withdrawal
from clearing.bank.withdrawals import ApproveWithdrawal, CancelWithdrawal, RefuseWithdrawal, RequestWithdrawal
from tests.support.bank import entries, entry, export, faults, mt940, one_c, open_bank, pay_out, post, request
from tests.support.world import ALPHA, BETA, CLEARING, EXCHANGE_BIN, IBAN, OPERATOR

pytestmark = pytest.mark.rule("CLR-2")
OTHER_IBAN = "DE89370400440532013000"


@pytest.fixture
def world(one_world):
    return open_bank(one_world)


def decide(world, entry_id, decision, **more):
    return world.do(CLEARING, DecideEntry(entry_id, decision, "Checked", **more)).carried_out


def states(world):
    return [(one.state, one.account) for one in entries(world)]


def test_an_officer_places_what_waits(world):
    post(world, one_c(entry("-4", "charge"), entry("9", "interest"), entry("50", "?"), entry("6", "repeat")))
    assert world.refused(CLEARING, DecideEntry(1, Decision.OWN, "Charge")).code == "insufficient_funds"
    assert world.refused(CLEARING, DecideEntry(1, Decision.SEND_BACK, "No")).code == "wrong_state"
    assert (
        world.refused(ALPHA.trader, DecideEntry(3, Decision.ASSIGN, "Mine", ALPHA.account)).code
        == "forbidden"
    )
    decide(world, 2, Decision.OWN)
    decide(world, 1, Decision.OWN)
    decide(world, 3, Decision.ASSIGN, account=ALPHA.account)
    decide(world, 4, Decision.VOID)
    assert states(world) == [("own", "FEES"), ("own", "FEES"), ("booked", ALPHA.account), ("void", None)]
    assert (
        world.refused(CLEARING, DecideEntry(3, Decision.ASSIGN, "Again", ALPHA.account)).code
        == "same_account"
    )
    assert world.money(ALPHA)[0] == "1000050.00"
    assert world.ask(ALPHA.client, show_entry, 3).history == []
    assert world.denied(BETA.client, show_entry, 3).code == "not_found"
    assert faults(world) == []


@pytest.mark.rule("GEN-5")
def test_a_wrong_match_is_corrected_by_a_new_transfer_once_the_money_is_free(world):
    post(world, one_c(entry("50", ALPHA.account)))
    taking_all = request(world, ALPHA, "1000000.01")
    assert not decide(world, 1, Decision.ASSIGN, account=BETA.account)
    assert states(world) == [("waiting", ALPHA.account)]
    assert world.refused(CLEARING, ApproveWithdrawal(taking_all)).code == "account_owes"
    world.do(ALPHA.client, CancelWithdrawal(taking_all))
    assert decide(world, 1, Decision.ASSIGN, account=BETA.account)
    assert (world.money(ALPHA)[0], world.money(BETA)[0]) == ("1000000.00", "1000050.00")
    assert world.sql("SELECT kind FROM transfer WHERE subject = 'entry:1' ORDER BY id") == [
        ("bank_receipt",),
        ("reversal",),
    ]
    assert faults(world) == []


@pytest.mark.rule("CLR-1")
def test_a_reversal_takes_back_what_is_free_and_otherwise_waits(world):
    def reversal(purpose, reference):
        return entry("-50", purpose, reference=reference, is_reversal=True)

    paid = [
        entry("50", purpose, reference=f"R{n}")
        for n, purpose in enumerate((ALPHA.account, BETA.account, "x"))
    ]
    post(world, mt940(paid[0], reversal("", "R0"), *paid[1:]))
    taking_all = request(world, BETA, "1000050")
    later = mt940(reversal("", "R1"), reversal("", "R2"), reversal("", "R9"))
    assert [post(world, later).repeats for _again in range(2)] == [0, 3]
    assert (world.money(ALPHA)[0], world.money(BETA)[0]) == ("1000000.00", "1000050.00")
    waiting = [(one.id, one.basis, one.debtor) for one in entries(world) if one.state != "reversed"]
    assert waiting == [(5, "spent", BETA.account), (7, "unknown_reversal", None)]
    world.do(CLEARING, RefuseWithdrawal(taking_all, "The bank took a payment back"))
    assert world.refused(BETA.client, RequestWithdrawal(BETA.account, Decimal(1))).code == "account_owes"
    assert decide(world, 5, Decision.ASSIGN, account=BETA.account)
    assert world.money(BETA) == ("1000000.00", "0.00")
    assert faults(world) == []


@pytest.mark.rule("CLR-3")
def test_a_return_to_the_payer_goes_where_the_money_came_from_and_needs_a_second_person(world):
    payer = {
        "counterparty": "Stranger",
        "counterparty_account": OTHER_IBAN,
        "counterparty_tax_id": EXCHANGE_BIN,
    }
    post(world, one_c(entry("50", "?", **payer)))
    decide(world, 1, Decision.SEND_BACK, iban=IBAN)
    assert world.ask(CLEARING, show_withdrawal, 1).withdrawal.payee_iban == OTHER_IBAN
    assert world.refused(CLEARING, ApproveWithdrawal(1)).code == "same_person"
    assert world.denied(ALPHA.trader, show_withdrawal, 1).code == "not_found"
    world.do(CLEARING, RefuseWithdrawal(1, "Ask first"))
    assert states(world) == [("waiting", "UNMATCHED")]
    world.do(OPERATOR, DecideEntry(1, Decision.SEND_BACK, "Nobody claims it"))
    export(world, 2)
    pay_out(world, 2)
    assert states(world) == [("sent_back", "UNMATCHED"), ("withdrawal", "UNMATCHED")]
    assert faults(world) == []
