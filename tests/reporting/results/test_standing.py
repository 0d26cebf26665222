"""What is annulled leaves every figure that was made of it."""

from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.book.market_data import list_days, list_tape, show_listed
from core.store.paging import PageQuery
from reporting.regulator.filing import PrepareReport
from reporting.regulator.queries import list_filed_deals, list_filings, show_filing
from reporting.results.queries import day_results
from reporting.results.quotations import show_quotations
from reporting.results.quotes import INDEX_BASE, SecurityAtClose, next_index
from tests.support import securities
from tests.support.performance import deliver, pay
from tests.support.reporting import annul
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("PUB-1", "PUB-4")
MONDAY, TUESDAY = date(2026, 3, 16), date(2026, 3, 17)


def deal(world, quantity, price, code=WHEAT):
    order(world, ALPHA, "sell", quantity, price, instrument=code)
    return order(world, BUYER, "buy", quantity, price, instrument=code).deals[0].id


@pytest.mark.rule("PUB-8")
def test_history_the_reference_price_quotations_and_reports_follow_a_correction(world):
    open_book(world)
    _kept, highest, part = deal(world, 2, 100), deal(world, 5, 108), deal(world, 4, 103)
    world.move_to(at("2026-04-01 09:00"))
    [quarter] = world.ask(OPERATOR, list_filings, PageQuery()).items
    world.move_to(at("2026-04-02 09:00"))
    april = world.do(OPERATOR, PrepareReport(date(2026, 4, 1), date(2026, 4, 1), "Asked for")).id
    pay(world, part, "412")
    deliver(world, part, 1)
    for one in (highest, part):
        annul(world, one)

    [past] = world.ask(None, list_days, WHEAT, PageQuery()).items
    [published], [month] = (
        world.ask(None, day_results, MONDAY).instruments,
        world.ask(None, show_quotations, date(2026, 3, 1)).items,
    )
    for one in (past.figures, published, month):
        assert (one.deals, one.quantity, one.high, one.weighted_average, one.turnover) == (
            2,
            3,
            103,
            101,
            303,
        )
    assert world.ask(None, show_listed, WHEAT).day.reference_price == 101
    assert len(world.ask(ALPHA.trader, list_tape, WHEAT, PageQuery()).items) == 2
    latest = {one.last_day: one.id for one in reversed(world.ask(OPERATOR, list_filings, PageQuery()).items)}
    assert not {quarter.id, april} & set(latest.values())
    assert [world.ask(OPERATOR, show_filing, one).year_to_date.all.total for one in latest.values()] == [
        303,
        303,
    ]
    lines = world.ask(OPERATOR, list_filed_deals, latest[quarter.last_day], PageQuery()).items
    assert [(one.quantity, one.total) for one in lines] == [(1, 103), (2, 200)]
    assert world.exchange.audit() == []


def test_the_change_is_since_the_last_session_with_a_deal_that_stands(site):
    open_book(world := site.world)
    deal(world, 1, 100)
    world.move_to(at("2026-03-17 10:00"))
    annulled = deal(world, 1, 105)
    world.move_to(at("2026-03-18 10:00"))
    annul(world, annulled)
    deal(world, 1, 102)
    assert world.ask(None, day_results, date(2026, 3, 18)).instruments[0].change_percent == 2
    assert [one.day.day for one in world.ask(None, list_days, WHEAT, PageQuery()).items] == [18, 16]
    pages = [
        site.reader().get("/results", params={"day": "2026-03-18", "search": word}).text
        for word in ("WHEA", "rye")
    ]
    assert ["EXW" in page for page in pages] == [True, False]
    assert "Expected" not in site.reader().get("/results?version=x").text


@pytest.mark.rule("PUB-10")
def test_securities_have_closing_quotes_capitalisation_and_an_index_and_repos_stand_apart(world):
    code = securities.open_for_repo(
        world, "share", securities.PRIVATE, "SHARE", price=100, holders={ALPHA: 50}
    )
    securities.admit(world, holders={ALPHA: 1000})
    securities.lend(world, ALPHA, BETA)
    order(world, BUYER, "buy", 1, 99, instrument=code)
    order(world, ALPHA, "sell", 1, 101, instrument=code)
    world.move_to(at("2026-03-17 10:00"))
    for price in (104, 105, 106):
        deal(world, 1, price, code)
    world.move_to(at("2026-03-18 00:00"))
    first, second = (world.ask(None, day_results, day) for day in (MONDAY, TUESDAY))
    [closed] = first.securities
    assert (closed.best_bid, closed.best_ask, closed.spread, closed.spread_percent) == (
        99,
        101,
        2,
        Decimal("1.98"),
    )
    assert [(one.capitalisation, one.index) for one in (first, second)] == [
        (10_000_000, 1000),
        (10_500_000, 1050),
    ]
    assert [(one.market, one.is_repo) for one in (*first.markets, *second.markets)] == [
        (securities.STATE, True),
        (securities.PRIVATE, False),
    ]
    assert [one.instrument for one in world.ask(None, show_quotations).items] == [code]


@pytest.mark.rule("PUB-10")
@given(st.lists(st.tuples(st.integers(1, 10**6), st.integers(1, 10**6)), min_size=2, max_size=8))
def test_a_new_listing_does_not_move_the_index(shares):
    listed = [
        SecurityAtClose(f"S{n}", "", None, None, None, None, Decimal(price), Decimal(count), None)
        for n, (price, count) in enumerate(shares)
    ]
    assert (
        next_index(INDEX_BASE, listed[1:], listed) == next_index(INDEX_BASE, listed, listed[1:]) == INDEX_BASE
    )
