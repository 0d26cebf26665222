from datetime import date
from decimal import Decimal

import pytest

from reporting.regulator.filing import ApproveReport, PrepareReport
from tests.support.performance import deliver, pay, voice_deal
from tests.support.reporting import annul
from tests.support.securities import ISSUER, add_issuer, leave_free, tranche
from tests.support.site import file_body
from tests.support.trading import CLOSING, change_rules, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("DOC-8")


def verdict(site, pdf):
    found = site.api().post("/public/verify", json=file_body("file.pdf", pdf)).json()
    assert found["passed"]
    return found["change"] and (found["change"]["kind"], *found["change"]["by"])


def changes(site, who=OPERATOR):
    documents = site.api(who).get("/documents").json()["items"]
    return {one["number"]: one["change"] and one["change"]["kind"] for one in documents}


def test_an_annulled_deals_report_says_so_wherever_it_is_met(site, pdftotext):
    world, buyer = site.world, site.reader(BUYER.client)
    open_book(world)
    voice_deal(world)
    site.sign_reports()
    report = site.api(BUYER.client).get("/deals/1/report.pdf").content
    assert (verdict(site, report), site.api(BUYER.client).get("/deals/1/annulment.pdf").status_code) == (
        None,
        404,
    )
    annul(world, 1)
    site.sign_reports()
    assert verdict(site, report) == ("annulled", "D-000001-N")
    assert changes(site, BUYER.client) == {
        "D-000001-B": "annulled",
        "D-000001-V": "annulled",
        "D-000001-N": None,
    }
    assert all("D-000001-N" in buyer.get(path).text for path in ("/documents", "/deals/1", "/contracts/1"))
    checked = site.reader().send("/verify", {"file": ("report.pdf", report)}).text
    assert ("out of date" in checked, "genuine and unchanged" in checked) == (True, False)
    notice = site.api(ALPHA.client).get("/deals/1/annulment.pdf").content
    assert (verdict(site, notice), BUYER.name in pdftotext(notice)) == (None, False)
    assert site.api(BETA.client).get("/deals/1/annulment.pdf").status_code == 404


def test_the_notice_on_a_deal_undone_in_part_says_what_stands(site, pdftotext):
    open_book(site.world)
    deal = voice_deal(site.world, "100", 3)
    pay(site.world, deal, "300")
    deliver(site.world, deal, 1)
    annul(site.world, deal)
    words = " ".join(
        pdftotext(site.api(BUYER.client).get("/deals/1/annulment.pdf").content, "-layout").split()
    )
    assert all(part in words for part in ("annulled in part", "300,00 KZT", "100,00 KZT"))


@pytest.mark.rule("CLR-8", "DOC-4")
def test_a_net_statement_is_redone_and_the_certificates_of_cut_deals_are_marked(site, pdftotext):
    code = tranche(world := site.world, {ALPHA: 100}, coupon_percent=Decimal(10))
    add_issuer(world)
    world.move_to(at("2026-03-16 10:00"))
    for buyer, count in ((BETA, 50), (BETA, 20), (GAMMA, 10)):
        order(world, ALPHA, "sell", count, 101, instrument=code)
        order(world, buyer, "buy", count, 101, instrument=code)
    world.move_to(at("2026-03-16 17:00"))
    first = site.api(ISSUER).get("/nettings/1/statement.pdf").content
    papers = [site.api(ALPHA.client).get(f"/deals/{deal}/paper.pdf").content for deal in (1, 2, 3)]
    leave_free(world, BETA, 41_000)
    world.move_to(at("2026-03-18 16:30"))
    second = site.api(ISSUER).get("/nettings/1/statement.pdf").content
    assert (verdict(site, first), verdict(site, second)) == (("replaced", "NS-000001-V2"), None)
    assert ("-80" in pdftotext(first), "-50" in pdftotext(second)) == (True, True)
    assert [verdict(site, one) for one in papers] == [
        ("corrected", "D-000001-N"),
        ("annulled", "D-000002-N"),
        None,
    ]


@pytest.mark.rule("PUB-6")
def test_a_regulators_report_is_replaced_once_the_next_version_is_signed(site):
    world, period = site.world, (date(2026, 3, 1), date(2026, 3, 15))
    world.do(OPERATOR, ApproveReport(world.do(OPERATOR, PrepareReport(*period, "Asked for")).id))
    site.sign_reports()
    second = world.do(OPERATOR, PrepareReport(*period, "Asked for again")).id
    assert changes(site) == {"RR-000001": None}
    world.do(OPERATOR, ApproveReport(second))
    site.sign_reports()
    assert changes(site) == {"RR-000001": "replaced", "RR-000002": None}
    assert "replaced by RR-000002" in site.reader(OPERATOR).get("/filings/1").text


@pytest.mark.rule("DOC-1", "DOC-2")
@pytest.mark.parametrize(("deals", "expected"), [(2, {"deal_report"}), (3, {"session_summary"})])
def test_after_a_busy_session_members_get_summaries_and_reports_on_request(site, deals, expected):
    change_rules(world := site.world, ("\n[book]", "\n[book]\nmost_deals_with_reports = 2"))
    open_book(world)
    world.move_to(at("2026-03-19 10:00"))
    for _deal in range(deals):
        order(world, ALPHA, "sell", 1, 100)
        order(world, BUYER, "buy", 1, 100)
    world.move_to(CLOSING.replace(day=19))
    site.sign_reports()
    assert {one["kind"] for one in site.api(BUYER.trader).get("/documents").json()["items"]} == expected
    assert verdict(site, site.api(BUYER.client).get("/deals/2/report.pdf").content) is None
    annul(world, 1)
    assert sorted(filter(None, changes(site, BUYER.trader).values())) == (
        ["annulled"] if deals == 2 else ["corrected"]
    )
