"""Signed orders: a market may require them, and any order may be one. The signature is kept (MEM-3)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import cast

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import col, select

from auctions.book.open_books import Board
from auctions.book.queries import show_order
from auctions.book.tables import OrderSignature
from auctions.book.tickets import Ticket
from core.base.refusal import Refusal, conflict, forbidden, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.order_keys import OrderKey, is_signed, standing_keys

_LONGEST_SIGNATURE = 120
_NONCE = re.compile(r"[A-Za-z0-9_-]{8,64}")

SigningKeys = dict[tuple[str, str], int | None]
"""For a text and its signature, the id of the key that made it."""


class Signed(Struct, gc=False):
    """Not yet stored: it lacks its order."""

    key_id: int
    nonce: str
    text: str
    signature: str


@dataclass
class _Signer:
    """What one command knows of its sender."""

    keys: dict[int, str]
    looked_up: set[str] = field(default_factory=set)
    used: set[tuple[int, str]] = field(default_factory=set)
    """Keys' ids with nonces."""


class SignatureView(Struct):
    text: str
    signature: str
    public_key: str


def text_to_sign(ticket: Ticket) -> str:
    """Each field as it was sent, and one that was not as nothing."""
    figures = ("" if one is None else str(one) for one in (ticket.price, ticket.stop_price, ticket.quantity))
    return "|".join(
        (
            "birzha-order",
            ticket.account,
            ticket.instrument,
            ticket.side,
            ticket.type,
            *figures,
            ticket.nonce or "",
        )
    )


def checked_signature(tx: Transaction, ticket: Ticket, board: Board) -> Signed | None:
    if ticket.signature is None:
        if board.rules.signed_orders:
            text = _(
                "This market takes only signed orders. Register a key in your profile. To amend an "
                "order, cancel it and sign a new one."
            )
            raise forbidden(text, code="signature_required", rule="MEM-3")
        return None
    if not _NONCE.fullmatch(nonce := ticket.nonce or ""):
        raise Refusal(
            "bad_nonce",
            _("A nonce has 8 to 64 Latin letters, digits, hyphens or underscores."),
            rule="MEM-3",
            field="nonce",
        )
    signed, signer, found = _text_and_signature(ticket), _signer(tx), cast(SigningKeys, tx.prepared or {})
    key_id = found[signed] if signed in found else _key_of(signer.keys, *signed)
    if key_id is None or key_id not in signer.keys:
        raise forbidden(
            _("The signature does not fit this order and any key of yours."),
            code="bad_signature",
            rule="MEM-3",
        )
    look_up_nonces(tx, [ticket])
    if (key_id, nonce) in signer.used:
        raise conflict(
            "nonce_used", _("This signed order has been taken before."), rule="MEM-3", field="nonce"
        )
    return Signed(key_id, nonce, *signed)


def keep_signature(tx: Transaction, signature: Signed | None, order_id: int) -> None:
    if signature is not None:
        _signer(tx).used.add((signature.key_id, signature.nonce))
        tx.append(OrderSignature, order_id=order_id, **asdict(signature))


def find_signing_keys(context: Context, tickets: list[Ticket]) -> SigningKeys:
    """A query, so that a batch's signatures are checked outside the writer."""
    keys = _signer(context).keys
    return {signed: _key_of(keys, *signed) for signed in map(_text_and_signature, tickets)}


def look_up_nonces(tx: Transaction, tickets: list[Ticket]) -> None:
    nonces = {one.nonce for one in tickets if one.signature and one.nonce and _NONCE.fullmatch(one.nonce)}
    if nonces and (nonces := nonces - (signer := _signer(tx)).looked_up):
        query = select(OrderSignature.key_id, OrderSignature.nonce).where(
            col(OrderSignature.key_id).in_(signer.keys), col(OrderSignature.nonce).in_(nonces)
        )
        signer.used |= {(key_id, nonce) for key_id, nonce in tx.session.exec(query)}
        signer.looked_up |= nonces


def _signer(context: Context) -> _Signer:
    known: dict[str, _Signer] = context.session.info
    if "signer" not in known:
        known["signer"] = _Signer({key.id: key.public_key for key in standing_keys(context, context.user_id)})
    return known["signer"]


def _text_and_signature(ticket: Ticket) -> tuple[str, str]:
    return text_to_sign(ticket), (ticket.signature or "")[:_LONGEST_SIGNATURE]


def _key_of(keys: dict[int, str], text: str, signature: str) -> int | None:
    return next((key_id for key_id, key in keys.items() if is_signed(key, text, signature)), None)


def signature_of(context: Context, order_id: int) -> SignatureView | None:
    row = context.session.exec(
        select(OrderSignature).where(OrderSignature.order_id == show_order(context, order_id).id)
    ).first()
    return (
        SignatureView(row.text, row.signature, context.get(OrderKey, row.key_id).public_key) if row else None
    )


def show_signature(context: Context, order_id: int) -> SignatureView:
    if (found := signature_of(context, order_id)) is None:
        raise not_found()
    return found


def audit_signatures(context: Context) -> Iterator[str]:
    for row, public_key in context.session.exec(select(OrderSignature, OrderKey.public_key).join(OrderKey)):
        if not is_signed(public_key, row.text, row.signature):
            yield f"order_signature: the signature of order {row.order_id} does not hold"
