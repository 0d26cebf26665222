"""Short ways to register a trader's key and to sign an order with it."""

from base64 import b64encode

from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from msgspec import structs

from auctions.book.signatures import text_to_sign
from core.reference.members.order_keys import RegisterOrderKey


def registered(world, firm, curve=ec.SECP256R1):
    key = ec.generate_private_key(curve())
    pem = key.public_key().public_bytes(
        serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo
    )
    return key, world.do(firm.trader, RegisterOrderKey("desk", pem.decode())).id


def with_signature(ticket, key, nonce="nonce-001"):
    plain = structs.replace(ticket, nonce=nonce)
    signature = key.sign(text_to_sign(plain).encode(), ec.ECDSA(hashes.SHA256()))
    return structs.replace(plain, signature=b64encode(signature).decode())
