"""Placing certificates of deposit, which are paid for later."""

from datetime import date
from decimal import Decimal

import pytest

from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.decisions import DecidePlacement
from auctions.placement.queries import show_placement
from clearing.netting.queries import show_netting
from core.reference.securities.queries import show_security
from tests.support.securities import (
    ISSUER,
    add_issuer,
    announce,
    bid,
    charges,
    holding,
    leave_free,
    placement_terms,
    set_rate,
    total,
    tranche,
)
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, FUNDS, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("PLC-10")
TERMS = {
    "day": "2026-03-18",
    "told_on": date(2026, 3, 13),
    "lowest_price": 5,
    "highest_price": 15,
    "settles_on": None,
}
PAID, DELIVERED = at("2026-03-20 16:30"), at("2026-03-26 00:00")


def allotted(world, **terms):
    code = tranche(world, {BUYER: 1000}, issued_on=date(2026, 3, 26), **terms)
    add_issuer(world)
    placement = announce(world, code, **TERMS)
    for firm, step in ((ALPHA, ("9.5", 400)), (BETA, (10, 500)), (GAMMA, ("9.75", 300)), (ALPHA, (10, 200))):
        bid(world, placement, firm, step)
    world.move_to(at("2026-03-18 11:29"))
    world.do(ISSUER, DecidePlacement(placement))
    return code


@pytest.mark.rule("INS-5", "CLR-7")
def test_the_worked_example_is_paid_on_the_second_day_and_delivered_on_the_third(world):
    code = allotted(world, listed=True)
    world.move_to(at("2026-03-20 16:29"))
    assert (world.money(ALPHA), world.exchange.audit()) == (("1000000.00", "0.00"), [])
    world.move_to(PAID)
    assert [FUNDS - total(world, firm) for firm in (ALPHA, BETA, GAMMA, BUYER)] == [
        400_000,
        300_000,
        300_000,
        -999_000,
    ]
    assert (holding(world, ALPHA, code), world.exchange.audit()) == ((0, 0), [])
    world.move_to(DELIVERED)
    security = world.ask(None, show_security, code)
    assert (holding(world, BETA, code), security.trading_code[-1], security.coupon_percent) == (
        (300, 300),
        "S",
        10,
    )
    assert (
        world.refused(
            OPERATOR, AnnouncePlacement(placement_terms(code, **TERMS | {"day": "2026-03-31"}))
        ).code
        == "not_a_new_tranche"
    )
    # A listed issuer has placed it here, so its buyers pay no fee.
    world.move_to(at("2026-03-26 10:00"))
    order(world, ALPHA, "sell", 100, 100, instrument=f"{code}S")
    order(world, BETA, "buy", 100, 100, instrument=f"{code}P")
    world.move_to(at("2026-03-26 17:00"))
    assert (world.ask(ISSUER, show_netting, 1).deals[0].fee, world.exchange.audit()) == (0, [])


@pytest.mark.rule("CLR-7", "CLR-8")
def test_the_rate_is_the_second_days_and_what_is_not_paid_is_annulled(one_world):
    set_rate(world := one_world, "USD", 1)
    code = allotted(world, currency="USD")
    set_rate(world, "USD", 2, date(2026, 3, 20))
    leave_free(world, BETA, 250_001)
    leave_free(world, GAMMA)
    world.move_to(DELIVERED)
    assert [holding(world, firm, code)[1] for firm in (ALPHA, BETA, GAMMA, BUYER)] == [400, 125, 0, 475]
    assert charges(world) == [
        (BETA.account, "penalty", "600.00"),
        (GAMMA.account, "penalty", "600.00"),
        (BUYER.account, "deal", "1050.00"),
    ]
    assert (world.sql("SELECT fate FROM deal_failure ORDER BY id"), world.exchange.audit()) == (
        [("undone_in_part",), ("annulled",)],
        [],
    )


@pytest.mark.rule("GEN-3")
def test_an_outage_gives_a_short_buyer_another_day(one_world):
    allotted(world := one_world)
    leave_free(world, BETA)
    world.move_to(at("2026-03-20 15:00"))
    world.restart(down_until=at("2026-03-20 17:00"))
    world.move_to(at("2026-03-26 16:29"))
    assert (charges(world), total(world, ALPHA)) == ([], 600_000)
    world.move_to(at("2026-03-26 16:30"))
    assert charges(world)[0] == (BETA.account, "penalty", "600.00")


@pytest.mark.rule("PLC-1", "PLC-8")
def test_the_issuer_gives_three_days_and_has_an_hour(one_world):
    code = tranche(world := one_world, {BUYER: 1000})
    late = AnnouncePlacement(placement_terms(code, **TERMS | {"told_on": None}))
    assert world.refused(OPERATOR, late).code == "notice_too_short"
    bid(world, placement := announce(world, code, **TERMS), ALPHA, (Decimal(9), 1))
    world.move_to(at("2026-03-18 11:30"))
    assert world.ask(None, show_placement, placement).placement.state == "cancelled"
