"""A newcomer does each job of the sandbox's front page by its hints. The purchase has a file of its own."""

from zipfile import ZipFile

import pytest
from playwright.sync_api import expect

from tests.support.browsing import press, step
from tests.support.processes import running

pytestmark = pytest.mark.long


@pytest.fixture
def start(open_page, sandbox_folder):
    with running("demo", "--data", sandbox_folder, "--no-bots") as address:

        def start_tour(title, **options):
            page = open_page(address, **options)
            page.goto("/")
            press(page, title)
            return page

        yield start_tour


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value.path()


def test_the_first_tour_is_a_tender_of_twelve_lots(start):
    page = start("Run a tender")
    page.get_by_label("File").set_input_files(downloaded(page, "Download a sample plan"))
    for button in ("Preview", "Add to the plan", "Next step"):
        press(page, button)
    page.get_by_label("Tick all").check()
    press(page, "Draft a purchase")
    expect(page.locator("#purchase tbody tr")).to_have_count(12)
    for button in ("Next step", "File the purchase", "Next step", "Announce the purchase", "Next step"):
        press(page, button)
    for choice in page.locator(".applicant select").all():
        choice.select_option("admit")
    for button in ("Record my votes", "Next step"):
        press(page, button)
    step(page, "File the admitted lists")
    press(page, "Next step")
    page.get_by_label("Uphold").check()
    page.get_by_label("Reasons").fill("It was filed")
    for button in ("Decide on the complaint", "Next step"):
        press(page, button)
    expect(page.get_by_role("link", name="Bidding room")).to_have_count(11)
    for button in ("Next step", "Accept the winners", "Next step"):
        press(page, button)
    page.get_by_label("Reason").fill("It has refused")
    for button in ("Confirm that", "Next step", "Offer the lot", "Next step"):
        press(page, button)
    step(page, "Put the lots in one contract")
    press(page, "Next step")
    expect(page.locator("h1")).to_have_text("The buyer's report")


def test_a_broker_finds_three_lots_applies_once_and_bids_from_the_console(start):
    page = start("Bid for many lots at once", viewport={"width": 360, "height": 700})
    expect(page.locator("tbody tr")).to_have_count(3)
    press(page, "Next step")
    page.locator("#all-lots").check()
    expect(page.locator("#total")).to_have_text("299,200.00")
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.locator("#flash")).to_be_visible()
    press(page, "Next step")
    first = page.locator(".lot", has_text="Steel pipes, 57 mm")
    first.get_by_role("textbox").fill("8 700 000")
    first.get_by_role("button", name="Review").click()
    first.get_by_role("button", name="Confirm the bid").click()
    expect(first).to_contain_text("You lead")
    press(page, "Next step")
    expect(page.locator("tbody tr").first).to_contain_text("8,700,000.00")


def test_a_supplier_qualifies_and_bids(start):
    page = start("Qualify and bid")
    page.get_by_role("link", name="Apply to take part").click()
    page.locator("#papers").set_input_files(__file__)
    press(page, "Apply to take part")
    press(page, "Act as: Buyer")
    while page.get_by_role("link", name="Admit", exact=True).count():
        page.get_by_role("link", name="Admit", exact=True).first.click()
        press(page, "Admit the applicant")
    for button in (
        "Act as: Buyer's broker",
        "File the admitted list",
        "Act as: Supplier's broker",
    ):
        press(page, button)
    for button in ("Place the deposit", "Skip to"):
        press(page, button)
    expect(page.locator("#guide")).to_contain_text("bids against the rivals")


def test_a_broker_buys_and_pays(start):
    page = start("Trade in the terminal")
    page.locator("#asks button").last.click()
    page.get_by_role("button", name="Buy", exact=True).click()
    expect(page.locator("#flash")).to_contain_text("Filled")
    press(page, "Next step")
    expect(page.locator("tbody tr").first).to_contain_text("Soft wheat")
    press(page, "Next step")
    page.locator("tbody a").first.click()
    expect(page.locator("h1")).to_contain_text("Soft wheat")
    step(page, "Pay")
    press(page, "End the tour")
    expect(page.locator("#tour")).to_have_count(0)


def test_an_officer_clears_the_day(start):
    page = start("Clear a day")
    page.get_by_label("File").first.set_input_files(downloaded(page, "Download a sample statement"))
    for button in ("Preview", "Post the statement", "Next step"):
        press(page, button)
    step(page, "Approve the withdrawal")
    press(page, "Next step")
    step(page, "Close the day")
    expect(page.locator("#flash")).to_have_text("The day is closed.")


def test_a_bond_is_placed_and_no_step_can_be_left_out(start):
    page = start("Place a bond")
    press(page, "Next step")
    expect(page.locator("#flash")).to_have_text("Finish this step first.")
    for button in ("Announce a placement", "Next step"):
        press(page, button)
    page.locator("#price").fill("99")
    page.locator("#quantity").fill("500")
    for button in ("Place a bid", "Next step", "Allot the bids", "Next step"):
        press(page, button)
    expect(page.locator("h1")).to_contain_text("Settled")


def test_the_quarter_is_filed_and_the_results_are_checked_on_a_phone(start):
    page = start("File the quarter")
    press(page, "Approve and sign")
    page.get_by_role("link", name="Mark as filed").click(timeout=60_000)
    page.locator("#note").fill("By hand")
    press(page, "Mark as filed")
    # A script sends that form, and its own navigation would overtake the next one.
    expect(page.locator("#note")).to_have_count(0)
    press(page, "Next step")
    expect(page.locator("tbody").first).to_contain_text("Filed")

    page = start("Read the results", viewport={"width": 360, "height": 700})
    signed = downloaded(page, "Signed PDF")
    press(page, "Next step")
    page.get_by_label("Signed PDF").set_input_files(signed)
    press(page, "Check")
    expect(page.locator(".note.good")).to_be_visible()


def test_a_contract_is_signed_with_the_test_key_and_its_signature_is_checked(start, tmp_path):
    page = start("Sign with a national key")
    page.get_by_role("button", name="Use the sandbox's test key").click()
    expect(page.locator("#flash")).to_contain_text("and counts", timeout=60_000)
    press(page, "Next step")
    with ZipFile(downloaded(page, "Download with all signatures")) as archive:
        signature = archive.extract("signature-1.cms", tmp_path)
    press(page, "Next step")
    page.locator("input[type=file]").first.set_input_files(signature)
    page.locator("main form:has(input[type=file]) button.primary").click()
    expect(page.get_by_role("main")).to_contain_text("Example Water Utility", timeout=30_000)
