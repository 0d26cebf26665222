from datetime import timedelta
from decimal import Decimal
from functools import partial

import pytest

from app.demo.cast import BANK_IBAN
from app.service.outbox.worker import Worker, run_deferred_command
from clearing.bank.accounts import SetBankAccount
from clearing.bank.formats.payment_files import write_one_c
from clearing.bank.formats.values import BankParty, PaymentOrder
from clearing.bank.lines import LINES_IN_A_PART
from clearing.bank.reconciliation import Gap, count_waiting_entries, reconcile
from clearing.bank.statement_queries import original_file, preview_statement, show_statement
from clearing.bank.statements import DiscardStatement, PostStatement
from core.store.outbox import Lane
from tests.support.bank import DAY, entries, entry, faults, mt940, one_c, open_bank, post, upload
from tests.support.world import ALPHA, BETA, CLEARING, IBAN, START, refusal_of, tax_id

pytestmark = pytest.mark.rule("CLR-2")


def test_a_statement_credits_once_and_only_when_it_is_posted(world):
    content = one_c(
        entry("100.01", "for alpha-0001", document="1"),
        entry("20", "collateral", document="2", counterparty_tax_id=tax_id(7)),
        entry("3", "who knows", document="3"),
        entry("-4", "bank charge", document="4"),
    )
    first, second = upload(open_bank(world), content), upload(world, content)
    preview = world.ask(CLEARING, preview_statement, first)
    assert [line.account for line in preview.lines] == [ALPHA.account, BETA.account, None, None]
    assert world.money(ALPHA) == ("1000000.00", "0.00")
    assert world.refused(ALPHA.trader, PostStatement(first)).code == "forbidden"
    assert world.denied(ALPHA.trader, preview_statement, first).code == "forbidden"

    with world.one_batch():
        answers = [world.send(CLEARING, PostStatement(one)) for one in (first, second)]
    assert [answer.result() for answer in answers] == [None, None]
    assert (world.money(ALPHA)[0], world.money(BETA)[0]) == ("1000100.01", "1000020.00")
    assert world.ask(CLEARING, show_statement, second).repeats == 4
    assert world.ask(CLEARING, count_waiting_entries) == 2
    assert world.notices(ALPHA.client)[0] == "The account was credited with 100.01."
    assert world.ask(CLEARING, original_file, first).content == content
    for again in (PostStatement(first), DiscardStatement(first)):
        assert world.refused(CLEARING, again).code == "statement_closed"
    assert faults(world) == []


def test_a_repeat_is_known_in_any_format_and_payments_that_look_alike_all_count(world):
    twin, numbered = entry("10", ALPHA.account), partial(entry, "7", BETA.account)
    assert post(open_bank(world), one_c(twin, twin, numbered(document="1"))).repeats == 0
    assert post(world, one_c(twin, twin, twin, numbered(document="2"))).repeats == 2
    reworded = entry("10", f"PAYMENT FOR {ALPHA.account}", reference="B1")
    assert post(world, mt940(reworded, numbered(document="3"), numbered(document="002"))).repeats == 2
    assert post(world, mt940(entry("10", BETA.account, reference="B2"))).repeats == 0
    assert (world.money(ALPHA)[0], world.money(BETA)[0]) == ("1000030.00", "1000024.00")
    assert [(one.document, one.basis) for one in entries(world) if one.state == "waiting"] == [
        ("3", "may_repeat")
    ]


def test_a_file_that_holds_one_statement_twice_credits_it_once(one_world):
    content = mt940(entry("10", ALPHA.account), entry("10", ALPHA.account))
    assert post(open_bank(one_world), content + content).count == 2
    assert one_world.money(ALPHA)[0] == "1000020.00"


def test_a_file_that_is_not_the_exchanges_statement_is_refused_with_the_cause(one_world):
    world, paid = one_world, entry("10", ALPHA.account)
    assert refusal_of(upload, world, one_c(paid)).code == "no_bank_account"
    assert world.refused(CLEARING, SetBankAccount(BANK_IBAN, "Bank", "no")).field == "bic"
    open_bank(world)
    order = PaymentOrder(
        number="1", day=DAY, amount_minor=1, payee=BankParty(name="B", tax_id="", iban=BANK_IBAN), purpose="x"
    )
    orders = write_one_c(BankParty(name="A", tax_id="", iban=IBAN), "KZT", [order], START)
    table = f"Date,Amount,Purpose\n2026-03-16,10.00,{ALPHA.account}\n".encode()
    files = (one_c(paid, iban=IBAN), mt940(paid, currency="USD"), orders, table)
    codes = [refusal_of(upload, world, content).code for content in files]
    assert codes == ["foreign_account", "foreign_currency", "payment_orders", "account_needed"]
    assert world.count("bank_statement") == 0
    post(world, table, BANK_IBAN)
    assert world.money(ALPHA)[0] == "1000010.00"


def test_a_long_statement_is_posted_in_parts_across_restarts_and_a_second_waits_its_turn(one_world):
    world, count = open_bank(one_world), LINES_IN_A_PART + 1
    payments = [entry("1", ALPHA.account)] * count
    first, second = upload(world, mt940(*payments)), upload(world, mt940(*payments, payments[0]))
    for statement_id in (first, second):
        world.do(CLEARING, PostStatement(statement_id))
    Worker(world.exchange, Lane.ERRANDS, partial(run_deferred_command, world.exchange)).run_due()
    assert world.money(ALPHA)[0] == f"{1_000_000 + LINES_IN_A_PART}.00"
    assert 0 < world.ask(CLEARING, show_statement, first).percent_posted < 100
    world.restart()
    world.run_errands()
    assert world.money(ALPHA)[0] == f"{1_000_000 + count + 1}.00"
    assert world.ask(CLEARING, show_statement, second).repeats == count
    assert faults(world) == []


@pytest.mark.rule("CLR-11")
def test_reconciliation_explains_the_whole_difference(world):
    earlier = DAY - timedelta(days=4)
    assert open_bank(world).ask(CLEARING, reconcile) == []
    post(world, one_c(entry("100", ALPHA.account, earlier), entry("5", "unknown", earlier), opening="1000"))
    post(world, one_c(entry("-30", "charge"), opening="1175"))
    [now], [then] = world.ask(CLEARING, reconcile), world.ask(CLEARING, reconcile, earlier)
    assert (now.day, now.bank_balance, now.ledger_balance, now.difference) == (
        DAY,
        1145,
        4_000_105,
        -3_998_960,
    )
    causes = (now.opening_balance, now.manual_credits, now.waiting_entries, now.missing_entries)
    assert causes == (1000, -4_000_000, -30, 70)
    assert now.gaps == [Gap(earlier, DAY, Decimal(70))]
    assert (then.bank_balance, then.ledger_balance, then.difference) == (1105, 105, 1000)
    assert world.denied(ALPHA.trader, reconcile).code == "forbidden"
