from base64 import b64encode
from decimal import Decimal

import pytest
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import structs

from auctions.book.orders import AmendOrder, PlaceOrder, PlaceOrders
from auctions.book.signatures import show_signature, text_to_sign
from core.members.order_keys import RegisterOrderKey, RevokeOrderKey
from tests.support.trading import change_rules, open_book, refused_order, ticket, trade_from_ten
from tests.support.world import ALPHA, BETA, refusal_of


def registered(world, firm, curve=ec.SECP256R1):
    key = ec.generate_private_key(curve())
    pem = key.public_key().public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )
    return key, world.do(firm.trader, RegisterOrderKey("desk", pem.decode())).id


def signed(key, nonce="nonce-001"):
    plain = structs.replace(ticket(ALPHA, "buy", 1, "100.00"), nonce=nonce)
    return structs.replace(
        plain, signature=b64encode(key.sign(text_to_sign(plain).encode(), ec.ECDSA(hashes.SHA256()))).decode()
    )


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
