import pytest
from playwright.sync_api import expect

from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA


@pytest.mark.rule("DIR-1", "DIR-2")
@pytest.mark.long
def test_a_quote_is_answered_countered_and_accepted(site, open_page):
    open_book(site.world)
    seller, buyer = (open_page(site.address, site.login_cookie(firm.trader)) for firm in (ALPHA, BETA))
    seller.goto("/quotes/new")
    seller.get_by_label("Sale").check()
    seller.get_by_label("Unit price").fill("105")
    seller.get_by_label("Quantity").fill("40")
    seller.get_by_role("button", name="Show a quote").click()

    buyer.goto("/negotiations")
    buyer.get_by_role("link", name="Answer with an offer").click()
    expect(buyer.get_by_label("Purchase")).to_be_checked()
    buyer.get_by_label("Unit price").fill("101")
    buyer.get_by_role("button", name="Make an offer").click()
    expect(buyer.locator("#live")).to_contain_text("ALPHA Brokers is to answer")

    expect(seller.locator("#live")).to_contain_text("Your move")
    seller.locator("#live tbody a").click()
    seller.get_by_role("link", name="Make a counter-offer").click()
    seller.get_by_label("Unit price").fill("103,5")
    seller.get_by_role("button", name="Make a counter-offer").click()

    buyer.get_by_role("link", name="Accept the offer").click()
    expect(buyer.locator(".facts")).to_contain_text("Purchase")
    expect(buyer.locator(".facts")).to_contain_text("4,140.00")
    buyer.get_by_role("button", name="Accept the offer").click()
    expect(buyer.locator("#flash")).to_have_text("The deal is made.")
    expect(seller.locator("h1")).to_contain_text("Deal made")
    expect(seller.locator("#history strong")).to_have_text(["Offer accepted", "Counter-offer", "Offer"])
