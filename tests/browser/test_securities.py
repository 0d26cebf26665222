import pytest
from playwright.sync_api import expect

from tests.support.securities import ISSUER, add_issuer, admit, holding, open_for_repo
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at


def fill(page, **fields):
    for name, typed in fields.items():
        page.locator(f"#{name}").fill(typed)


def later(site, moment, who, page):
    """A login does not outlast a move of the clock by days."""
    site.world.move_to(at(moment))
    page.context.add_cookies(
        [
            {"name": name, "value": value, "url": site.address}
            for name, value in site.login_cookie(who).items()
        ]
    )


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).first.click()


@pytest.mark.rule("PLC-1", "PLC-3", "PLC-8", "DOC-4")
@pytest.mark.long
def test_a_placement_from_announcement_to_certificate(site, open_page, pdftotext):
    admit(world := site.world, holders={BUYER: 1000})
    add_issuer(world)
    operator, broker, issuer = (
        open_page(site.address, site.login_cookie(who)) for who in (OPERATOR, ALPHA.trader, ISSUER)
    )
    operator.goto("/placements")
    follow(operator, "Announce a placement")
    press(operator, "Go on")
    operator.locator("#account").select_option(BUYER.account)
    fill(operator, volume="1 000", lowest_price="90", highest_price="99")
    press(operator, "Announce a placement")
    expect(operator.locator("h1")).to_contain_text("Awaiting bidding")

    later(site, "2026-03-18 09:15", ALPHA.trader, broker)
    broker.goto("/placements/1/bid")
    fill(broker, price="94,5", quantity="400", price2="94", quantity2="500")
    press(broker, "Place a bid")
    expect(broker.locator("#bids tbody tr")).to_have_count(2)

    later(site, "2026-03-18 11:00", ISSUER, issuer)
    issuer.goto("/desk")
    follow(issuer, "Decide on the bids")
    expect(issuer.locator("#outcome")).to_contain_text("848,000.00")
    issuer.locator("#cut_off").select_option("94.50")
    expect(issuer.locator("#outcome")).to_contain_text("378,000.00")
    expect(issuer.locator("#curve .within")).to_have_count(1)
    press(issuer, "Allot the bids")
    expect(issuer.locator("#flash")).to_have_text("The decision is recorded.")

    world.wait(seconds=1)
    broker.reload()
    broker.locator("#bids").get_by_role("link", name="400").click()
    with broker.expect_download() as download:
        follow(broker, "Exchange certificate")
    text = pdftotext(download.value.path().read_bytes())
    assert all(words in text for words in ("Exchange certificate", ALPHA.name, "KZTEST", "94,50"))
    assert holding(world, ALPHA) == (400, 400)


@pytest.mark.rule("REPO-2", "REPO-6", "REPO-7", "INS-3")
@pytest.mark.long
def test_a_repo_from_offer_to_second_leg(site, open_page):
    open_for_repo(world := site.world, holders={ALPHA: 1001})
    borrower, lender = (open_page(site.address, site.login_cookie(firm.trader)) for firm in (ALPHA, BETA))
    order(world, ALPHA, "sell", 1, 95, instrument="SEC")
    borrower.goto("/terminal/SEC")
    expect(borrower.locator("#asks")).to_contain_text("6.2985")

    borrower.goto("/repos")
    follow(borrower, "Offer a REPO")
    borrower.locator("#to_member").select_option(BETA.member)
    borrower.get_by_label("Borrow money").check()
    fill(borrower, price="931", quantity="1 000", rate_percent="14,25", days="14")
    press(borrower, "Offer a REPO")
    expect(borrower.locator(".tiles")).to_contain_text("936,088.62")
    lender.goto("/desk")
    follow(lender, "Answer the offer")
    follow(lender, "Accept the offer")
    press(lender, "Accept the offer")
    follow(lender, "Both legs of the REPO")
    expect(lender.locator("h1")).to_contain_text("Awaiting the second leg")

    borrower.goto("/repos")
    expect(borrower.locator("tbody")).to_contain_text("Have 936,088.62 free before 30 Mar 2026")
    follow(borrower, "R-000001")
    follow(borrower, "Propose a change")
    fill(borrower, day="2026-03-18")
    press(borrower, "Propose a change")
    expect(borrower.locator("#flash")).to_be_visible()
    lender.reload()
    follow(lender, "Accept the change")
    press(lender, "Accept the change")
    expect(lender.locator(".facts")).to_contain_text("931,726.95")
    later(site, "2026-03-18 11:00", BETA.trader, lender)
    lender.reload()
    expect(lender.locator("h1")).to_contain_text("Repaid")
    assert (world.money(BETA), holding(world, ALPHA)[0]) == (("1000726.95", "0.00"), 1001)
