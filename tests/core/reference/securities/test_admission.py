from datetime import date
from decimal import Decimal

import pytest

from auctions.book.market_data import show_listed
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.queries import show_security
from core.reference.securities.rates import SetRate
from tests.support.securities import DEPOSITS, PRIVATE, admission, admit, set_rate, today, tranche
from tests.support.world import ALPHA, BUYER, OPERATOR


@pytest.mark.rule("INS-3")
def test_what_cannot_be_admitted(one_world):
    world = one_world
    admit(world)
    refused = {
        "isin_taken": admission(code="OTHER"),
        "bad_identifier": admission(isin="KZTEST000000"),
        "no_such_regime": admission("share", number=2),
        "not_for_this_kind": admission("share", PRIVATE, "NEW", number=2, matures_on=date(2030, 1, 1)),
        "required": admission("bond", code="NEW", number=2, coupon_percent=None),
        "date_out_of_range": admission(code="NEW", number=2, matures_on=today(world)),
        "not_whole": admission(code="NEW", number=2, issue_size=Decimal("1.5")),
        "no_rate": admission(code="NEW", number=2, currency="USD"),
    }
    assert [world.refused(OPERATOR, command).code for command in refused.values()] == list(refused)
    assert world.refused(ALPHA.trader, admission(code="NEW", number=2)).code == "forbidden"
    assert world.count("instrument") == 1


@pytest.mark.rule("INS-5")
def test_an_issuer_is_admitted_before_its_tranches_and_not_if_it_charges(one_world):
    world = one_world
    assert world.refused(OPERATOR, admission("deposit_certificate", DEPOSITS)).code == "issuer_not_admitted"
    assert (
        world.refused(OPERATOR, AdmitIssuer(BUYER.account, "BANK", True)).code == "charges_for_registration"
    )
    assert world.refused(OPERATOR, AdmitIssuer(BUYER.account, "BANKS", False)).code == "bad_code"


@pytest.mark.rule("INS-5")
def test_a_tranche_is_coded_by_its_terms_and_has_no_book_until_it_is_placed(world):
    set_rate(world, "USD", 500)
    code = tranche(world, currency="usd")
    assert world.ask(None, show_security, code).trading_code == "BANKU150127P"
    assert {world.ask(None, show_security, code + letter).code for letter in "PS"} == {code}
    assert world.ask(None, show_listed, code).day is None
    issued = admit(world, "deposit_certificate", DEPOSITS, coupon_percent=Decimal(10))
    assert world.ask(None, show_security, issued).trading_code == "BANKK150127S"


@pytest.mark.rule("CLR-7")
def test_an_exchange_rate_in_force_changes_only_from_tomorrow(one_world):
    world = one_world
    set_rate(world, "USD", 500)
    assert world.refused(OPERATOR, SetRate("USD", today(world), Decimal(501))).code == "rate_in_use"
    assert world.refused(OPERATOR, SetRate("KZT", today(world), Decimal(1))).code == "unknown_currency"
    assert world.refused(OPERATOR, SetRate("USD", date(2026, 3, 15), Decimal(1))).code == "date_out_of_range"
