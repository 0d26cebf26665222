import re

import pytest
from playwright.sync_api import expect

from tests.support.browsing import press
from tests.support.processes import birzha, running


def paper(name):
    return {"name": name, "mimeType": "text/plain", "buffer": b"A fictional paper"}


def place_bid(page, price):
    page.get_by_label("Your price for the whole lot").fill(price)
    press(page, "Review the bid")
    expect(page.locator("#ticket")).to_contain_text("A bid cannot be withdrawn.")
    press(page, "Confirm the bid")
    expect(page.locator("#flash")).to_contain_text("is placed")


@pytest.mark.rule("PRO-1", "PRO-2", "PRO-5", "PRO-7", "PRO-8", "PRO-9", "PRO-12", "PRO-13", "DOC-1", "DOC-5")
@pytest.mark.long
def test_a_newcomer_follows_the_hints_from_request_to_verified_report(open_page, sandbox_folder, tmp_path):
    with running("demo", "--data", sandbox_folder) as address:
        page = open_page(address)
        page.goto("/")
        press(page, "Start a purchase")
        page.get_by_label("Draft contract (optional)", exact=True).set_input_files(paper("contract.txt"))
        page.get_by_label("Deposit").fill("240,000")
        press(page, "Save the draft")
        page.get_by_label("The whole number 240000").check()
        press(page, "Save the draft")
        expect(page.get_by_role("link", name="contract.txt")).to_be_visible()
        auction = page.url

        press(page, "Act as: Buyer's broker")
        press(page, "File the request")
        press(page, "Act as: Operator")
        press(page, "Announce the auction")
        press(page, "Act as: Supplier")
        page.locator("#papers").set_input_files(paper("our-reference.txt"))
        press(page, "Apply to take part")
        press(page, "Act as: Buyer")
        expect(page.get_by_role("link", name="Decide on the applications")).to_be_visible()
        admit = page.get_by_role("link", name="Admit", exact=True)
        for _attempt in range(100):
            page.reload()
            if admit.count() == 4:
                break
            page.wait_for_timeout(300)
        for left in range(4, 0, -1):
            expect(admit).to_have_count(left)
            admit.first.click()
            press(page, "Admit the applicant")
        press(page, "Act as: Buyer's broker")
        press(page, "File the admitted list")
        press(page, "Act as: Supplier's broker")
        press(page, "Place the deposit")
        press(page, "Skip to")

        page.get_by_role("link", name="Place a bid").click()
        expect(page.locator("#best")).to_contain_text(re.compile(r"23,\d{3},\d{3}\.00"))
        place_bid(page, "21 500 000,00")
        expect(page.locator("#rank")).to_have_text("1")
        press(page, "Skip to")
        expect(page.get_by_role("heading", level=1)).to_contain_text("Bids under review")
        press(page, "Skip to")
        press(page, "Act as: Buyer's broker")
        expect(page.locator("#form")).to_contain_text("Sample Steppe Supplies")
        press(page, "Accept the winning bid")

        with page.expect_download() as download:
            page.get_by_role("link", name="Download the PDF").click()
        download.value.save_as(report := tmp_path / "report.pdf")
        (changed := tmp_path / "changed.pdf").write_bytes(report.read_bytes().replace(b"/Type", b"/Typo", 1))

        visitor = open_page(address, java_script_enabled=False, viewport={"width": 375, "height": 700})
        visitor.goto(f"{auction}/outcome")
        expect(visitor.locator("#gain")).to_contain_text("2,500,000.00")
        visitor.goto("/verify")
        for file, verdict in ((report, "genuine and unchanged"), (changed, "Do not rely on this file")):
            visitor.get_by_label("Signed PDF").set_input_files(file)
            press(visitor, "Check")
            expect(visitor.locator("#verdict")).to_contain_text(verdict)
    assert birzha("verify", report, "--trust", sandbox_folder / "keys" / "ca.pem").returncode == 0
    assert birzha("audit", "--data", sandbox_folder).returncode == 0
