import pytest
from playwright.sync_api import expect

from core.reference.sessions.halts import HaltTrading
from tests.support.trading import CLOSING, WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, OPERATOR


@pytest.fixture
def terminal(site, open_page):
    open_book(site.world)
    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto("/terminal")
    return page


def levels(page, side):
    return page.locator(f"#{side} tr:has(button:visible) td")


@pytest.mark.rule("BOOK-1", "BOOK-2", "BOOK-6", "BOOK-8")
def test_a_trader_takes_a_price_from_the_book_then_amends_and_cancels(site, terminal):
    page, world = terminal, site.world
    order(world, BETA, "sell", 5, "101")
    order(world, BETA, "sell", 7, "102.50")
    expect(levels(page, "asks")).to_have_text(["102.50", "7", "101.00", "5"])

    page.locator("#ticket").get_by_label("Sale").check()
    page.get_by_role("button", name="101.00").click()
    expect(page.get_by_label("Unit price")).to_have_value("101.00")
    page.keyboard.type("8")
    # 1 % of collateral and 0.01 % of fee, each rounded up for every lot: 8 * (1.01 + 0.02).
    expect(page.locator("#estimate dd")).to_have_text(["808.00", "8.24", "1,000,000.00"])
    expect(page.get_by_role("button", name="Buy", exact=True)).to_be_visible()
    book_before = page.locator("#depth").bounding_box()
    page.keyboard.press("Enter")
    expect(page.locator("#flash")).to_have_text("Order 3: In the book. Filled: 5 of 8.")
    expect(page.locator("#tape td")).to_have_text(["10:00:00", "101.00", "5"])
    expect(levels(page, "bids")).to_have_text(["101.00", "3"])
    expect(page.locator("#own-deals")).to_contain_text("5 t × 101.00")
    assert page.locator("#depth").bounding_box() == book_before, "prices must not move under the pointer"
    expect(page.get_by_label("Quantity")).to_be_focused()
    expect(page.get_by_label("Quantity")).to_be_empty()
    assert "Beta" not in page.content()

    page.get_by_role("link", name="Amend").click()
    page.get_by_label("Unit price").fill("100,5")
    page.get_by_role("button", name="Amend the order").click()
    expect(levels(page, "bids")).to_have_text(["100.50", "3"])
    order(world, BETA, "sell", 1, "100.50")
    expect(page.locator("#own-orders td.figure")).to_have_text(["100.50", "2", "1"])
    page.get_by_role("button", name="Take off").click()
    expect(page.locator("#flash")).to_have_text("Order 4: Taken off. Filled: 1 of 3.")
    expect(levels(page, "bids")).to_have_count(0)

    page.get_by_label("Unit price").fill("120.01")
    page.get_by_label("Quantity").fill("1")
    expect(page.locator("#estimate")).to_contain_text("120.00")
    page.get_by_role("button", name="Buy", exact=True).click()
    expect(page.locator("#price-about")).to_contain_text("BOOK-9")
    expect(page.get_by_label("Unit price")).to_have_value("120.01")


def test_the_terminal_says_when_it_is_cut_off_and_is_right_afterwards(site, terminal):
    page, world = terminal, site.world
    order(world, BETA, "sell", 5, "101")
    expect(levels(page, "asks")).to_have_text(["101.00", "5"])
    lines, state = [], {"up": True}

    def relay(line):
        if state["up"]:
            lines.append((line, line.connect_to_server()))
        else:
            line.close()

    page.route_web_socket("**/terminal-feed*", relay)
    page.reload()
    expect(levels(page, "asks")).to_have_text(["101.00", "5"])
    state["up"] = False
    for end in lines[0]:
        end.close()
    expect(page.locator("#offline")).to_be_visible()
    order(world, ALPHA, "buy", 5, "101")
    world.do(OPERATOR, HaltTrading("<b>A check</b>", WHEAT))
    state["up"] = True
    expect(page.locator("#offline")).to_be_hidden()
    expect(levels(page, "asks")).to_have_count(0)
    expect(page.locator("#tape td")).to_have_text(["10:00:00", "101.00", "5"])
    expect(page.locator("#halt")).to_contain_text("<b>A check</b>")


def test_a_login_that_has_ended_leads_to_the_login_page(terminal):
    expect(terminal.locator("#asks button")).to_have_count(10)
    other_tab = terminal.context.new_page()
    other_tab.goto("/desk")
    other_tab.get_by_role("button", name="Log out").click()
    expect(terminal.get_by_label("Password")).to_be_visible()


@pytest.mark.rule("BOOK-9", "BOOK-11")
def test_a_trader_sees_a_halt_its_end_and_the_close(site, terminal, open_page):
    console = open_page(site.address, site.login_cookie(OPERATOR))
    terminal.get_by_label("Unit price").fill("100")
    console.goto("/console")
    console.get_by_role("link", name="Halt trading").click()
    console.get_by_label("Reason").fill("A check of the stock.")
    console.get_by_role("button", name="Halt trading").click()
    expect(terminal.locator("#halt")).to_contain_text("A check of the stock.")
    expect(terminal.locator("h1 .badge:visible")).to_have_text("Halted")
    expect(terminal.locator("#estimate")).to_contain_text("halted")

    console.get_by_role("link", name="Resume trading").click()
    console.get_by_label("Reason").fill("The stock is there.")
    console.get_by_label("New price limit").fill("15")
    console.get_by_role("button", name="Resume trading").click()
    expect(terminal.locator("h1 .badge:visible")).to_have_text("Trading")
    expect(terminal.locator("[data-figure=limits]")).to_have_text("85.00 – 115.00")
    expect(terminal.locator("#estimate")).to_contain_text("Collateral and fee")

    site.world.move_to(CLOSING)
    expect(terminal.get_by_text("The next session opens on 17 Mar 2026")).to_be_visible()


@pytest.mark.rule("BOOK-8", "BOOK-9")
def test_a_basket_is_previewed_and_only_its_good_lines_are_sent(site, terminal):
    page = terminal
    lines = "Инструмент;Направление;Цена;Количество\nWHEAT;покупка;99,50;10\nWHEAT;hold;99;1\n"
    lines += "WHEAT;buy;500;1\nWHEAT;sell;103;2\nRYE;buy;99;1\n"
    page.get_by_role("link", name="Upload a basket").click()
    page.get_by_label("CSV or XLSX file").set_input_files(
        {"name": "basket.csv", "mimeType": "text/csv", "buffer": lines.encode()}
    )
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("alert")).to_contain_text("are left out: 3.")
    expect(page.locator("td.fault")).to_contain_text(
        ["“hold” is not one of", "BOOK-9", "column “instrument”"]
    )
    # 10 * (1.00 + 0.01) and 2 * (1.03 + 0.02).
    expect(page.locator(".intro")).to_contain_text("12.20")
    assert site.world.money(ALPHA)[1] == "0.00"

    page.get_by_role("button", name="Send the orders: 2").click()
    expect(page.locator("td .badge")).to_have_text(["In the book", "In the book"])
    page.reload()
    expect(page.locator("td .badge")).to_have_count(2)
    assert site.world.money(ALPHA)[1] == "12.20"
