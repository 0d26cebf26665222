from decimal import Decimal

import pytest
from msgspec.structs import replace

from auctions.book.market_data import show_listed
from core.reference.instruments.listing import ListInstrument, ReviseInstrument
from core.reference.instruments.queries import listed_instruments, show_instrument
from tests.support.trading import OPENING, WHEAT, commodity, open_book, order, refused_order
from tests.support.world import ALPHA, OPERATOR, at

pytestmark = pytest.mark.rule("INS-1", "INS-2")


def test_the_specification_and_the_bands_are_public_before_the_opening(one_world):
    world = one_world
    wheat = commodity(lot=60, tick=10, opening_price=95_000, corridor_percent="7.5", limit_percent=5)
    assert world.do(OPERATOR, ListInstrument(" wheat ", wheat)).code == WHEAT
    assert world.ask(None, show_instrument, WHEAT).commodity == wheat
    shown = world.ask(None, show_listed, WHEAT)
    assert (shown.phase, shown.day.reference_price) == ("closed", 95_000)
    assert (shown.day.corridor, shown.day.limits) == ((87_880, 102_120), (90_250, 99_750))


def test_a_bad_listing_is_refused_and_leaves_nothing(one_world):
    world = one_world
    world.move_to(OPENING)
    for code, goods, expected in (
        ("W", commodity(), ("bad_code", "code")),
        ("ПШЕНИЦА", commodity(), ("bad_code", "code")),
        (WHEAT, commodity(" "), ("required", "name")),
        (WHEAT, replace(commodity(), quality=""), ("required", "quality")),
        (WHEAT, commodity(lot=0), ("not_positive", "lot")),
        (WHEAT, commodity(tick="0.00001"), ("too_many_decimals", "tick")),
        (WHEAT, commodity(tick=3), ("off_tick", "opening_price")),
        (WHEAT, commodity(lot="0.001", opening_price=4), ("off_tick", "opening_price")),
        (WHEAT, commodity(corridor_percent=100), ("out_of_range", "corridor_percent")),
        (WHEAT, commodity(limit_percent="20.0001"), ("limit_outside_corridor", "limit_percent")),
    ):
        refusal = world.refused(OPERATOR, ListInstrument(code, goods))
        assert (refusal.code, refusal.field) == expected
    assert world.refused(OPERATOR, ListInstrument(WHEAT, commodity(), "moon")).code == "no_such_market"
    assert world.refused(ALPHA.trader, ListInstrument(WHEAT, commodity())).code == "forbidden"
    assert world.count("instrument") == world.count("trading_session") == 0

    open_book(world, limit_percent=20)
    assert order(world, ALPHA, "buy", 1, 100).status == "open"
    assert world.refused(OPERATOR, ListInstrument("wheat", commodity())).code == "code_taken"


def test_only_a_standardized_commodity_has_a_book(one_world):
    world = one_world
    world.move_to(OPENING)
    world.do(OPERATOR, ListInstrument(WHEAT, replace(commodity(), book=None)))
    refusal = refused_order(world, ALPHA, "buy", 1, 100)
    assert (refusal.code, refusal.rule, world.ask(None, show_listed, WHEAT).day) == (
        "not_in_book",
        "INS-1",
        None,
    )
    world.do(OPERATOR, ReviseInstrument(WHEAT, commodity()))
    assert order(world, ALPHA, "buy", 1, 100).status == "open"


@pytest.mark.rule("GEN-8")
def test_an_open_book_keeps_its_specification_until_the_session_ends(one_world):
    world = one_world
    open_book(world)
    assert (
        world.refused(OPERATOR, ReviseInstrument(WHEAT, replace(commodity(), unit="kg"))).code
        == "unit_changed"
    )
    world.do(OPERATOR, ReviseInstrument(WHEAT, commodity(tick=1)))
    world.restart()
    shown = world.ask(None, show_listed, WHEAT)
    assert (shown.commodity.book.tick, shown.revision.book.tick) == (Decimal("0.01"), 1)
    assert order(world, ALPHA, "buy", 1, "99.5").status == "open"

    world.move_to(at("2026-03-17 10:00"))
    assert refused_order(world, ALPHA, "buy", 1, "99.5").code == "off_tick"
    world.do(OPERATOR, ReviseInstrument(WHEAT, replace(commodity(), listed=False)))
    world.move_to(at("2026-03-18 10:00"))
    assert refused_order(world, ALPHA, "buy", 1, 99).code == "not_in_book"
    assert world.ask(None, listed_instruments) == []
