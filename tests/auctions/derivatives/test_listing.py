from datetime import date
from decimal import Decimal

import pytest

from auctions.derivatives.listing import ListContract, StatePrice
from auctions.direct.negotiations import MakeOffer
from auctions.direct.terms import DealTerms
from auctions.direct.voice import EnterVoiceDeal
from auctions.sides import OrderSide
from clearing.days.closing import CloseDay
from tests.support.derivatives import FUTURE, contract_terms, open_contracts
from tests.support.world import ALPHA, BETA, CLEARING, OPERATOR, REGISTRAR, at

pytestmark = pytest.mark.rule("DER-2", "DER-3")


@pytest.mark.parametrize(
    ("kind", "changes", "code", "field"),
    [
        ("future", {"margin": None}, "required", "margin"),
        ("future", {"strike": Decimal(1)}, "not_for_this_kind", "strike"),
        ("call", {"strike": None}, "required", "strike"),
        ("put", {"margin": Decimal(1)}, "not_for_this_kind", "margin"),
        ("future", {"book": {"tick": "0.0001"}}, "inexact_tick", "tick"),
        ("future", {"underlying": FUTURE}, None, "underlying"),
        ("future", {"expires_on": date(2026, 3, 15)}, None, "expires_on"),
    ],
)
def test_a_faulty_specification_is_refused_by_its_field(one_world, kind, changes, code, field):
    open_contracts(one_world)
    refusal = one_world.refused(OPERATOR, ListContract("NEW", contract_terms(kind, **changes)))
    assert (refusal.code, refusal.field) == (code or refusal.code, field)
    assert one_world.count("derivative") == 3


def test_only_the_operator_lists_and_states_prices(market):
    for command in (ListContract("NEW", contract_terms()), StatePrice(FUTURE, Decimal(101), "Why not")):
        assert market.refused(ALPHA.trader, command).code == "forbidden"


def test_a_stated_price_is_on_the_tick_and_not_a_slip_of_the_decimal_point(market):
    refused = [
        market.refused(OPERATOR, StatePrice(FUTURE, Decimal(price), "Spot"))
        for price in ("100.01", "1000.05", "9.95")
    ]
    assert [one.code for one in refused] == ["off_tick", "too_far", "too_far"]
    market.do(OPERATOR, StatePrice(FUTURE, Decimal(1000), "Spot"))
    market.move_to(at("2026-03-16 18:30"))
    market.do(CLEARING, CloseDay(date(2026, 3, 16)))
    assert market.refused(OPERATOR, StatePrice(FUTURE, Decimal(100), "Too late")).code == "day_closed"


def test_a_contract_trades_only_in_the_book(market):
    terms = DealTerms(price=Decimal(100), quantity=Decimal(10))
    market.refused(REGISTRAR, EnterVoiceDeal(ALPHA.account, BETA.account, FUTURE, terms))
    market.refused(ALPHA.trader, MakeOffer(ALPHA.account, BETA.member, FUTURE, OrderSide.SELL, terms))
    assert market.count("deal") == 0
