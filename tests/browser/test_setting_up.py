import os
from datetime import UTC, datetime

import pyotp
import pytest
from playwright.sync_api import expect

from tests.support.messages import ROOT
from tests.support.processes import SHIFTED, birzha, running
from tests.support.trading import OPENING
from tests.support.world import IBAN, tax_id

PASSWORD = "the operator's password"


def fill_in(page, button, fields):
    for label, value in fields.items():
        control = page.locator("#form").get_by_label(label).first
        is_list = control.evaluate("control => control.tagName") == "SELECT"
        control.select_option(label=value) if is_list else control.fill(value)
    page.locator("#form").get_by_role("button", name=button).click()


@pytest.mark.rule("MEM-2", "MEM-3", "MEM-8")
@pytest.mark.long
@pytest.mark.usefixtures("empty_database")
def test_an_empty_exchange_comes_to_its_first_deal_by_the_manual(open_page, tmp_path):
    shift = OPENING - datetime.now(UTC)
    settings = os.environ | {
        "BIRZHA_OPERATOR_PASSWORD": PASSWORD,
        "SHIFT_SECONDS": str(shift.total_seconds()),
    }
    birzha("init", "--data", tmp_path, program=SHIFTED, env=settings, cwd=ROOT)
    with running("serve", "--data", tmp_path, program=SHIFTED, env=settings, cwd=ROOT) as address:
        page = open_page(address)
        page.goto("/desk")
        fill_in(page, "Log in", {"Login": "operator", "Password": PASSWORD})
        fill_in(page, "Log in", {"Code": pyotp.TOTP(page.locator("#secret").inner_text()).now()})
        page.locator("#setup-members").get_by_role("link", name="Register a member").click()
        company = {"Company name": "First Brokers", "Tax number": "090840000907", "Address": "1 Test Street"}
        fill_in(page, "Register a member", company | {"Code": "first"})
        expect(page.locator("#tax_id-about")).to_contain_text("The check digit")
        expect(page.get_by_label("Tax number")).to_be_focused()
        fill_in(page, "Register a member", {"Tax number": tax_id(1)})

        page.get_by_role("link", name="Register a client").click()
        fill_in(
            page,
            "Register a client",
            company | {"Company name": "Mill", "Tax number": tax_id(2), "IBAN": IBAN},
        )
        page.get_by_role("link", name="Credit the account").click()
        fill_in(page, "Credit the account", {"Amount": "1 500,5", "Reason": "Payment order 1"})
        expect(page.locator(".tiles")).to_contain_text("1,500.50")

        page.get_by_role("link", name="Create a user").click()
        trader = {
            "Full name": "First Trader",
            "Role": "Trader",
            "Login": "first.trader",
            "New password": PASSWORD,
        }
        fill_in(page, "Create a user", trader)
        expect(page.locator("#account-about")).to_contain_text("Choose the member")
        more = {
            "Company": "First Brokers (FIRST)",
            "New password": PASSWORD,
            "Authority until": "2027-01-01",
        }
        fill_in(page, "Create a user", more)
        expect(page.locator("#flash")).to_have_text("The user is created.")

        page.goto("/desk")
        second = {
            "Full name": "Second Trader",
            "Login": "second.trader",
            "Company": "Second Brokers (SECOND)",
        }
        for step, fields in {
            "Register a member": company
            | {"Company name": "Second Brokers", "Tax number": tax_id(3), "Code": "second"},
            "Register a client": company | {"Company name": "Farm", "Tax number": tax_id(4)},
            "Credit the account": {"Amount": "1000", "Reason": "Payment order 2"},
            "Create a user": trader | more | second,
        }.items():
            page.get_by_role("link", name=step).first.click()
            fill_in(page, step, fields)
        page.goto("/desk")
        page.get_by_role("link", name="List a commodity").first.click()
        goods = {"Code": "WHEAT", "Name of the goods": "Wheat", "Quality": "Class 3", "Unit": "t"}
        terms = {"Delivery basis": "EXW", "Note on payment": "Prepaid"}
        book = {
            "Smallest delivery lot": "1",
            "Tick": "1",
            "Opening price": "100",
            "Corridor": "20",
            "Price limit": "10",
        }
        fill_in(page, "List a commodity", goods | terms | book)

        for member, side, button, told in (
            ("first", "Purchase", "Buy", "In the book"),
            ("second", "Sale", "Sell", "Filled"),
        ):
            page.get_by_role("button", name="Log out").click()
            page.get_by_role("link", name="Log in").click()
            fill_in(page, "Log in", {"Login": f"{member}.trader", "Password": PASSWORD})
            page.get_by_role("link", name="Trade", exact=True).click()
            page.get_by_label("On behalf of").select_option(f"{member.upper()}-0001")
            page.locator("#ticket").get_by_label(side).check()
            page.get_by_label("Unit price").fill("100")
            page.get_by_label("Quantity").fill("2")
            page.get_by_role("button", name=button, exact=True).click()
            expect(page.locator("#flash")).to_contain_text(told)
        page.goto("/deals")
        expect(page.locator("tbody")).to_contain_text("200.00")
