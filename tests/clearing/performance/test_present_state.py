from decimal import Decimal

import pytest
from msgspec.structs import replace

from clearing.deals import Side
from clearing.performance.endings import ConfirmDefault
from clearing.performance.steps import Deliver
from core.reference.instruments.listing import ListInstrument
from tests.support import performance
from tests.support.performance import WAYBILL, book_deal, pay, view
from tests.support.trading import WHEAT, commodity
from tests.support.world import ALPHA, BUYER, CLEARING, OPERATOR, at

pytestmark = pytest.mark.rule("CLR-4")


@pytest.mark.parametrize(
    ("unit", "is_counted"), [("wagon", True), ("Шт.", True), ("дана", True), ("t", False), ("тыс. шт", False)]
)
def test_goods_in_pieces_are_delivered_whole(one_world, unit, is_counted):
    (world := one_world).do(OPERATOR, ListInstrument(WHEAT, replace(commodity(), unit=unit, book=None)))
    pay(world, deal := performance.voice_deal(world, 100, 4), 400)
    half = Deliver(deal, Decimal("0.5"), [WAYBILL])
    if is_counted:
        assert world.refused(ALPHA.client, half).code == "not_whole"
    else:
        world.do(ALPHA.client, half)
    performance.deliver(world, deal, 1)


@pytest.mark.rule("CLR-5")
def test_escrow_that_has_returned_after_a_default_is_not_shown_as_paid(site):
    deal = book_deal(world := site.world)
    pay(world, deal, "300.03")
    performance.deliver(world, deal, 1)
    world.move_to(at("2026-04-15 09:00"))
    world.do(CLEARING, ConfirmDefault(deal, Side.SELLER, "The rest has not come"))
    [line] = site.api(CLEARING).get("/performance").json()["items"]
    assert (line["paid"], str(view(world, deal).paid), str(view(world, deal).returned)) == (
        "100.01",
        "100.01",
        "200.02",
    )
    assert "Returned to the buyer" in site.reader(BUYER.trader).get(f"/performance/{deal}").text


def test_a_new_method_without_dates_gives_the_earlier_one_to_the_side_that_goes_first(site):
    deal = book_deal(world := site.world)
    sent = site.reader(CLEARING).send(
        f"/performance/{deal}/set-terms", method="delivery_first", reason="As agreed"
    )
    terms = view(world, deal).terms
    assert (sent.status_code, terms.delivery_due, terms.payment_due) == (
        200,
        performance.FIRST_DUE,
        performance.SECOND_DUE,
    )
