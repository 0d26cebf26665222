import pytest
from playwright.sync_api import expect

from app.demo.cast import BANK_IBAN
from tests.support.bank import entry, one_c, open_bank
from tests.support.browsing import press, step, text_file
from tests.support.performance import voice_deal
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, CLEARING


def post_statement(officer, content):
    officer.goto("/bank/statements/new")
    officer.locator("input[type=file]").set_input_files(text_file("statement.txt", content))
    officer.locator("#form button").click()
    officer.get_by_role("button", name="Post the statement").click()
    expect(officer.locator("h1")).to_contain_text("Posted")


@pytest.mark.rule("CLR-2", "CLR-3", "CLR-4")
@pytest.mark.long
def test_money_comes_by_statement_pays_for_a_deal_and_is_withdrawn(site, open_page):
    world = open_bank(site.world)
    open_book(world)
    deal = voice_deal(world, "100", 15_000)
    logins = (CLEARING, BUYER.client, ALPHA.client)
    officer, buyer, seller = (open_page(site.address, site.login_cookie(who)) for who in logins)
    post_statement(officer, one_c(entry("500000", f"Счёт {BUYER.account}", document="7")))

    buyer.goto(f"/performance/{deal}")
    step(buyer, "Pay")
    expect(buyer.locator("#flash")).to_have_text("The step is recorded.")
    seller.goto("/desk")
    seller.get_by_role("link", name="Report a delivery").click()
    seller.get_by_role("link", name="Report a delivery").click()
    seller.get_by_label("Delivery papers").set_input_files(text_file("waybill.txt", b"A waybill"))
    seller.get_by_role("button", name="Report a delivery").click()
    expect(seller.get_by_role("link", name="waybill.txt")).to_be_visible()
    buyer.reload()
    step(buyer, "Confirm the delivery")
    expect(buyer.locator("h1")).to_contain_text("Performed")

    seller.goto("/withdrawals/new")
    seller.get_by_label("Amount").fill("2 500 000,00")
    seller.get_by_role("button", name="Request a withdrawal").click()
    expect(seller.locator("h1")).to_contain_text("Awaits approval")
    officer.goto("/withdrawals/1")
    step(officer, "Approve the withdrawal")
    step(officer, "Export payment orders")
    with officer.expect_download() as download:
        officer.get_by_role("link", name="XML").click()
    assert b"2500000.00" in download.value.path().read_bytes()
    post_statement(officer, one_c(entry("-2500000", "W-000001", document="1"), opening="500000"))
    seller.reload()
    expect(seller.locator("h1")).to_contain_text("Paid")
    assert world.money(BUYER) == world.money(ALPHA) == ("0.00", "0.00")


@pytest.mark.rule("CLR-14")
@pytest.mark.long
def test_an_officer_maps_a_table_and_posts_it(site, open_page):
    world = open_bank(site.world)
    rows = (f"16.03.2026;{amount};{stage};{ALPHA.account}" for amount, stage in ((5, "Готов"), (9, "Ждёт")))
    content = "\n".join((f"Счёт {BANK_IBAN}", "Дата;Сумма;Этап;Назначение", *rows)).encode()
    officer = open_page(site.address, site.login_cookie(CLEARING))
    officer.goto("/bank/statements/new")
    officer.locator("input[type=file]").set_input_files(text_file("export.csv", content))
    press(officer, "Preview")
    for choices in ({"Этап": "Status"}, {"Готов": "Booked by the bank", "Ждёт": "Not booked: leave out"}):
        for name, label in choices.items():
            officer.get_by_label(name, exact=True).select_option(label=label)
        press(officer, "Show the result")
    expect(officer.get_by_role("region", name="The change to each account")).to_contain_text("5.00")
    press(officer, "Confirm the mapping")
    press(officer, "Post the statement")
    expect(officer.locator("h1")).to_contain_text("Posted")
    assert world.money(ALPHA)[0] == "1000005.00"
