from datetime import date
from decimal import Decimal

import pytest

from clearing.netting.lifecycle import PaySellers
from clearing.netting.penalties import Breach, ChargePenalty, Culprit
from clearing.netting.queries import show_netting
from reporting.securities.net_statements import statement_to_issue
from tests.support.securities import (
    ISSUER,
    add_issuer,
    charges,
    confirm,
    holding,
    leave_free,
    link,
    set_rate,
    total,
    tranche,
)
from tests.support.trading import order
from tests.support.world import ALPHA, BETA, BUYER, CLEARING, FUNDS, GAMMA, at

pytestmark = pytest.mark.rule("CLR-7")
CLOSE, MONEY_DUE, TITLE_DUE = at("2026-03-16 17:00"), at("2026-03-17 16:30"), at("2026-03-17 18:00")


def traded(world, *deals, **terms):
    """Each is a buyer, a seller and a count, at 101 % of par. Only ALPHA has any: 100."""
    code = tranche(world, {ALPHA: 100}, coupon_percent=Decimal(10), **terms)
    add_issuer(world)
    world.move_to(at("2026-03-16 10:00"))
    for buyer, seller, count in deals:
        order(world, seller, "sell", count, 101, instrument=code)
        order(world, buyer, "buy", count, 101, instrument=code)
    world.move_to(CLOSE)
    return code


def positions(world, who):
    return [(one.account, str(one.net)) for one in world.ask(who, show_netting, 1).positions]


@pytest.mark.rule("BOOK-8", "GEN-7")
def test_uncovered_deals_settle_net_through_the_issuer(world):
    code = traded(world, (GAMMA, BETA, 60), (BETA, ALPHA, 100))
    assert positions(world, BETA.trader) == [(BETA.account, "-40450.50"), (BETA.account, "40")]
    assert len(positions(world, ISSUER)) == 6
    assert positions(world, BUYER.trader) == []
    assert world.denied(BETA.trader, statement_to_issue, 1).code == "not_found"
    world.move_to(MONEY_DUE)
    assert (world.money(BETA), world.exchange.audit()) == (("1000000.00", "40450.50"), [])
    assert world.refused(ISSUER, PaySellers(1)).code == "wrong_stage"
    world.move_to(TITLE_DUE)
    assert [holding(world, firm, code)[1] for firm in (ALPHA, BETA, GAMMA, BUYER)] == [0, 40, 60, 0]
    assert (world.money(BUYER), total(world, ALPHA), world.exchange.audit()) == (
        ("1101000.00", "101000.00"),
        FUNDS,
        [],
    )
    world.do(ISSUER, PaySellers(1))
    assert (total(world, ALPHA), world.money(BUYER), world.exchange.audit()) == (
        FUNDS + 101_000,
        ("1000000.00", "0.00"),
        [],
    )
    assert charges(world) == [(GAMMA.account, "deal", "30.30"), (BETA.account, "deal", "50.50")]


@pytest.mark.rule("CLR-8")
def test_a_short_side_loses_its_newest_deals_and_pays_the_penalty_and_the_fee(one_world):
    code = traded(world := one_world, (BETA, ALPHA, 50), (BETA, ALPHA, 20), (GAMMA, ALPHA, 80))
    leave_free(world, BETA, 41_000)
    world.move_to(at("2026-03-18 16:30"))
    assert [one.annulled for one in world.ask(ISSUER, show_netting, 1).deals] == [10, 20, 20]
    assert ([holding(world, firm, code)[1] for firm in (ALPHA, BETA, GAMMA)], total(world, ALPHA)) == (
        [0, 40, 60],
        FUNDS + 101_000,
    )
    assert charges(world) == [
        *[
            (BETA.account, "deal", "20.20"),
            (BETA.account, "penalty", "101.00"),
            (BETA.account, "deal", "5.05"),
        ],
        *[(BETA.account, "penalty", "40.40"), (BETA.account, "deal", "10.10")],
        *[
            (GAMMA.account, "deal", "30.30"),
            (ALPHA.account, "penalty", "161.60"),
            (ALPHA.account, "deal", "10.10"),
        ],
    ]
    assert world.sql(
        "SELECT deals FROM publication WHERE day = :day ORDER BY version", day=date(2026, 3, 16)
    ) == [(3,), (2,)]
    assert world.exchange.audit() == []


@pytest.mark.rule("GEN-3")
def test_an_outage_puts_the_netting_off_if_somebody_is_short(one_world):
    traded(world := one_world, (BETA, ALPHA, 50))
    leave_free(world, BETA)
    world.restart(down_until=at("2026-03-17 19:00"))
    world.move_to(at("2026-03-18 09:00"))
    detail = world.ask(ISSUER, show_netting, 1)
    assert (detail.netting.due_at, detail.deals[0].annulled) == (at("2026-03-18 16:30"), 0)


@pytest.mark.rule("CLR-8")
def test_penalties_that_an_officer_charges(one_world):
    set_rate(world := one_world, "USD", 5)
    traded(world, (BETA, ALPHA, 1), (BETA, ALPHA, 30), (BETA, ALPHA, 100), currency="USD")
    world.move_to(at("2026-03-19 10:00"))
    refusals = [ChargePenalty(deal, Breach.REFUSED_REGISTRATION, Culprit.ISSUER) for deal in (1, 2, 3)]
    assert [world.do(CLEARING, one) for one in refusals] == [1000, 1515, 5000]
    assert world.refused(CLEARING, refusals[0]).code == "already_charged"
    assert world.do(CLEARING, ChargePenalty(2, Breach.LATE_PAYMENT, Culprit.ISSUER, 2, Decimal(1000))) == 2
    assert world.do(CLEARING, ChargePenalty(2, Breach.LATE_REGISTRATION, Culprit.SELLER, 3)) == Decimal(
        "227.25"
    )
    assert (
        world.refused(CLEARING, ChargePenalty(2, Breach.LATE_REGISTRATION, Culprit.BUYER, 4)).code
        == "out_of_range"
    )
    assert world.refused(BETA.trader, refusals[0]).code == "forbidden"


def test_a_dealers_rows_add_up_to_its_net_and_it_is_told_of_the_end(one_world):
    traded(world := one_world, (GAMMA, BETA, 60), (BETA, ALPHA, 100))
    detail = world.ask(BETA.trader, show_netting, 1)
    assert [(one.side, one.certificates) for one in detail.sides] == [("seller", -60), ("buyer", 100)]
    assert [sum(one.money for one in detail.sides), sum(one.certificates for one in detail.sides)] == [
        one.net for one in detail.positions
    ]
    world.move_to(at("2026-03-18 16:30"))
    assert [world.notices(firm.trader)[0] for firm in (BETA, ALPHA)] == [
        "The net settlement is complete.",
        "The issuer has paid the sellers.",
    ]


@pytest.mark.rule("CLR-8")
def test_what_is_annulled_cannot_be_paid_late(one_world):
    traded(world := one_world, (BETA, ALPHA, 50), (BETA, ALPHA, 20))
    leave_free(world, BETA, 41_000)
    world.move_to(at("2026-03-19 10:00"))
    assert (
        world.refused(CLEARING, ChargePenalty(2, Breach.LATE_PAYMENT, Culprit.SELLER)).code == "nothing_due"
    )
    assert world.do(CLEARING, ChargePenalty(1, Breach.LATE_PAYMENT, Culprit.ISSUER)) == Decimal("40.40")


@pytest.mark.rule("CLR-11")
def test_with_a_link_it_waits_for_each_confirmation(world):
    code = traded(world, (GAMMA, BETA, 60), (BETA, ALPHA, 100))
    link(world)
    world.move_to(at("2026-03-19 10:00"))
    assert (
        world.ask(ISSUER, show_netting, 1).netting.state,
        holding(world, ALPHA, code),
        world.exchange.audit(),
    ) == ("awaits_link", (100, 0), [])
    confirm(world, 1)
    assert ([holding(world, firm, code)[1] for firm in (ALPHA, BETA, GAMMA)], world.exchange.audit()) == (
        [0, 40, 60],
        [],
    )
    world.do(ISSUER, PaySellers(1))
    assert (total(world, ALPHA), world.exchange.audit()) == (FUNDS, [])
    confirm(world, 2)
    assert (total(world, ALPHA), world.money(BUYER), world.exchange.audit()) == (
        FUNDS + 101_000,
        ("1000000.00", "0.00"),
        [],
    )
