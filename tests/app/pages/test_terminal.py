import pytest

from auctions.book import watch_list
from auctions.book.watch_list import WatchBook, list_books
from core.reference.instruments.listing import ListInstrument
from reporting.registers.net_positions import net_positions
from tests.support import crowds
from tests.support.steps import statements_sent
from tests.support.trading import commodity, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR


@pytest.mark.rule("GEN-7")
def test_the_terminal_shows_forty_clients_and_many_books_in_no_more_queries(site):
    world, trader = site.world, site.reader(ALPHA.trader)
    open_book(world)
    world.do(ALPHA.trader, WatchBook("WHEAT", True))

    def shown():
        trader.get("/terminal/WHEAT")
        with statements_sent(world) as counted:
            page = trader.get("/terminal/WHEAT").text
        return page, len(counted)

    _page, few = shown()
    accounts = crowds.funded_clients(world, ALPHA, 40)
    crowds.do_all(
        world, [(OPERATOR, ListInstrument(f"FUEL{n}", commodity(f"Diesel, grade {n}"))) for n in range(30)]
    )
    page, many = shown()
    assert many <= few
    assert all(f'href="/accounts/{account}"' in page for account in accounts)
    assert ("<h2>Diesel</h2>" in page, "Diesel, grade 29" in page, BETA.name in page) == (True, True, False)


def test_a_watch_list_is_its_users_own_and_has_a_limit(world, monkeypatch):
    monkeypatch.setattr(watch_list, "MOST_WATCHED", 1)
    for code in ("WHEAT", "RYE"):
        open_book(world, code)
    for _twice in range(2):
        world.do(ALPHA.trader, WatchBook("rye", True))
    assert world.refused(ALPHA.trader, WatchBook("WHEAT", True)).code == "too_many_instruments"
    assert [(one.code, one.watched, one.price) for one in world.ask(ALPHA.trader, list_books)] == [
        ("WHEAT", False, None),
        ("RYE", True, 100),
    ]
    assert not any(one.watched for one in world.ask(ALPHA.client, list_books))


def test_the_net_position_is_todays_purchases_less_sales(world):
    open_book(world)
    for firm, side, quantity in (
        (BUYER, "buy", 5),
        (ALPHA, "sell", 5),
        (BUYER, "sell", 2),
        (ALPHA, "buy", 2),
    ):
        order(world, firm, side, quantity, 100)
    [own] = world.ask(ALPHA.trader, net_positions, "WHEAT")
    assert (own.account, own.bought, own.sold, own.net) == (ALPHA.account, 2, 5, -3)
    world.wait(days=1)
    assert world.ask(ALPHA.trader, net_positions, "WHEAT") == []


@pytest.mark.rule("BOOK-5")
def test_a_stop_that_fires_into_an_empty_book_tells_its_trader(world):
    open_book(world)
    order(world, ALPHA, "buy", 4, kind="stop", stop=101)
    order(world, BETA, "sell", 1, 101)
    order(world, BUYER, "buy", 1, 101)
    assert (
        world.notices(ALPHA.trader)[0]
        == "The stop order fired, but 4 of 4 could not be traded and is cancelled."
    )
