from datetime import date
from decimal import Decimal

import pytest

from auctions.book.state_purchases import show_state_purchase
from auctions.book.state_requests import GrantStateRequest, RefuseStateRequest, RequestStatePurchase
from tests.support.reporting import annul
from tests.support.trading import WHEAT, open_book, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR, at

pytestmark = pytest.mark.rule("BOOK-13", "BOOK-2")


def test_a_purchase_is_tied_to_its_request_its_orders_its_deals_and_its_outcome(site):
    open_book(world := site.world)
    asked = site.reader(BUYER.client).send(
        "/state-requests/new", instrument=WHEAT, quantity="10", day="2026-03-26"
    )
    assert "SR-000001" in asked.text and "Publish the purchase" in site.reader(OPERATOR).get("/desk").text
    assert site.api(ALPHA.trader).get("/state-requests").json()["items"] == []
    world.wait(days=1)
    assert site.api(OPERATOR).post("/state-requests/1/grant", json={}).json()["code"] == "date_too_early"
    assert "ST-000001" in site.reader(OPERATOR).send("/state-requests/1/grant", day="2026-03-27").text
    assert world.refused(OPERATOR, RefuseStateRequest(1, "No")).code == "request_answered"
    assert (
        world.refused(BUYER.client, RequestStatePurchase(WHEAT, date(2026, 3, 27), Decimal(1))).code
        == "purchase_scheduled"
    )

    world.move_to(at("2026-03-27 10:00"))
    for seller, quantity in ((ALPHA, 6), (BETA, 4), (BETA, 5)):
        order(world, seller, "sell", quantity, 100)
    order(world, BUYER, "buy", 10, 100)
    order(world, ALPHA, "buy", 5, 100)

    def seen(who):
        detail = world.ask(who, show_state_purchase, 1)
        return (
            detail.request,
            detail.purchase.outcome,
            detail.purchase.total,
            detail.orders and len(detail.orders),
            len(detail.deals),
        )

    assert seen(BUYER.trader) == seen(OPERATOR) == ("SR-000001", "planned", None, 1, 2)
    assert seen(None) == seen(ALPHA.trader) == ("SR-000001", "planned", None, None, 0)
    world.move_to(at("2026-03-28 00:00"))
    assert seen(None) == ("SR-000001", "bought", 1000, None, 2)
    annul(world, 2)
    assert seen(None) == ("SR-000001", "bought_in_part", 600, None, 1)
    assert ALPHA.name not in site.reader().get("/state-purchases/1").text
    assert world.exchange.audit() == []


def test_a_refusal_reaches_the_customer(world):
    open_book(world)
    world.do(BUYER.trader, RequestStatePurchase(WHEAT, date(2026, 3, 26), Decimal(1), account=BUYER.account))
    world.do(OPERATOR, RefuseStateRequest(1, "Not in the budget"))
    assert world.notices(BUYER.client)[0] == "The request for a state purchase is refused: Not in the budget"
    assert world.refused(OPERATOR, GrantStateRequest(1)).code == "request_answered"
