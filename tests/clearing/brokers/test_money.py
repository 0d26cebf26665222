from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clearing.accounts import show_account
from clearing.bank.withdrawals import CancelWithdrawal, RequestWithdrawal
from clearing.brokers import commissions
from clearing.brokers.commissions import SetCommission
from clearing.brokers.moves import (
    AnswerMove,
    CancelMove,
    MoveMoney,
    PassOnPayment,
    list_moves,
    payments_for_clients,
)
from clearing.brokers.queries import show_commissions
from clearing.brokers.rules import commission_minor
from clearing.credits import CreditAccount
from clearing.performance.endings import UndoByRuling
from clearing.periods import show_statement
from core.store.paging import PageQuery
from tests.support import bank
from tests.support.oversight import PAPER
from tests.support.performance import voice_deal
from tests.support.trading import open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, tax_id

pytestmark = pytest.mark.rule("MEM-11")


def total(world, account):
    return str(world.ask(OPERATOR, show_account, account).total)


def move(source, target, amount="100"):
    return MoveMoney(source, target, Decimal(amount), "A reason")


def test_a_broker_gives_its_own_money_at_once(world):
    world.do(OPERATOR, CreditAccount("ALPHA", Decimal(100), "Paid in"))
    for command, code in (
        (move("ALPHA", ALPHA.account, "100.01"), "insufficient_funds"),
        (move("ALPHA", BETA.account), "not_found"),
        (move("ALPHA", "ALPHA"), "same_account"),
        (MoveMoney("ALPHA", ALPHA.account, Decimal(1), " "), "required"),
    ):
        assert world.refused(ALPHA.trader, command).code == code
    assert world.refused(ALPHA.client, move("ALPHA", ALPHA.account)).code == "forbidden"
    assert world.do(ALPHA.trader, move("ALPHA", ALPHA.account)).state == "done"
    last = world.ask(ALPHA.client, show_statement, ALPHA.account).lines[-1]
    assert (last.kind, last.reason, str(last.amount), total(world, "ALPHA")) == (
        "brokers_move",
        "A reason",
        "100.00",
        "0.00",
    )


def test_a_clients_money_moves_only_with_its_own_consent(world):
    other = second_client(world, ALPHA)
    asked = [
        world.do(ALPHA.admin, move(ALPHA.account, target)).id for target in (other.account, "ALPHA", "ALPHA")
    ]
    assert world.refused(ALPHA.admin, move(other.account, "ALPHA")).code == "nobody_to_consent"
    assert total(world, ALPHA.account) == "1000000.00"
    for who, code in ((ALPHA.admin, "forbidden"), (BETA.client, "not_found"), (OPERATOR, "forbidden")):
        assert world.refused(who, AnswerMove(asked[0], True)).code == code
    world.do(ALPHA.client, AnswerMove(asked[0], True))
    world.do(ALPHA.client, AnswerMove(asked[1], False))
    world.do(ALPHA.trader, CancelMove(asked[2]))
    assert {world.refused(ALPHA.client, AnswerMove(one, True)).code for one in asked} == {"already_decided"}
    assert [one.state for one in world.ask(ALPHA.client, list_moves, PageQuery()).items] == [
        "cancelled",
        "declined",
        "done",
    ]
    assert [total(world, one) for one in (ALPHA.account, other.account, "ALPHA")] == [
        "999900.00",
        "1000100.00",
        "0.00",
    ]
    assert world.exchange.audit() == []
    assert world.audit_after("UPDATE money_move SET answered_by = NULL") == [
        "money_move: move 1 lacks its client's consent"
    ]


@pytest.mark.rule("CLR-2")
def test_a_payment_for_a_client_is_passed_on_once(world):
    spaced = " ".join(tax_id(5)[start : start + 3] for start in (0, 3, 6, 9))
    purposes = [f"За клиента, БИН {tax_id(5)}", f"for client, BIN {spaced}", f"БИН {tax_id(7)}", "Own money"]
    payer = {"counterparty": "Alpha Brokers", "counterparty_tax_id": tax_id(4)}
    bank.post(
        bank.open_bank(world),
        bank.one_c(*(bank.entry(10 + n, text, **payer) for n, text in enumerate(purposes))),
    )
    waiting = world.ask(ALPHA.trader, payments_for_clients)
    assert [(one.entry_id, str(one.amount), one.account) for one in waiting] == [
        (1, "10.00", ALPHA.account),
        (2, "11.00", ALPHA.account),
    ]
    assert world.refused(BETA.trader, PassOnPayment(3)).code == "not_found"
    assert world.refused(ALPHA.trader, PassOnPayment(3)).code == "no_client_named"
    world.do(ALPHA.trader, PassOnPayment(1))
    assert world.refused(ALPHA.admin, PassOnPayment(1)).code == "already_decided"
    assert (total(world, ALPHA.account), total(world, "ALPHA")) == ("1000010.00", "36.00")
    assert (len(world.ask(ALPHA.trader, payments_for_clients)), world.exchange.audit()) == (1, [])


def commission(world, who=ALPHA.client):
    [own] = world.ask(who, show_commissions, None, None).clients
    return own.deals, str(own.charged), str(own.unpaid)


def test_commission_follows_the_tariff_of_each_deal_and_shows_in_the_statement(world, monkeypatch):
    monkeypatch.setattr(commissions, "DEALS_IN_A_STEP", 2)
    open_book(world)

    def trade(quantity):
        order(world, BUYER, "buy", quantity, 100)
        order(world, ALPHA, "sell", quantity, 100)

    trade(1)
    world.do(ALPHA.admin, SetCommission([ALPHA.account], Decimal("0.125"), Decimal("0.2"), Decimal(1)))
    assert world.notices(ALPHA.client)[0].endswith("0.125% of a deal, from 0.20 to 1.00.")
    for quantity in (1, 3, 50):
        trade(quantity)
    world.do(ALPHA.admin, SetCommission([ALPHA.account], Decimal(0)))
    trade(7)
    world.wait(days=1)
    assert (commission(world), commission(world, BUYER.client)) == ((3, "1.58", "0.00"), (0, "0.00", "0.00"))
    lines = world.ask(ALPHA.client, show_statement, ALPHA.account).lines
    assert sum(one.amount for one in lines if one.kind == "commission") == Decimal("-1.58")
    world.wait(days=1)
    assert (total(world, "ALPHA"), world.exchange.audit()) == ("1.58", [])
    assert world.audit_after("UPDATE commission SET transfer_id = NULL WHERE id = 1") != []


def test_a_tariff_has_its_bounds_and_its_owner(one_world):
    for who, accounts, percent, field in (
        (ALPHA.admin, [ALPHA.account], "10.01", "percent"),
        (ALPHA.admin, [ALPHA.account], "-1", "percent"),
        (ALPHA.admin, ["ALPHA"], "1", "accounts"),
        (BETA.admin, [ALPHA.account], "1", "accounts"),
        (ALPHA.trader, [ALPHA.account], "1", None),
    ):
        assert one_world.refused(who, SetCommission(accounts, Decimal(percent))).field == field


def test_commission_waits_for_free_money_and_comes_back_with_an_annulled_deal(world):
    world.do(ALPHA.admin, SetCommission([ALPHA.account], Decimal(10)))
    open_book(world)
    first = voice_deal(world, "100", 1)
    world.do(CLEARING, UndoByRuling(voice_deal(world, "100", 2), "A ruling", [PAPER]))
    free = world.ask(OPERATOR, show_account, ALPHA.account).free
    withdrawal = world.do(ALPHA.client, RequestWithdrawal(ALPHA.account, free - Decimal("9.99"))).id
    world.wait(days=1)
    assert commission(world) == (1, "10.00", "10.00")
    world.do(ALPHA.client, CancelWithdrawal(withdrawal))
    world.wait(days=1)
    assert (commission(world), total(world, "ALPHA")) == ((1, "10.00", "0.00"), "10.00")
    world.do(CLEARING, UndoByRuling(first, "A ruling", [PAPER]))
    assert (commission(world), total(world, "ALPHA"), world.exchange.audit()) == (
        (0, "0.00", "0.00"),
        "0.00",
        [],
    )


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.integers(1, 10**15), st.integers(0, 10**5), st.integers(0, 10**9), st.none() | st.integers(0, 10**9)
)
def test_a_commission_never_passes_a_tenth_of_its_deal_or_its_largest(total_minor, rate, least, largest):
    minor = commission_minor(total_minor, rate, least, largest)
    assert 0 <= minor <= min((total_minor + 5) // 10, minor if largest is None else largest)
