from decimal import Decimal

import pytest

from auctions.direct.cross import MakeCrossDeal
from auctions.direct.terms import DealTerms
from clearing.deals import show_deal
from core.reference.members.tables import MemberKind
from tests.support.trading import CLOSING, WHEAT, change_rules, second_client, trade_from_ten
from tests.support.world import ALPHA, BETA, Firm

pytestmark = pytest.mark.rule("DIR-4")

DEALER = Firm("DEAL", "Dealer's Client")


def cross(buyer, seller):
    return MakeCrossDeal(buyer, seller, WHEAT, DealTerms(price=Decimal("0.335"), quantity=Decimal(3)))


@pytest.mark.rule("DIR-3", "GEN-1", "MEM-2")
def test_a_broker_crosses_two_different_clients_of_its_own(market):
    other = second_client(market, ALPHA)
    for seller, code in (
        (ALPHA.account, "same_party"),
        (BETA.account, "not_found"),
        (ALPHA.member, "broker_own_account"),
    ):
        assert market.refused(ALPHA.trader, cross(ALPHA.account, seller)).code == code

    made = market.do(ALPHA.trader, cross(ALPHA.account, other.account))
    deal = market.ask(ALPHA.client, show_deal, made.deal_id)
    assert (deal.regime, deal.own_sides, str(deal.total)) == ("cross", ["buyer"], "1.01")
    assert market.money(ALPHA) == ("1000000.00", "0.00")
    assert made.number in market.notices(ALPHA.client)[0]

    market.move_to(CLOSING)
    assert market.refused(ALPHA.trader, cross(ALPHA.account, other.account)).code == "market_closed"
    assert market.exchange.audit() == []


def test_a_dealer_faces_its_client_where_the_rulebook_allows(market):
    market.add_firm(DEALER, 9, MemberKind.DEALER)
    made = market.do(DEALER.trader, cross(DEALER.member, DEALER.account))
    assert market.ask(DEALER.trader, show_deal, made.deal_id).own_sides == ["buyer", "seller"]

    change_rules(market, ("dealer_may_face_client = true", "dealer_may_face_client = false"))
    trade_from_ten(market, "SUGAR")
    assert market.refused(DEALER.trader, cross(DEALER.account, DEALER.member)).code == "dealer_faces_client"
