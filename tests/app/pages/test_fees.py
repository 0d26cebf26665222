from decimal import Decimal

import pytest

from clearing.credits import CreditAccount
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import check_pdf
from tests.support.bank import BANK_IBAN, open_bank
from tests.support.performance import book_deal, voice_deal
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR


@pytest.mark.rule("CLR-9", "CLR-10")
def test_invoices_are_issued_read_paid_and_waived_by_page_and_api(site, pdftotext):
    world, officer, member = open_bank(site.world), site.reader(CLEARING), site.reader(ALPHA.admin)
    book_deal(world)
    voice_deal(world)
    assert "500,000.00" in site.reader().get("/tariff").text
    assert site.api().get("/public/tariffs").json()[0]["deals"][0]["percent"] == "0.01"
    assert "1,000.00" in member.get("/invoices/charges").text
    assert "I-000001" in officer.send("/invoices/new", member=ALPHA.member).text
    assert "/invoices/1/pay" in member.get("/desk").text
    pdf = member.get("/invoices/1/invoice.pdf").content
    assert check_pdf(pdf, ca_certificate(world.folder.keys)).passed
    words = " ".join(pdftotext(pdf).split())
    assert all(part in words for part in (BANK_IBAN, "1 000,03", "137,94", "Одна тысяча тенге 00 тиынов"))
    assert site.api(ALPHA.trader).get("/invoices/1/invoice.pdf").content == pdf
    assert site.api(BUYER.trader).get("/invoices/1/invoice.pdf").status_code == 404
    assert "Not enough free money" in member.send("/invoices/1/pay").text
    world.do(OPERATOR, CreditAccount(ALPHA.member, Decimal(1000), "For fees"))
    assert 'class="badge good">Paid' in member.send("/invoices/1/pay").text

    assert site.api(CLEARING).post("/invoices", json={"member": BUYER.member}).json() == {"id": 2}
    assert site.api(BUYER.trader).post("/invoices/2/payment").json()["code"] == "insufficient_funds"
    assert "In error" in site.reader(OPERATOR).send("/invoices/2/waive", reason="In error").text
    assert [one["state"] for one in site.api(CLEARING).get("/invoices").json()["items"]] == ["waived", "paid"]
