from concurrent.futures import ThreadPoolExecutor

import pytest
from playwright.sync_api import expect

from core.base.access import Role
from reporting.regulator.form import IssueReport
from tests.support.outsiders import PASSWORD, give_password, identity
from tests.support.performance import voice_deal
from tests.support.reporting import annul, issue
from tests.support.trading import open_book, order
from tests.support.world import ALPHA, BUYER, OPERATOR, at


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=True).click()
    return download.value.path().read_bytes()


def attach(page, name, content):
    page.locator("#file").set_input_files({"name": name, "mimeType": "application/pdf", "buffer": content})


def in_thread(function, *arguments):
    """Playwright's event loop runs in this one, and signing needs its own."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(function, *arguments).result()


@pytest.mark.rule("PUB-1", "PUB-4")
def test_a_visitor_on_a_phone_without_scripts_reads_and_checks_the_results(site, open_page):
    world = site.world
    open_book(world)
    for price in ("100", "102"):
        order(world, ALPHA, "sell", 1, price)
        order(world, BUYER, "buy", 1, price)
    world.move_to(at("2026-03-18 09:00"))
    annul(world, 2)
    page = open_page(site.address, viewport={"width": 360, "height": 700}, java_script_enabled=False)

    def fits():
        return (
            page.locator("main").bounding_box()["width"]
            == page.evaluate("document.documentElement.scrollWidth")
            == 360
        )

    page.goto("/")
    assert fits()
    page.get_by_role("link", name="Results of 17 Mar 2026").click()
    expect(page.locator("main")).to_contain_text("There were no deals on 17 Mar 2026.")
    page.get_by_role("link", name="16", exact=True).click()
    expect(page.locator("#versions")).to_contain_text("Annulled: D-000002.")
    page.get_by_role("link", name="Version 1").click()
    expect(page.locator(".tiles")).to_contain_text("202.00")
    assert fits()
    pdf = downloaded(page, "Signed PDF")
    page.get_by_role("link", name="Wheat").click()
    expect(page.locator("svg.chart circle")).to_have_count(1)
    assert fits()
    page.goto("/verify")
    attach(page, "results.pdf", pdf)
    page.get_by_role("button", name="Check").click()
    expect(page.locator("#verdict")).to_contain_text("Issued as R-20260316-1")


@pytest.mark.rule("DOC-3", "DOC-5")
@pytest.mark.long
def test_a_contract_gets_three_signatures(site, open_page):
    open_book(site.world)
    deal, own = voice_deal(site.world), identity("Seller's Own")
    give_password(site.world, BUYER.client, ALPHA.client)
    buyer, seller = (open_page(site.address, site.login_cookie(firm.client)) for firm in (BUYER, ALPHA))
    buyer.goto(f"/deals/{deal}")
    buyer.get_by_role("link", name="Exchange contract").click()
    buyer.get_by_role("link", name="Sign the contract").click()
    buyer.get_by_label("Your password").fill(PASSWORD)
    buyer.get_by_role("button", name="Sign the contract").click()
    expect(buyer.locator(".timeline .done")).to_have_count(1)

    seller.goto("/profile/certificates/new")
    attach(seller, "own.pem", own.pem)
    seller.get_by_label("Your password").fill(PASSWORD)
    seller.get_by_role("button", name="Register a certificate").click()
    expect(seller.locator("main")).to_contain_text("Seller's Own")
    seller.goto("/desk")
    seller.get_by_role("link", name="Sign the contract").click()
    signed = own.sign(downloaded(seller, "Download the PDF"), "Seller")
    seller.get_by_role("link", name="Upload the signed file").click()
    attach(seller, "signed.pdf", signed)
    seller.get_by_role("button", name="Upload the signed file").click()
    expect(seller.locator(".timeline .done")).to_have_count(2)
    in_thread(site.sign_reports)
    expect(seller.locator(".timeline .done")).to_have_count(3)

    pdf = downloaded(seller, "Download the PDF")
    buyer.goto("/verify")
    attach(buyer, "contract.pdf", pdf)
    buyer.get_by_role("button", name="Check").click()
    expect(buyer.locator("#verdict")).to_contain_text("genuine and unchanged")
    expect(buyer.get_by_text("Signed by", exact=True)).to_have_count(3)


@pytest.mark.rule("PUB-5", "PUB-6", "PUB-7")
@pytest.mark.long
def test_the_quarter_is_reviewed_and_filed_and_the_regulator_reads_it(site, open_page):
    world = site.world
    open_book(world)
    voice_deal(world)
    world.add_user("inspector", Role.REGULATOR)
    world.move_to(at("2026-04-01 10:00"))
    operator, regulator = (open_page(site.address, site.login_cookie(who)) for who in (OPERATOR, "inspector"))
    operator.goto("/desk")
    operator.get_by_role("link", name="Review the report").click()
    expect(operator.locator("main")).to_contain_text(BUYER.name)
    operator.get_by_role("button", name="Approve and sign").click()
    expect(operator.locator("#flash")).to_have_text("The report is approved.")
    in_thread(issue, world, IssueReport(1))
    assert downloaded(operator, "XLSX").startswith(b"PK")
    operator.get_by_role("link", name="Mark as filed").click()
    operator.get_by_label("How it was filed").fill("Incoming 17")
    operator.get_by_role("button", name="Mark as filed").click()
    expect(operator.locator(".timeline .done")).to_have_count(4)

    regulator.goto("/desk")
    regulator.get_by_role("link", name="Open orders").click()
    expect(regulator.locator(".empty")).to_be_visible()
    order(world, ALPHA, "sell", 1, "100")
    expect(regulator.locator("#live tbody")).to_contain_text(ALPHA.name)
    regulator.get_by_role("link", name="Reports to the regulator").click()
    regulator.get_by_role("link", name="RR-000001").click()
    assert downloaded(regulator, "Signed PDF").startswith(b"%PDF")
