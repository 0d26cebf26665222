import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from clearing.credits import CreditAccount
from core.reference.members.secrets import password_secret
from core.reference.members.users import ResetPassword
from tests.support.oversight import JUDGES, SECRETARY, add_tribunal
from tests.support.performance import book_deal, pay
from tests.support.securities import total
from tests.support.trading import change_rules, trade_from_ten
from tests.support.world import ALPHA, BUYER, OPERATOR, at

PASSWORD, FILE = "a long password", {"name": "paper.txt", "mimeType": "text/plain", "buffer": b"A paper"}


def send(page, name, fields=None, link=True):
    """Follows a link to its form, fills that in by its labels, and sends it."""
    if link:
        page.get_by_role("link", name=name, exact=True).click()
    for label, value in (fields or {}).items():
        control = page.locator("#form").get_by_label(re.compile(rf"^\s*{label}")).first
        if value is True:
            control.check()
        elif isinstance(value, dict):
            control.set_input_files(value)
        elif control.evaluate("one => one.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
    with page.expect_navigation():
        page.locator("#form").get_by_role("button", name=name).click()


def log_in(page, login):
    page.goto("/login")
    send(page, "Log in", {"Login": login, "Password": PASSWORD}, link=False)
    return page


@pytest.mark.rule("MEM-1", "MEM-3", "MEM-4")
@pytest.mark.long
def test_from_an_application_to_the_new_members_first_signed_order(site, open_page):
    world = site.world
    change_rules(world, ("signed_orders = false", "signed_orders = true"))
    trade_from_ten(world)
    admin, operator = open_page(site.address), open_page(site.address, site.login_cookie(OPERATOR))
    admin.goto("/participants")
    company = {
        "Company name": "New Brokers",
        "Tax number": "961141000023",
        "Address": "2 New Street",
        "Contacts": "new@example.com",
    }
    papers = dict.fromkeys(
        ("Certificate of registration", "Charter", "Licence", "Receipt", "Clearing agreement"), FILE
    )
    send(
        admin,
        "Apply for membership",
        company | papers | {"Full name": "New Admin", "Login": "new.admin", "New password": PASSWORD},
    )
    expect(admin.locator("h1")).to_contain_text("Awaiting a decision")

    operator.goto("/desk")
    operator.get_by_role("link", name="Decide on the application").click()
    send(operator, "Admit the applicant", {"Code": "NEW"})
    admin.reload()
    with admin.expect_download() as download:
        admin.get_by_role("link", name="Download the decision").click()
    assert download.value.path().read_bytes().startswith(b"%PDF")

    log_in(admin, "new.admin").get_by_role("link", name="Import clients").click()
    table = "Наименование;БИН;Адрес\nТОО Первый;51140000133;Алматы\nТОО Второй;123;Астана\n".encode("cp1251")
    admin.get_by_label("CSV or XLSX file").set_input_files(FILE | {"name": "clients.csv", "buffer": table})
    admin.get_by_role("button", name="Preview").click()
    expect(admin.locator("tbody tr")).to_contain_text(["051140000133", "MEM-8"])
    admin.get_by_role("button", name="Import clients").click()
    expect(admin.locator("#flash")).to_have_text("Clients registered: 1.")
    admin.goto("/desk")
    user = {
        "Full name": "New Trader",
        "Role": "trader",
        "Company": "NEW",
        "Login": "new.trader",
        "New password": PASSWORD,
    }
    send(admin, "Create a user", user | {"Authority until": "2027-01-01"})
    world.do(OPERATOR, CreditAccount("NEW-0001", Decimal(1000), "Collateral"))

    trader = log_in(open_page(site.address), "new.trader")
    for expected in ("only signed orders", "In the book"):
        trader.goto("/terminal")
        trader.get_by_label("Unit price").fill("99,5")
        trader.keyboard.press("Enter")
        expect(trader.locator("main")).to_contain_text(expected)
        trader.goto("/profile/order-keys/new")
        trader.get_by_role("button", name="Make a key").click()
        expect(trader.get_by_label("Public key")).not_to_be_empty()
        send(
            trader,
            "Register a key for orders",
            {"What it is for": "Desk", "Your password": PASSWORD},
            link=False,
        )
    trader.goto("/orders/1")
    expect(trader.locator("main")).to_contain_text("birzha-order|NEW-0001|WHEAT|buy|limit|99.5||1|")


@pytest.mark.rule("ARB-2", "ARB-3")
@pytest.mark.long
def test_from_a_failed_delivery_through_a_claim_to_an_award_that_moves_the_collateral(site, open_page):
    world, deal = site.world, book_deal(site.world)
    world.do(OPERATOR, ResetPassword(add_tribunal(world)[0], password_secret(PASSWORD)))
    before = total(world, BUYER)
    pay(world, deal, "300.03")

    def page_of(who, path="/cases/1"):
        page = open_page(site.address, site.login_cookie(who))
        page.goto(path)
        return page

    world.move_to(at("2026-04-10 09:00"))
    send(
        page_of(BUYER.client, f"/deals/{deal}"), "Give notice of a dispute", {"Statement": "Nothing has come"}
    )
    world.move_to(at("2026-04-21 09:00"))
    buyer, seller, secretary = page_of(BUYER.client), page_of(ALPHA.client), page_of(SECRETARY, "/desk")
    send(
        buyer,
        "Bring the claim",
        {"Statement": "We claim", "Evidence": FILE, "Written arbitration agreement": FILE},
    )
    expect(buyer.locator("table")).to_contain_text("Payment made")
    seller.reload()
    send(seller, "Respond to the claim", {"Statement": "The harvest failed"})
    secretary.reload()
    secretary.get_by_role("link", name="Appoint the panel").click()
    send(secretary, "Appoint the panel", {"User judge1": True})
    for party in (buyer, seller):
        party.reload()
        send(party, "Accept the panel")
    secretary.reload()
    send(secretary, "Call the hearing", {"Date": "2026-04-21", "Time": "10:00", "Place": "Room 1"})
    world.wait(hours=1)
    judge = page_of(JUDGES[0])
    send(judge, "Record the hearing", {"Minutes": "Both were heard"})
    send(judge, "Draft the award", {"Reasons": "The seller did not deliver", "The seller's collateral": True})
    send(judge, "Sign the award", {"Your password": PASSWORD})
    with judge.expect_download():
        judge.get_by_role("link", name="Download the decision").click()
    buyer.reload()
    expect(buyer.locator("h1")).to_contain_text("Award carried out")
    assert (total(world, BUYER) - before, world.money(BUYER)[1]) == (Decimal("3.03"), "0.00")
