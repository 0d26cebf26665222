from decimal import Decimal

import pytest

from auctions.procurement.terms import Security
from clearing.accounts import list_accounts, list_holds, list_transfers, show_account
from clearing.credits import CreditAccount, ReverseCredit
from core.store.paging import PageQuery
from tests.support.procurement import filed
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, REGISTRAR


@pytest.mark.rule("GEN-1")
def test_the_largest_amount_survives_storage(world):
    world.do(CLEARING, CreditAccount(ALPHA.member, Decimal("99999999999999.99"), "A fortune"))
    world.restart()
    [transfer] = world.ask(ALPHA.admin, list_transfers, ALPHA.member, PageQuery()).items
    assert str(transfer.amount) == "99999999999999.99"
    assert str(world.ask(ALPHA.admin, show_account, ALPHA.member).free) == "99999999999999.99"
    assert world.exchange.audit() == []


def test_a_credit_needs_a_cashier_an_exact_amount_and_a_reason(one_world):
    def refusal(who=OPERATOR, account=ALPHA.account, amount="1", reason="A payment"):
        return one_world.refused(who, CreditAccount(account, Decimal(amount), reason)).code

    assert refusal(REGISTRAR) == refusal(ALPHA.admin) == "forbidden"
    assert refusal(account="BANK") == refusal(account="NOBODY") == "not_found"
    assert refusal(amount="0") == refusal(amount="-1") == "not_positive"
    assert refusal(amount="1.001") == "too_many_decimals"
    assert refusal(reason=" ") == "required"
    assert one_world.money(ALPHA) == ("1000000.00", "0.00")


@pytest.mark.rule("GEN-5", "CLR-1")
def test_a_credit_is_reversed_by_a_new_record_once_and_only_from_free_money(world):
    credit = world.do(OPERATOR, CreditAccount(BUYER.account, Decimal(5), "A slip")).id
    reversal = world.do(CLEARING, ReverseCredit(credit, "Wrong account")).id
    for again in (credit, reversal):
        assert world.refused(CLEARING, ReverseCredit(again, "Again")).code == "not_reversible"
    rows = world.ask(BUYER.client, list_transfers, BUYER.account, PageQuery()).items
    shown = [(str(row.amount), row.reversible) for row in rows]
    assert shown == [("-5.00", False), ("5.00", False), ("1000000.00", True)]

    auction = filed(world, security=Security.DEPOSIT)
    assert world.refused(CLEARING, ReverseCredit(rows[-1].id, "All of it")).code == "insufficient_funds"
    [hold] = world.ask(BUYER.client, list_holds, BUYER.account, PageQuery()).items
    assert (str(hold.amount), hold.backs) == ("100.00", f"auction:{auction}")


@pytest.mark.rule("GEN-7")
def test_an_account_is_seen_by_its_client_its_member_and_the_exchange(world):
    def accounts(who, search=""):
        return [row.party.account for row in world.ask(who, list_accounts, PageQuery(search)).items]

    assert accounts(ALPHA.client) == [ALPHA.account]
    assert accounts(ALPHA.trader) == accounts(REGISTRAR, "alpha") == [ALPHA.account, ALPHA.member]
    assert accounts(BETA.trader, "alpha") == []
    for who, code in ((BETA.trader, ALPHA.account), (ALPHA.client, ALPHA.member), (None, ALPHA.account)):
        assert world.denied(who, show_account, code).code == "not_found"
        assert world.denied(who, list_holds, code, PageQuery()).code == "not_found"
        assert world.denied(who, list_transfers, code, PageQuery()).code == "not_found"
