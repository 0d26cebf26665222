"""The public keys with which traders sign their orders (MEM-3). The exchange never has the private ones."""

from base64 import b64decode, b64encode
from datetime import datetime
from functools import lru_cache
from hashlib import sha256

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import encode_dss_signature
from msgspec import Struct
from sqlmodel import Field, col, select

from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.users import own_or_administered
from core.store.columns import Sealed, instant, refers
from core.store.command import Command, Created

MOST_KEYS = 10
_RAW_BYTES = 64


class OrderKey(Sealed, table=True):
    __tablename__ = "order_key"
    unsealed = frozenset({"revoked_at"})

    user_id: int = refers("users", index=True)
    label: str
    public_key: str = Field(unique=True)
    """SubjectPublicKeyInfo, in base64."""
    registered_at: datetime = instant()
    revoked_at: datetime | None = instant(default=None)


class KeyView(Struct):
    id: int
    label: str
    fingerprint: str
    registered_at: datetime


class RegisterOrderKey(Command[Created]):
    """Sent for a trader whose password has been checked."""

    caption = _("Register a key for orders")
    roles = (Role.TRADER,)

    label: str
    public_key: str
    """P-256, as PEM or as its base64 alone."""

    def run(self, tx: Transaction) -> Created:
        body = "".join(line.strip() for line in self.public_key.splitlines() if "-----" not in line)
        spki = _loaded(body).public_bytes(
            serialization.Encoding.DER, serialization.PublicFormat.SubjectPublicKeyInfo
        )
        row = OrderKey(
            user_id=tx.user_id,
            label=inputs.line(self.label, "label"),
            public_key=b64encode(spki).decode(),
            registered_at=tx.now,
        )
        if len(standing_keys(tx, tx.user_id)) >= MOST_KEYS:
            raise conflict("too_many_keys", _("A trader can have at most {most} keys.", most=MOST_KEYS))
        if tx.session.exec(select(OrderKey.id).where(OrderKey.public_key == row.public_key)).first():
            raise conflict("key_known", _("This key has been registered before."), field="public_key")
        return Created(tx.add(row).id)


class RevokeOrderKey(Command[None]):
    """By its trader or an administrator. What it has signed stays signed."""

    caption = _("Revoke the key")
    roles = (Role.TRADER, Role.MEMBER_ADMIN, Role.OPERATOR)

    key_id: int

    def run(self, tx: Transaction) -> None:
        row = tx.get(OrderKey, self.key_id)
        own_or_administered(tx, row.user_id)
        row.revoked_at = row.revoked_at or tx.now


def standing_keys(context: Context, user_id: int) -> list[OrderKey]:
    query = select(OrderKey).where(OrderKey.user_id == user_id, col(OrderKey.revoked_at).is_(None))
    return list(context.session.exec(query.order_by(col(OrderKey.id))))


def list_order_keys(context: Context, user_id: int | None = None) -> list[KeyView]:
    rows = standing_keys(context, own_or_administered(context, user_id or context.user_id).id)
    return [
        KeyView(row.id, row.label, sha256(b64decode(row.public_key)).hexdigest(), row.registered_at)
        for row in rows
    ]


def is_signed(public_key: str, text: str, signature: str) -> bool:
    """ECDSA with SHA-256. The signature is base64 of DER, or of r and s as a browser gives them."""
    try:
        raw = b64decode(signature, validate=True)
        halves = (int.from_bytes(raw[: _RAW_BYTES // 2]), int.from_bytes(raw[_RAW_BYTES // 2 :]))
        der = encode_dss_signature(*halves) if len(raw) == _RAW_BYTES else raw
        _loaded(public_key).verify(der, text.encode(), ec.ECDSA(hashes.SHA256()))
    except (InvalidSignature, ValueError):
        return False
    return True


@lru_cache(maxsize=256)
def _loaded(spki: str) -> ec.EllipticCurvePublicKey:
    try:
        key = serialization.load_der_public_key(b64decode(spki, validate=True))
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not (isinstance(key, ec.EllipticCurvePublicKey) and isinstance(key.curve, ec.SECP256R1)):
        raise Refusal(
            "bad_key", _("This is not a public key on the curve P-256."), rule="MEM-3", field="public_key"
        )
    return key
