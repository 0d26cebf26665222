from decimal import Decimal

import pytest

from auctions.derivatives.expiry import ExerciseOption
from tests.support.derivatives import CALL, FUTURE, PUT, gain, position, sizes, thin_firm, trade
from tests.support.receipts import deposited, holdings
from tests.support.trading import WHEAT, order, refused_order
from tests.support.world import ALPHA, BETA, GAMMA, at

pytestmark = pytest.mark.rule("DER-3")


def test_the_buyer_pays_the_premium_and_a_put_is_covered_by_its_whole_strike(market):
    trade(market, ALPHA, BETA, 20, 5, PUT)
    assert market.money(ALPHA) == ("999900.00", "0.00")
    assert market.money(BETA) == ("1000100.00", "2000.00")
    thin = thin_firm(market, "999.99")
    assert refused_order(market, thin, "sell", 10, 5, instrument=PUT).code == "insufficient_funds"


def test_a_call_is_covered_by_warehouse_receipts(market):
    deposited(market, BETA, 19)
    assert refused_order(market, BETA, "sell", 20, 5, instrument=CALL).code == "insufficient_holding"
    deposited(market, BETA, 6)
    trade(market, ALPHA, BETA, 20, 5, CALL)
    assert holdings(market, BETA) == [(19, 0), (6, 5)]
    trade(market, BETA, ALPHA, 20, 6, CALL)
    assert holdings(market, BETA) == [(19, 19), (6, 6)]
    assert position(market, ALPHA, CALL).profit == 20


def test_exercise_is_assigned_pro_rata_and_makes_deals_at_the_strike(market):
    for writer, quantity in ((BETA, 60), (GAMMA, 20)):
        deposited(market, writer, quantity)
        trade(market, ALPHA, writer, quantity, 5, CALL)
    assert len(market.do(ALPHA.client, ExerciseOption(CALL, Decimal(40)))) == 2
    assert sizes(market, ALPHA, BETA, GAMMA, code=CALL) == [40, -30, -10]
    assert holdings(market, ALPHA) == [(30, 30), (10, 10)]
    assert [gain(market, firm) for firm in (ALPHA, BETA, GAMMA)] == [-4400, 3300, 1100]


def test_a_put_is_exercised_with_receipts(market):
    trade(market, ALPHA, BETA, 20, 5, PUT)
    exercise = ExerciseOption(PUT, Decimal(20))
    assert market.refused(ALPHA.client, exercise).code == "insufficient_holding"
    deposited(market, ALPHA, 20)
    market.do(ALPHA.client, exercise)
    assert holdings(market, BETA) == [(20, 20)]
    assert market.money(BETA) == ("998100.00", "0.00")


def test_nobody_exercises_what_it_is_selling_or_cannot_pay_for(market):
    deposited(market, BETA, 20)
    thin = thin_firm(market, "1099.99")
    trade(market, thin, BETA, 20, 5, CALL)
    order(market, thin, "sell", 10, 7, instrument=CALL)
    asked = ((CALL, 20), (CALL, 10), (FUTURE, 10))
    codes = [
        market.refused(thin.trader, ExerciseOption(code, Decimal(size), thin.account)).code
        for code, size in asked
    ]
    assert codes == ["over_the_position", "insufficient_funds", "not_exercisable"]
    assert market.refused(GAMMA.trader, ExerciseOption(CALL, Decimal(10), thin.account)).code == "not_found"


def test_it_can_be_exercised_until_its_last_day_ends_and_the_rest_lapses(market):
    deposited(market, BETA, 20)
    trade(market, ALPHA, BETA, 20, 5, CALL)
    market.move_to(at("2026-03-20 23:59:59"))
    market.do(ALPHA.client, ExerciseOption(CALL, Decimal(10)))
    market.move_to(at("2026-03-21 00:00"))
    assert market.refused(ALPHA.client, ExerciseOption(CALL, Decimal(10))).code == "not_exercisable"
    assert holdings(market, BETA) == [(10, 10)]
    assert position(market, BETA, CALL).profit == 100


def test_at_expiry_what_is_in_the_money_is_exercised_as_far_as_the_means_go(market):
    deposited(market, BETA, 30)
    thin = thin_firm(market, "2149.99")
    trade(market, thin, BETA, 30, 5, CALL)
    trade(market, ALPHA, GAMMA, 10, 5, PUT)
    deposited(market, ALPHA, 10)
    trade(market, ALPHA, GAMMA, 1, "100.01", WHEAT)
    market.move_to(at("2026-03-21 00:00"))
    assert (holdings(market, thin), holdings(market, BETA), holdings(market, ALPHA)) == (
        [(10, 10)],
        [(20, 20)],
        [(10, 10)],
    )
    assert market.sql(
        "SELECT count(*) FROM deal WHERE regime = 'option_exercise' AND day = '2026-03-20'"
    ) == [(1,)]
    for who in (thin.trader, BETA.trader):
        assert "WHEAT-C has expired, and has made these deals: D-000004." in market.notices(who)
    assert any(one.startswith("20 of WHEAT-C lapsed in the money") for one in market.notices(thin.trader))
    assert "WHEAT-P has expired." in market.notices(ALPHA.trader)
