import random
import re
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from auctions.procurement.bids import PlaceBid
from auctions.procurement.queries.room import show_room
from auctions.procurement.terms import Visibility
from tests.support import crowds
from tests.support.nodes import eventually
from tests.support.procurement import bid, opened, view
from tests.support.world import ALPHA, BETA


@pytest.fixture
def room(site, open_page):
    auction = opened(site.world, extension=True)
    page = open_page(site.address, site.login_cookie(ALPHA.trader))
    page.goto(f"/auctions/{auction}/room")
    return auction, page


@pytest.mark.rule("PRO-9", "PRO-10", "GEN-3")
def test_the_room_follows_the_bids_and_the_servers_clock(site, room):
    (auction, page), world = room, site.world
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"00:59:\d\d"))
    price = page.get_by_label("Your price for the whole lot")
    price.fill("85")
    bid(world, auction, BETA, "900.00")
    expect(page.locator("#best")).to_contain_text("900.00")
    expect(price).to_have_value("85")

    price.press("Enter")
    expect(page.locator("#ticket")).to_contain_text("Is a digit wrong?")
    page.get_by_role("link", name="Go back").click()
    world.wait(minutes=58)
    price.fill("850")
    price.press("Enter")
    expect(page.locator("#ticket")).to_contain_text("This beats 900.00 KZT by 50.00.")
    expect(page.locator("#confirm")).to_be_enabled()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#rank")).to_have_text("1")
    expect(page.get_by_role("timer")).to_have_text(re.compile(r"00:06:\d\d"))

    world.wait(minutes=7)
    expect(page.locator("#board")).to_contain_text("Bids under review")
    expect(page.locator("#ticket")).to_be_hidden()


def test_the_room_says_when_it_is_cut_off_and_is_right_afterwards(site, room):
    auction, page = room
    bid(site.world, auction, ALPHA, "950.00")
    expect(page.locator("#rank")).to_have_text("1")
    site.service.feeds.close()
    expect(page.locator("#offline")).to_be_visible()
    bid(site.world, auction, BETA, "900.00")
    site.service.feeds.closing = False
    expect(page.locator("#rank")).to_have_text("2")
    expect(page.locator("#offline")).to_be_hidden()


@pytest.mark.rule("GEN-10")
def test_a_confirmation_stops_saying_what_it_beats_once_a_rival_has_gone_lower(site, room):
    auction, page = room
    page.get_by_label("Your price for the whole lot").fill("950")
    page.get_by_role("button", name="Review the bid").click()
    expect(page.locator("#ticket")).to_contain_text("This beats")
    bid(site.world, auction, BETA, "900.00")
    expect(page.locator("#ticket")).to_contain_text("The best price has changed.")
    page.get_by_role("button", name="Confirm the bid").click()
    expect(page.locator("#ticket .changes")).to_contain_text("900.00")
    assert site.world.count("auction_bid") == 1


@pytest.mark.rule("GEN-11")
@pytest.mark.long
def test_with_twenty_rooms_open_in_one_browser_a_bid_goes_through_and_all_show_it(site, room):
    _auction, page = room
    tabs = [page, *(page.context.new_page() for _tab in range(19))]
    for tab in tabs[1:]:
        tab.goto(page.url)
    eventually(lambda: len(site.service.feeds) == 20)
    tabs[-1].get_by_label("Your price for the whole lot").fill("950")
    tabs[-1].get_by_role("button", name="Review the bid").click()
    tabs[-1].get_by_role("button", name="Confirm the bid").click()
    expect(tabs[-1].locator("#flash")).to_contain_text("It arrived on")
    for tab in tabs:
        expect(tab.locator("#best")).to_contain_text("950.00")


@pytest.mark.rule("PRO-9")
def test_the_places_on_a_screen_that_has_followed_the_bids_are_those_of_a_fresh_page(site, open_page):
    firms, dice = crowds.brokers(world := site.world, 6), random.Random(9)
    auction = crowds.auction_of(world, firms, visibility=Visibility.NAMES)
    world.move_to(view(world, auction).timetable.opens_at)
    page = open_page(site.address, site.login_cookie(firms[0].trader))
    page.goto(f"/auctions/{auction}/room")
    eventually(lambda: len(site.service.feeds))
    for burst in range(8):
        bids = [
            (one.trader, PlaceBid(auction, Decimal(dice.randint(90, 95) - burst)))
            for one in dice.sample(firms, 3)
        ]
        crowds.do_all(world, bids)
        places = world.ask(firms[0].trader, show_room, auction).places
        rows = [
            re.compile(rf"^\s*{one.rank}\s.*{one.bidder}\s.*\s{one.price}\s", re.DOTALL) for one in places
        ]
        expect(page.locator("#places tbody tr")).to_have_text(rows)
