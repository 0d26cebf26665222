from datetime import date
from decimal import Decimal

import pytest

from auctions.book.market_data import show_listed
from auctions.listing.levels import EnterIssuerFigures, SetLevel, StatedFigures
from auctions.listing.queries import show_standing
from auctions.listing.tables import Level
from tests.support.securities import PRIVATE, admit, fund
from tests.support.trading import change_rules, order
from tests.support.world import ALPHA, BETA, OPERATOR, at

pytestmark = pytest.mark.rule("INS-4")
FIGURES = StatedFigures(date(2020, 1, 1), Decimal(10**8), Decimal(10**8), 2)


def trade_on(world, day, deals=1):
    world.move_to(at(f"{day} 11:00"))
    for _deal in range(deals):
        order(world, ALPHA, "sell", 200, 98, instrument="SEC")
        order(world, BETA, "buy", 200, 98, instrument="SEC")


def unmet(world, level):
    return [one.key for one in world.ask(OPERATOR, show_standing, "SEC").criteria[level] if not one.met]


def test_a_level_takes_the_issuers_figures_and_two_months_of_real_trading(one_world):
    admit(world := one_world, "bond", PRIVATE, holders={ALPHA: 10_000})
    fund(world, BETA, 10**7)
    assert unmet(world, Level.SECOND) == [
        "trading_months",
        "issuer_years",
        "profitable_years",
        "net_assets",
        "monthly_turnover",
    ]
    world.do(OPERATOR, EnterIssuerFigures("SEC", FIGURES))
    trade_on(world, "2026-03-18")
    trade_on(world, "2026-04-20")
    trade_on(world, "2026-05-15")
    assert unmet(world, Level.SECOND) == ["trading_months"]
    assert world.refused(OPERATOR, SetLevel("SEC", Level.SECOND, "Asked")).code == "criterion_not_met"
    world.move_to(at("2026-05-18 09:00"))
    world.do(OPERATOR, SetLevel("SEC", Level.SECOND, "All is met"))
    assert unmet(world, Level.FIRST) == ["months_on_second", "monthly_deals", "monthly_turnover"]
    public = world.ask(None, show_standing, "SEC")
    assert (public.level, public.criteria, public.changes[0].reason) == (Level.SECOND, {}, "All is met")


def test_an_idle_security_is_put_up_for_removal_unless_it_is_the_states(one_world):
    change_rules(world := one_world, ("idle_days = 60", "idle_days = 5"), market=PRIVATE)
    admit(world, "bond", PRIVATE)
    admit(world, "bond", PRIVATE, "GOV", is_state=True)
    world.move_to(at("2026-03-24 23:59"))
    assert not world.ask(OPERATOR, show_standing, "SEC").up_for_removal
    world.move_to(at("2026-03-26 09:00"))
    assert [world.ask(OPERATOR, show_standing, code).up_for_removal for code in ("SEC", "GOV")] == [
        True,
        False,
    ]
    assert world.notices(OPERATOR).count("It has not traded for long, and is up for removal.") == 1
    world.do(OPERATOR, SetLevel("SEC", Level.REMOVED, "No trading"))
    world.move_to(at("2026-03-26 10:00"))
    assert world.ask(None, show_listed, "SEC").day is None
