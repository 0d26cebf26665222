from decimal import Decimal

import pytest
from playwright.sync_api import expect

from tests.support import procurement
from tests.support.terms import MONTHLY, figures
from tests.support.world import BUYER


@pytest.mark.rule("CLR-12", "GEN-10")
def test_the_timeline_follows_the_figures_and_two_editors_keep_each_others_work(site, open_page):
    procurement.drafted(site.world, quantity=Decimal(120))
    buyer, broker = (open_page(site.address, site.login_cookie(who)) for who in (BUYER.client, BUYER.trader))
    for page in (buyer, broker):
        page.goto("/auctions/1/edit")
    expect(buyer.locator("#preview")).to_contain_text("within 5 working days")
    expect(buyer.get_by_label("Pay within")).to_be_hidden()
    buyer.get_by_label("Delivery first.").check()
    for label, value in (
        ("Deliver all within", "360"),
        ("Pay within", "30"),
        ("Number of equal deliveries", "12"),
    ):
        buyer.get_by_label(label).fill(value)
    expect(buyer.locator("#preview tbody tr")).to_have_count(24)
    buyer.get_by_role("button", name="Save the draft").click()
    expect(buyer.locator("#settlement")).to_contain_text("Payment for delivery 12")

    broker.get_by_label("Place of delivery").fill("Astana")
    broker.get_by_role("button", name="Save the draft").click()
    expect(broker.locator(".changes")).to_contain_text("in equal parts")
    expect(broker.get_by_label("Number of equal deliveries")).to_have_value("12")
    broker.get_by_role("button", name="Save the draft").click()
    expect(broker.locator("#flash")).to_be_visible()
    terms = procurement.view(site.world, 1, BUYER.client).terms
    assert (terms.delivery_place, terms.settlement) == (
        "Astana",
        figures(deliveries=MONTHLY, delivery_days=360),
    )
