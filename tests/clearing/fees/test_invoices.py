from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from arbitration.membership.decisions import EndMembership
from arbitration.membership.tables import Cause
from auctions.procurement.requests import FileRequest
from clearing.accounts import show_account
from clearing.credits import CreditAccount
from clearing.fees.invoices import InvoiceMember, PayInvoice, WaiveInvoice
from clearing.fees.queries import list_charges, list_invoices, list_tariffs, show_invoice
from clearing.fees.rules import deal_fee_minor, vat_by_rate
from core.reference.rulebooks.schema import DealFee, parse_rulebook, shipped_rulebooks
from core.store.paging import PageQuery
from tests.support import bank
from tests.support.performance import book_deal, voice_deal
from tests.support.procurement import concluded, drafted
from tests.support.trading import change_rules, open_book, order, refused_order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, OPERATOR, at, refusal_of

pytestmark = pytest.mark.rule("CLR-9")


def invoices(world, firm):
    return world.ask(firm.trader, list_invoices, PageQuery()).items


def invoiced(world):
    """BUYER and ALPHA each owe 1,000.00 for March, by the end of 8 April."""
    open_book(world)
    voice_deal(world)
    world.move_to(at("2026-04-01 00:00"))
    return invoices(world, BUYER)[0]


@pytest.mark.parametrize(("total", "fee"), [(0, 100), (100_499, 100), (100_500, 101), (10**16, 500)])
def test_a_fee_is_a_share_rounded_half_up_within_its_bounds(total, fee):
    assert deal_fee_minor(DealFee(Decimal("0.1"), Decimal(1), Decimal(5)), total) == fee


@pytest.mark.rule("CLR-10")
@given(st.lists(st.tuples(st.integers(1, 10**12), st.sampled_from([0, 120_000, 160_000]))))
def test_vat_is_within_half_a_tiyn_of_each_rates_exact_part(charges):
    for rate, vat in vat_by_rate(charges).items():
        gross = sum(amount for amount, own in charges if own == rate)
        assert abs(vat * (10**6 + rate) - gross * rate) * 2 <= 10**6 + rate


@pytest.mark.parametrize(
    ("new", "cause"),
    [
        ('voice = { percent = "1", least = "0.001" }', "least"),
        ('voice = { percent = "1", least = "5", largest = "4" }', "largest"),
        ('book = { percent = "1" }', "tariff.deals"),
    ],
)
def test_a_bad_tariff_is_refused_by_its_key(new, cause):
    source = shipped_rulebooks()[0].replace('voice = { percent = "0.02", least = "1000" }', new)
    assert cause in str(refusal_of(parse_rulebook, source).text)


@pytest.mark.rule("CLR-10")
def test_a_months_invoice_holds_its_charges_and_asks_only_for_what_was_not_taken(world):
    book_deal(world)
    voice_deal(world)
    assert [str(one.amount) for one in world.ask(ALPHA.admin, list_charges, PageQuery()).items] == [
        "1000.00",
        "0.03",
    ]
    world.move_to(at("2026-03-31 23:59:59"))
    assert invoices(world, ALPHA) == []
    world.move_to(at("2026-04-01 00:00"))
    (one,) = invoices(world, ALPHA)
    assert [*map(str, (one.total, one.vat, one.taken, one.payable))] == [
        "1000.03",
        "137.94",
        "0.03",
        "1000.00",
    ]
    assert (one.last_day, one.due_day, one.state) == (date(2026, 3, 31), date(2026, 4, 8), "open")
    assert world.ask(ALPHA.admin, list_charges, PageQuery()).items == invoices(world, BETA) == []
    assert world.exchange.audit() == []
    assert world.audit_after("UPDATE invoice SET state = 'paid'")[0].startswith("charge: the fees moved for")


def test_an_invoice_of_fees_that_were_all_taken_is_paid_from_the_start(one_world):
    book_deal(one_world)
    invoice = one_world.do(CLEARING, InvoiceMember(ALPHA.member)).id
    assert invoices(one_world, ALPHA)[0].state == "paid"
    assert one_world.refused(ALPHA.trader, PayInvoice(invoice)).code == "invoice_closed"
    assert one_world.refused(CLEARING, InvoiceMember(ALPHA.member)).code == "nothing_to_invoice"


@pytest.mark.rule("BOOK-9")
def test_an_overdue_member_places_no_order_until_it_pays(world):
    invoice = invoiced(world)
    world.do(OPERATOR, CreditAccount(BUYER.member, Decimal("999.99"), "Too little"))
    world.move_to(at("2026-04-08 16:59"))
    order(world, BUYER, "buy", 1, "100")
    world.move_to(at("2026-04-09 10:00"))
    world.restart()
    assert refused_order(world, BUYER, "buy", 1, "100").code == "member_overdue"
    assert world.refused(BUYER.trader, FileRequest(drafted(world))).code == "member_overdue"
    assert world.refused(BUYER.trader, PayInvoice(invoice.id)).code == "insufficient_funds"
    bank.pay_in(bank.open_bank(world), BUYER.member, "0.01")
    world.do(BUYER.admin, PayInvoice(invoice.id))
    assert order(world, BUYER, "buy", 1, "100").status == "open"
    assert refused_order(world, ALPHA, "sell", 1, "101").code == "member_overdue"
    assert world.refused(BUYER.admin, PayInvoice(invoice.id)).code == "invoice_closed"
    assert world.exchange.audit() == []


def test_what_is_due_is_collected_from_the_members_own_account_once_after_an_outage(world):
    invoiced(world)
    world.do(OPERATOR, CreditAccount(BUYER.member, Decimal(2500), "For fees"))
    world.restart(down_until=at("2026-04-14 10:00"))
    world.wait(seconds=1)
    assert [invoices(world, firm)[0].state for firm in (BUYER, ALPHA)] == ["paid", "overdue"]
    assert world.ask(OPERATOR, show_account, BUYER.member).total == 1500
    assert world.money(ALPHA)[0] == "1000000.00"


def test_the_block_stands_until_the_last_overdue_invoice_is_closed(one_world):
    world, first = one_world, invoiced(one_world)
    voice_deal(world)
    second = world.do(CLEARING, InvoiceMember(BUYER.member)).id
    world.move_to(at("2026-04-09 10:00"))
    world.do(OPERATOR, WaiveInvoice(first.id, "Charged in error"))
    assert refused_order(world, BUYER, "buy", 1, "100").code == "member_overdue"
    world.do(OPERATOR, WaiveInvoice(second, "Charged in error"))
    assert order(world, BUYER, "buy", 1, "100").status == "open"


@pytest.mark.rule("GEN-7")
def test_an_invoice_is_its_members_own(one_world):
    world, invoice = one_world, invoiced(one_world).id
    assert world.denied(BETA.trader, show_invoice, invoice).code == "not_found"
    assert world.refused(BETA.trader, PayInvoice(invoice)).code == "not_found"
    assert world.denied(BUYER.client, show_invoice, invoice).code == "forbidden"
    assert world.refused(BUYER.admin, WaiveInvoice(invoice, "Please")).code == "forbidden"


@pytest.mark.rule("GEN-8")
def test_a_new_tariff_charges_from_its_date(one_world):
    world = one_world
    change_rules(world, ('monthly_membership = "0"', 'monthly_membership = "50"'))
    assert world.ask(None, list_tariffs)[0].monthly_membership == 50
    concluded(world)
    world.move_to(at("2026-05-01 00:00"))
    assert [str(one.total) for one in invoices(world, BETA)] == ["50.85", "50.00"]


@pytest.mark.rule("MEM-5")
def test_a_former_member_pays_no_fee_after_the_month_in_which_it_left(one_world):
    change_rules(world := one_world, ('monthly_membership = "0"', 'monthly_membership = "5000"'))
    world.do(OPERATOR, EndMembership(ALPHA.member, Cause.LIQUIDATION, "Wound up"))
    world.move_to(at("2026-06-01 00:00"))
    assert [[one.last_day.month for one in invoices(world, firm)] for firm in (ALPHA, BETA)] == [
        [3],
        [5, 4, 3],
    ]
