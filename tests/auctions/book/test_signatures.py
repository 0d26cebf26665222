from decimal import Decimal

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import structs

from auctions.book.instructions import EnterOrderFor
from auctions.book.orders import AmendOrder, PlaceOrder, PlaceOrders
from auctions.book.signatures import show_signature
from core.reference.members.order_keys import RevokeOrderKey
from core.store.command import Prepared
from tests.support.order_keys import registered, with_signature
from tests.support.trading import change_rules, open_book, refused_order, ticket, trade_from_ten
from tests.support.world import ALPHA, BETA, OPERATOR, refusal_of


def signed(key, nonce="nonce-001"):
    return with_signature(ticket(ALPHA, "buy", 1, "100.00"), key, nonce)


@pytest.mark.rule("MEM-3")
def test_a_market_takes_only_signed_orders_and_keeps_the_signature(world):
    change_rules(world, ("signed_orders = false", "signed_orders = true"))
    trade_from_ten(world)
    key, key_id = registered(world, ALPHA)
    assert refused_order(world, ALPHA, "buy", 1, "100").code == "signature_required"
    placed = world.do(ALPHA.trader, PlaceOrder(signed(key)))
    assert (
        world.ask(ALPHA.admin, show_signature, placed.id).text
        == "birzha-order|ALPHA-0001|WHEAT|buy|limit|100.00||1|nonce-001"
    )
    assert world.denied(BETA.trader, show_signature, placed.id).code == "not_found"
    assert world.refused(ALPHA.trader, AmendOrder(placed.id, price=Decimal(101))).code == "signature_required"
    assert world.refused(BETA.admin, RevokeOrderKey(key_id)).code == "not_found"
    world.do(ALPHA.admin, RevokeOrderKey(key_id))
    assert world.refused(ALPHA.trader, PlaceOrder(signed(key, "nonce-002"))).code == "bad_signature"
    assert world.exchange.audit() == []


@pytest.mark.rule("MEM-3", "BOOK-12")
def test_an_order_that_the_operator_enters_for_a_member_needs_no_signature(one_world):
    change_rules(world := one_world, ("signed_orders = false", "signed_orders = true"))
    trade_from_ten(world)
    asked = EnterOrderFor(world.id_of(ALPHA.trader), "By phone", ticket(ALPHA, "buy", 1, 100))
    assert world.do(OPERATOR, asked).remaining == 1
    assert world.exchange.audit() == []


@pytest.mark.rule("MEM-3")
def test_a_signature_serves_one_order_of_its_own_trader(one_world):
    world = one_world
    open_book(world)
    (key, _), (others, _) = registered(world, ALPHA), registered(world, BETA)
    tickets = [
        signed(key),
        signed(key),
        structs.replace(signed(key, "nonce-002"), quantity=Decimal(2)),
        signed(others),
        signed(key, "short"),
    ]
    results = world.do(ALPHA.trader, PlaceOrders(tickets))
    assert [one.refusal and one.refusal["code"] for one in results] == [
        None,
        "nonce_used",
        "bad_signature",
        "bad_signature",
        "bad_nonce",
    ]
    assert refusal_of(registered, world, ALPHA, ec.SECP384R1).code == "bad_key"


@pytest.mark.rule("MEM-3")
def test_in_a_batch_that_was_checked_beforehand_a_nonce_serves_once_and_a_revoked_key_not_at_all(one_world):
    open_book(world := one_world)
    (key, _), (old_key, old_id) = registered(world, ALPHA), registered(world, ALPHA)
    good, revoked = (with_signature(ticket(ALPHA, "buy", 1, 99), one) for one in (key, old_key))
    batch = PlaceOrders([good, good, structs.replace(good, quantity=Decimal(2), nonce="nonce-002"), revoked])
    checked = Prepared(batch, world.ask(ALPHA.trader, batch.preparation()))
    world.do(ALPHA.trader, RevokeOrderKey(old_id))
    codes = [one.refusal and one.refusal["code"] for one in world.do(ALPHA.trader, checked)]
    assert (codes, world.exchange.audit()) == ([None, "nonce_used", "bad_signature", "bad_signature"], [])
