"""A broker's day in the browser: many lots in one form, the console by keyboard, a phone, the terminal."""

import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from auctions.brokerage.applying import ApplyToLots
from auctions.procurement.bids import AcceptBid, SetFloor
from auctions.procurement.terms import Visibility
from clearing.credits import CreditAccount
from core.reference.instruments.listing import ListInstrument
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from tests.support import crowds, procurement
from tests.support.browsing import press, text_file
from tests.support.procurement import bid, view
from tests.support.trading import commodity, open_book, order, second_client
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR

pytestmark = pytest.mark.long
OPEN_TO_ALL = {"qualification": "", "qualification_papers": ""}


@pytest.mark.rule("PRO-8", "PRO-9", "PRO-10", "MEM-11")
def test_a_broker_of_forty_clients_goes_from_a_search_to_its_commission(site, open_page):
    world = site.world
    client = crowds.funded_clients(world, ALPHA, 39, amount=1000)[17]
    terms = {"deposit": Decimal("83.34"), "start_price": Decimal("1234.57"), "extension": True, **OPEN_TO_ALL}
    lots = [
        procurement.announced(
            world,
            lot=f"Трубы {n}",
            visibility=Visibility.SEALED if n == 2 else Visibility.BEST_PRICE,
            **terms,
        )
        for n in range(12)
    ]
    procurement.announced(world, **OPEN_TO_ALL)
    world.do(BETA.trader, ApplyToLots(lots, BETA.account, places_deposit=True))
    admin = open_page(site.address, site.login_cookie(ALPHA.admin))
    admin.goto("/commission/set")
    admin.get_by_label("Rate").fill("0,5")
    admin.locator(f"[value={client}]").check()
    press(admin, "Set the commission")

    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto(f"/papers/new?account={client}")
    page.get_by_label("Paper", exact=True).fill("Licence")
    page.get_by_label("File").set_input_files(text_file("лицензия.txt", b"A licence"))
    press(page, "Store a paper")
    expect(page.locator("#flash")).to_be_visible()
    page.goto("/auctions?search=труба")
    page.get_by_role("link", name="Apply to many lots").click()
    page.get_by_label("On behalf of").select_option(client)
    press(page, "Show the open lots")
    page.locator("#all-lots").check()
    page.get_by_label("Licence").check()
    expect(page.locator("#total")).to_have_text("1,000.08")
    expect(page.locator("#short")).to_have_text("0.08")
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("0.08 is short.")
    world.do(OPERATOR, CreditAccount("ALPHA", Decimal(1), "Paid in"))
    admin.goto("/money-moves/new")
    admin.get_by_label("To the account").select_option(client)
    admin.get_by_label("Amount").fill("0.08")
    admin.get_by_label("Reason").fill("For the deposits")
    press(admin, "Move money")
    page.get_by_role("button", name="Apply", exact=True).click()
    expect(page.locator("#flash")).to_have_text("The application is sent.")
    assert [paper.name for paper in view(world, lots[-1]).applications[-1].papers] == ["лицензия.txt"]

    world.move_to(view(world, lots[0]).timetable.opens_at)
    world.do(ALPHA.trader, SetFloor(lots[1], Decimal(1150)))
    for lot in lots:
        bid(world, lot, BETA, "1200")
    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto("/desk")
    expect(page.locator("#tasks .row")).to_have_count(1)
    page.locator("#tasks").get_by_role("link", name="Bidding console").click()
    first, second, sealed = (page.locator(f"#lot-{lot}") for lot in lots[:3])
    expect(first.get_by_role("textbox")).to_be_focused()
    page.keyboard.type("1 190,01")
    page.keyboard.press("Enter")
    expect(first).to_contain_text("This beats 1,200.00 KZT by 9.99.")
    expect(first.get_by_role("button", name="Confirm the bid")).to_be_focused()
    page.keyboard.press("Enter")
    expect(first).to_contain_text("You lead")
    expect(first.get_by_role("textbox")).to_be_focused()
    page.keyboard.press("ArrowDown")
    page.keyboard.type("1149.99")
    world.wait(minutes=58)
    bid(world, lots[0], BETA, "1180")
    expect(first).to_contain_text("Outbid: rank 2")
    expect(first.get_by_role("timer")).to_have_text(re.compile(r"00:0[67]:\d\d"))
    expect(page).to_have_title(re.compile(r"^\(1\)"))
    page.keyboard.press("Enter")
    expect(second).to_contain_text("This goes past your floor of 1,150.00 KZT.")
    page.keyboard.press("Escape")
    expect(second.get_by_role("textbox")).to_have_value("1 149.99")
    page.keyboard.press("Enter")
    second.get_by_label("I have checked the price").check()
    second.get_by_role("button", name="Confirm the bid").click()
    expect(second).to_contain_text("You lead")
    expect(sealed).not_to_contain_text("1,200.00")

    world.move_to(view(world, lots[1]).timetable.review_ends_at)
    expect(second).to_contain_text("Awaiting acceptance")
    world.do(BUYER.trader, AcceptBid(lots[1], Decimal("1149.99")))
    world.wait(days=1)
    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto(f"/deal-journal?auction={lots[1]}")
    expect(page.locator("tbody")).to_contain_text(
        re.compile(r"A-000002.*1,149\.99.*5\.75.*Buyer Works", re.DOTALL)
    )
    page.goto(f"/accounts/{client}")
    expect(page.locator("tbody tr").first).to_contain_text(
        re.compile(r"The broker's commission.*5\.75", re.DOTALL)
    )
    assert world.exchange.audit() == []


@pytest.mark.rule("PRO-9")
def test_on_a_phone_the_room_is_one_screen_and_a_second_tap_places_nothing(site, open_page):
    world, auction = (
        site.world,
        procurement.opened(site.world, visibility=Visibility.NAMES, lot="Цемент " * 20),
    )
    bid(world, auction, BETA, "900")
    phone = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "locale": "ru-RU"}
    page = open_page(site.address, site.login_cookie(ALPHA.trader), **phone)
    page.clock.install()
    page.goto(f"/auctions/{auction}/room")
    for part in ("[role=timer]", "#best", "#price", "#ticket button"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    page.locator("#price").fill("880,5")
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 1)
    page.locator("#ticket button").tap()
    expect(page.locator("#confirm")).to_be_disabled()
    page.locator("#confirm").tap(force=True)
    page.clock.resume()
    expect(page.locator("#confirm")).to_be_enabled()
    for part in ("[role=timer]", "#best", "#confirm"):
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    assert world.count("auction_bid") == 1
    page.locator("[data-reset]").tap()
    expect(page.locator("#price")).to_have_value("880,50")


@pytest.mark.rule("BOOK-2")
def test_the_terminal_finds_a_book_keeps_its_ticket_and_stays_fresh(site, open_page):
    world, other = site.world, second_client(site.world, ALPHA)
    crowds.do_all(
        world, [(OPERATOR, ListInstrument(f"FUEL{n}", commodity(f"Diesel, grade {n}"))) for n in range(200)]
    )
    open_book(world)
    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto("/terminal")
    page.locator("#chooser summary").click()
    page.get_by_role("searchbox").fill("whea")
    expect(page.locator("#books a:visible")).to_have_text(["WHEAT Wheat"])
    page.keyboard.press("Enter")
    page.wait_for_url("**/WHEAT")
    press(page, "Watch")
    expect(page.locator(".instruments a")).to_have_count(1)

    order(world, other, "sell", 5, 100)
    order(world, BUYER, "buy", 2, 100)
    row = page.locator("#own-money tr", has_text=other.name)
    expect(row).to_contain_text(re.compile("[-−]2"))
    world.do(OPERATOR, CreditAccount("ALPHA", Decimal(777), "Paid in"))
    expect(page.locator("#own-money")).to_contain_text("777.00")
    page.get_by_role("link", name="Amend").click()
    page.get_by_label("New remainder").fill("1")
    press(page, "Amend the order")
    expect(page.get_by_label("On behalf of")).to_have_value(other.account)
    expect(page.locator("[name=side][value=sell]")).to_be_checked()

    world.do(OPERATOR, HaltTrading("News is awaited", "WHEAT"))
    page.locator("#price").fill("100")
    page.locator("#ticket .send").click()
    expect(page.locator("#ticket > .note.bad")).to_contain_text("halted")
    world.do(OPERATOR, ResumeTrading("The news is out", "WHEAT"))
    expect(page.locator("#ticket")).not_to_contain_text("halted")
    expect(page.locator("#halt")).to_be_hidden()
