from datetime import date
from decimal import Decimal

import pytest

from arbitration.membership.accounts import CloseAccount
from clearing.credits import ReverseCredit
from clearing.securities.custody import BlockSecurities, DepositSecurities
from clearing.securities.register import AnnulCertificates, Ground, TransferCertificates
from clearing.securities.register_queries import list_holders, show_register_statement
from tests.support import securities
from tests.support.oversight import PAPER
from tests.support.trading import funded_firm, order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("DER-4")
CODE = "OC"


@pytest.fixture
def register(world):
    """BUYER has issued 1,000, and placed 100 with ALPHA."""
    securities.admit_certificates(world, CODE)
    world.do(BUYER.client, transfer(BUYER, ALPHA, 100))
    yield world
    assert world.exchange.audit() == []


def transfer(giver, taker, count, ground=Ground.OWNERS_ORDER, paper=None):
    return TransferCertificates(CODE, giver.account, Decimal(count), ground, "A reason", taker.account, paper)


def holders(world, who=CLEARING, day=None):
    return {one.account: one.quantity for one in world.ask(who, list_holders, CODE, day).holders}


def test_holdings_add_up_to_the_issue_as_of_any_date(register):
    register.move_to(at("2026-03-17 09:00"))
    register.do(ALPHA.client, transfer(ALPHA, BETA, 30))
    register.do(BETA.client, transfer(BETA, GAMMA, 10, Ground.BUY_BACK))
    register.do(BUYER.client, AnnulCertificates(CODE, Decimal(910), "Unplaced"))
    assert holders(register) == {ALPHA.account: 70, BETA.account: 20}
    assert register.ask(CLEARING, list_holders, CODE).issued == 90
    assert holders(register, day=date(2026, 3, 16)) == {BUYER.account: 900, ALPHA.account: 100}
    assert register.denied(CLEARING, list_holders, CODE, date(2026, 3, 18)).code == "date_out_of_range"
    statement = register.ask(BETA.client, show_register_statement, CODE, BETA.account)
    assert [(one.quantity, one.balance) for one in statement.entries] == [(30, 30), (-10, 20)]


@pytest.mark.parametrize("ground", [Ground.COURT, Ground.INHERITANCE])
def test_a_courts_order_and_an_inheritance_take_an_officer_and_the_paper(register, ground):
    assert register.refused(ALPHA.client, transfer(ALPHA, BETA, 5, ground, PAPER)).code == "forbidden"
    assert register.refused(CLEARING, transfer(ALPHA, BETA, 5, ground)).field == "paper"
    register.do(CLEARING, transfer(ALPHA, BETA, 5, ground, PAPER))
    assert holders(register)[BETA.account] == 5


def test_blocked_certificates_and_those_of_another_do_not_move(register):
    register.do(CLEARING, BlockSecurities(CODE, ALPHA.account, Decimal(60), "An arrest"))
    assert register.refused(ALPHA.client, transfer(ALPHA, BETA, 41)).code.startswith("insufficient")
    assert register.refused(BETA.client, transfer(ALPHA, BETA, 1)).code == "not_found"
    assert register.refused(ALPHA.client, AnnulCertificates(CODE, Decimal(1), "Mine")).rule == "DER-4"
    register.refused(CLEARING, DepositSecurities(CODE, BETA.account, Decimal(1), "From nowhere"))
    register.do(ALPHA.client, transfer(ALPHA, BETA, 40))


def test_only_the_issuer_and_staff_see_every_holder(register):
    assert [len(holders(register, who)) for who in (BUYER.client, ALPHA.client, BETA.client)] == [2, 1, 0]
    assert register.denied(BETA.client, show_register_statement, CODE, ALPHA.account).code == "not_found"


def test_a_deal_in_the_book_is_an_entry(register):
    register.move_to(at("2026-03-16 12:00"))
    order(register, ALPHA, "sell", 10, 98, instrument=CODE)
    order(register, BETA, "buy", 10, 98, instrument=CODE)
    assert holders(register)[BETA.account] == 10


def test_an_account_that_holds_anything_cannot_be_closed(register):
    firm = funded_firm(register, "GONE", 1)
    register.do(ALPHA.client, transfer(ALPHA, firm, 1))
    [(credit,)] = register.sql("SELECT max(id) FROM transfer WHERE kind = 'credit'")
    register.do(OPERATOR, ReverseCredit(credit, "A mistake"))
    assert register.refused(OPERATOR, CloseAccount(firm.account)).code == "account_not_empty"
    register.do(firm.trader, transfer(firm, ALPHA, 1))
    register.do(OPERATOR, CloseAccount(firm.account))
    assert register.refused(ALPHA.client, transfer(ALPHA, firm, 1)).code == "no_such_account"
    assert register.refused(OPERATOR, CloseAccount(firm.account)).code == "not_closable"
