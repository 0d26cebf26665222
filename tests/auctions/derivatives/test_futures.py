from datetime import date
from decimal import Decimal

import pytest

from auctions.book.orders import CancelOrder
from auctions.derivatives import queries
from auctions.derivatives.calls import MeetMarginCall
from auctions.derivatives.fund import ReturnFromFund
from auctions.derivatives.listing import StatePrice
from auctions.derivatives.queries import list_positions
from clearing.credits import CreditAccount
from clearing.performance.queries import show_performance
from core.store.paging import PageQuery
from tests.support.derivatives import (
    FUTURE,
    LEAST_CONTRIBUTION,
    gain,
    join_fund,
    next_day,
    open_contracts,
    position,
    sizes,
    thin_firm,
    trade,
)
from tests.support.trading import CLOSING, change_rules, funded_firm, order, refused_order
from tests.support.world import ALPHA, BETA, CLEARING, FIRMS, GAMMA, OPERATOR, at

pytestmark = pytest.mark.rule("DER-2")


def test_margin_is_held_for_an_order_and_freed_with_it(market):
    placed = order(market, ALPHA, "buy", 30, 99, instrument=FUTURE)
    order(market, ALPHA, "sell", 20, 101, instrument=FUTURE)
    assert market.money(ALPHA)[1] == "450.00"
    market.do(ALPHA.trader, CancelOrder(placed.id))
    assert market.money(ALPHA)[1] == "300.00"
    market.move_to(CLOSING)
    assert market.money(ALPHA)[1] == "0.00"


def test_an_order_needs_all_its_margin_and_the_members_part_in_the_fund(market):
    firm = funded_firm(market, "THIN", "299.99")
    join_fund(market, firm, LEAST_CONTRIBUTION - Decimal("0.01"))
    assert refused_order(market, firm, "buy", 10, 100, instrument=FUTURE).code == "no_contribution"
    join_fund(market, firm, "0.01")
    assert refused_order(market, firm, "buy", 20, 100, instrument=FUTURE).code == "insufficient_funds"
    market.do(OPERATOR, CreditAccount(firm.account, Decimal("0.01"), "The rest"))
    assert order(market, firm, "buy", 20, 100, instrument=FUTURE).status == "open"


def test_the_close_marks_to_the_weighted_average_and_then_to_the_last_price(market):
    trade(market, ALPHA, BETA, 30, 100)
    trade(market, GAMMA, BETA, 10, 104)
    next_day(market)
    assert [gain(market, firm) for firm in (ALPHA, BETA, GAMMA)] == [30, 0, -30]
    next_day(market)
    fixings = market.ask(None, queries.list_fixings, FUTURE, PageQuery()).items
    assert [(one.settlement_price, one.open_interest) for one in fixings] == [(101, 40)] * 2
    assert gain(market, ALPHA) == 30


def test_a_closed_position_has_gained_its_price_difference(market):
    trade(market, ALPHA, BETA, 20, 100)
    next_day(market, 93)
    market.restart()
    next_day(market, 108)
    assert position(market, ALPHA).profit == 160
    trade(market, GAMMA, ALPHA, 20, "106.50")
    next_day(market, 90)
    marks = [one.amount for one in market.ask(ALPHA.trader, queries.list_marks, PageQuery()).items]
    assert marks == [-30, 300, -140]
    assert market.money(ALPHA) == ("1000130.00", "0.00")


def test_a_shortfall_is_a_call_then_closing_only_then_a_default(market):
    thin = thin_firm(market, 320)
    trade(market, thin, ALPHA, 20, 100)
    next_day(market, 98)
    [call] = market.ask(thin.trader, queries.list_margin_calls)
    assert (call.amount, call.due_at, call.state) == (20, at("2026-03-17 12:00"), "called")
    assert market.ask(ALPHA.trader, queries.list_margin_calls) == []
    assert market.refused(thin.trader, MeetMarginCall(thin.account)).code == "insufficient_funds"

    market.move_to(at("2026-03-17 12:00"))
    assert refused_order(market, thin, "sell", 30, 99, instrument=FUTURE).code == "closing_only"
    assert order(market, thin, "sell", 20, 99, instrument=FUTURE).status == "open"

    next_day(market)
    assert sizes(market, thin, ALPHA) == [0, 0]
    assert market.money(thin) == ("280.00", "0.00")
    assert market.sql("SELECT state FROM margin_call") == [("defaulted",)]
    assert "After another account's default, 20 of the position" in market.notices(ALPHA.trader)[0]


def test_a_call_is_due_at_the_hour_of_the_newest_rulebook(market):
    change_rules(market, ("call_until = 12:00:00", "call_until = 14:00:00"), market="derivatives")
    market.move_to(at("2026-03-19 10:00"))
    thin = thin_firm(market, 320)
    trade(market, thin, ALPHA, 20, 100)
    next_day(market, 98)
    [call] = market.ask(thin.trader, queries.list_margin_calls)
    assert call.due_at == at("2026-03-20 14:00")


@pytest.mark.parametrize("way", ["paying in", "closing a part", "a better price"])
def test_a_call_is_met(market, way):
    thin = thin_firm(market, 320)
    trade(market, thin, ALPHA, 20, 100)
    next_day(market, 98)
    if way == "paying in":
        market.do(OPERATOR, CreditAccount(thin.account, Decimal(20), "Margin"))
        market.do(thin.trader, MeetMarginCall(thin.account))
    elif way == "closing a part":
        trade(market, BETA, thin, 10, 98)
    next_day(market, 99 if way == "a better price" else None)
    assert market.sql("SELECT state FROM margin_call") == [("met",)]
    assert sizes(market, thin) == [10 if way == "closing a part" else 20]


def test_a_gap_beyond_the_collateral_is_met_from_the_fund_and_becomes_a_debt(market):
    thin = thin_firm(market, 30_000)
    trade(market, ALPHA, thin, 2000, 100)
    next_day(market, 185)
    assert gain(market, ALPHA) == 170_000
    assert market.money(thin) == ("0.00", "0.00")
    parts = {one.member: one.amount for one in market.ask(CLEARING, queries.show_fund).contributions}
    assert parts == {firm.member: 90_000 for firm in FIRMS}
    assert sizes(market, thin, ALPHA) == [0, 0]
    assert market.sql("SELECT sum(unpaid_minor) FROM debt") == [(140_000_00,)]
    assert market.sql("SELECT DISTINCT ground FROM restriction") == [("overdue",)]


def test_what_the_fund_cannot_meet_is_withheld_from_the_gains_pro_rata(market):
    thin = thin_firm(market, 60_000)
    trade(market, ALPHA, thin, 3000, 100)
    trade(market, BETA, thin, 1000, 100)
    next_day(market, 300)
    assert [gain(market, firm) for firm in (ALPHA, BETA)] == [420_000, 140_000]
    assert market.ask(CLEARING, queries.show_fund).total == 0
    assert "has cost this account 180000.00" in " ".join(market.notices(ALPHA.trader))


def test_only_a_clearing_officer_returns_a_part_of_the_fund_and_no_more_than_there_is(market):
    whole = ReturnFromFund(ALPHA.member, LEAST_CONTRIBUTION)
    assert market.refused(ALPHA.admin, whole).code == "forbidden"
    assert [one.member for one in market.ask(ALPHA.admin, queries.show_fund).contributions] == ["ALPHA"]
    market.do(CLEARING, whole)
    assert (
        market.refused(CLEARING, ReturnFromFund(ALPHA.member, Decimal("0.01"))).code
        == "over_the_contribution"
    )


def test_open_positions_become_commodity_deals_at_expiry(market):
    trade(market, ALPHA, BETA, 30, 100)
    trade(market, GAMMA, BETA, 10, 100)
    for _day in range(4):
        next_day(market)
    market.do(OPERATOR, StatePrice(FUTURE, Decimal(102), "Spot"))
    market.move_to(at("2026-03-21 00:00"))
    made = market.sql("SELECT id, total_minor, day FROM deal WHERE regime = 'futures_delivery' ORDER BY id")
    assert [(total, str(day)) for _id, total, day in made] == [
        (3060_00, "2026-03-20"),
        (1020_00, "2026-03-20"),
    ]
    assert market.ask(ALPHA.trader, show_performance, made[0][0]).left_to_deliver == 30
    assert market.money(ALPHA) == ("1000060.00", "450.00")
    next_day(market)
    assert market.ask(None, queries.show_derivative, FUTURE).expired
    assert refused_order(market, ALPHA, "buy", 10, 102, instrument=FUTURE).ground == "conflict"


def test_a_future_in_money_leaves_nothing_behind(world):
    open_contracts(world, delivered=False, expires_on=date(2026, 3, 16))
    trade(world, ALPHA, BETA, 30, 100)
    next_day(world, 97)
    assert [world.money(firm) for firm in (ALPHA, BETA)] == [("999910.00", "0.00"), ("1000090.00", "0.00")]
    assert world.count("deal") == 1


def test_positions_are_their_members_own(market):
    trade(market, ALPHA, BETA, 10, 100)
    seen = {who: len(market.ask(who, list_positions)) for who in (ALPHA.client, GAMMA.trader, CLEARING)}
    assert list(seen.values()) == [1, 0, 2]
    assert market.denied(None, list_positions)


def test_the_audit_finds_a_changed_position(market):
    trade(market, ALPHA, BETA, 10, 100)
    assert (
        "differs from its records"
        in market.audit_after("UPDATE derivative_position SET units = 2 * units")[0]
    )
