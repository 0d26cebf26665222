"""The main pages are accessible and fit a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support.processes import running

PUBLIC = (
    "/",
    "/auctions",
    "/auctions/1",
    "/auctions/1/outcome",
    "/results",
    "/results/deals",
    "/news",
    "/tariff",
    "/verify",
    "/calendar",
    "/rulebooks",
    "/instruments/WHEAT3",
    "/securities/GOV-BOND3",
    "/placements/1",
    "/derivatives/WHEAT3-F",
    "/participants",
    "/apply",
    "/rules",
)
PRIVATE = (
    "/desk",
    "/requests/new",
    "/auctions/14",
    "/auctions/10/room",
    "/terminal/WHEAT3",
    "/negotiations",
    "/performance",
    "/invoices",
    "/receipts",
    "/withdrawals",
    "/accounts/ALFA-0001",
    "/inbox",
    "/repos",
    "/repo-book",
    "/positions",
    "/cases/1",
    "/option-register/GRAIN-OC",
)


@pytest.mark.long
def test_the_main_pages_have_no_serious_finding_and_do_not_scroll_sideways(open_page, sandbox_folder):
    with running("demo", "--data", sandbox_folder, "--no-bots") as address:
        page = open_page(address, locale="ru", viewport={"width": 360, "height": 700})
        page.goto("/")
        page.get_by_role("button", name="Брокер покупателя").click()
        records = []
        for path in ("/deals", "/negotiations", "/performance"):
            page.goto(path)
            records.append(page.locator(f"tbody a[href^='{path}/']").first.get_attribute("href"))
        for path in (*PUBLIC, *PRIVATE, *records):
            assert page.goto(path).status == 200, path
            assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
            found = Axe().run(page).response["violations"]
            serious = [
                (one["id"], one["nodes"][0]["html"])
                for one in found
                if one["impact"] in ("serious", "critical")
            ]
            assert serious == [], path
        page.goto("/schema")
        expect(page.get_by_text("Place a bid, which cannot be withdrawn")).to_be_visible()
