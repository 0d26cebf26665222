from datetime import date

import pytest
from playwright.sync_api import expect

from tests.support.browsing import step, text_file
from tests.support.derivatives import FUTURE, gain, next_day, open_contracts
from tests.support.world import ALPHA, BETA


@pytest.mark.rule("DER-2")
@pytest.mark.long
def test_a_future_goes_from_an_order_to_the_delivery_of_wheat(site, open_page):
    world = site.world
    open_contracts(world, expires_on=date(2026, 3, 17))

    def logged_in():
        """A login does not outlast the night."""
        return (open_page(site.address, site.login_cookie(firm.trader)) for firm in (ALPHA, BETA))

    buyer, seller = logged_in()
    for page, side, button in ((seller, "Sale", "Sell"), (buyer, "Purchase", "Buy")):
        page.goto(f"/derivatives/{FUTURE}")
        page.locator("main").get_by_role("link", name="Terminal").click()
        page.locator("#ticket").get_by_label(side).check()
        page.get_by_label("Unit price").fill("100")
        page.get_by_label("Quantity").fill("20")
        expect(page.locator("#estimate")).to_contain_text("300.00")
        page.get_by_role("button", name=button, exact=True).click()
        expect(page.locator("#flash")).to_contain_text("Order")
    expect(seller.locator("#own-positions td.figure")).to_have_text(["-20", "100.00", "300.00", "", "0.00"])

    next_day(world, 103)
    buyer, seller = logged_in()
    buyer.goto(f"/terminal/{FUTURE}")
    expect(buyer.locator("#own-positions td.figure").last).to_have_text("60.00")

    next_day(world)
    buyer, seller = logged_in()
    [(deal,)] = world.sql("SELECT id FROM deal WHERE regime = 'futures_delivery'")
    buyer.goto(f"/performance/{deal}")
    step(buyer, "Pay")
    seller.goto(f"/performance/{deal}")
    seller.get_by_role("link", name="Report a delivery").click()
    seller.get_by_label("Delivery papers").set_input_files(text_file("waybill.txt", b"A waybill"))
    seller.get_by_role("button", name="Report a delivery").click()
    expect(seller.get_by_role("link", name="waybill.txt")).to_be_visible()
    buyer.reload()
    step(buyer, "Confirm the delivery")
    expect(buyer.locator("h1")).to_contain_text("Performed")
    # With its variation margin, each side has dealt at the price of its order.
    assert (gain(world, ALPHA), gain(world, BETA)) == (-2000, 2000)
