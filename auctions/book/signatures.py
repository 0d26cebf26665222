"""Signed orders: a market may require them, and any order may be one. The signature is kept (MEM-3)."""

import re
from collections.abc import Iterator

from msgspec import Struct
from sqlmodel import select

from auctions.book.floor import Board
from auctions.book.queries import show_order
from auctions.book.tables import OrderSignature
from auctions.book.tickets import Ticket
from core.members.order_keys import OrderKey, is_signed, standing_keys
from core.refusal import Refusal, conflict, forbidden, not_found
from core.store.context import Context
from core.store.transaction import Transaction
from core.text import _

_LONGEST_SIGNATURE = 120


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


def checked_signature(tx: Transaction, ticket: Ticket, board: Board) -> OrderSignature | None:
    """Not yet stored: it lacks its order."""
    if ticket.signature is None:
        if board.rules.signed_orders:
            text = _(
                "This market takes only signed orders. Register a key in your profile. To amend an "
                "order, cancel it and sign a new one."
            )
            raise forbidden(text, code="signature_required", rule="MEM-3")
        return None
    if not re.fullmatch(r"[A-Za-z0-9_-]{8,64}", nonce := ticket.nonce or ""):
        raise Refusal(
            "bad_nonce",
            _("A nonce has 8 to 64 Latin letters, digits, hyphens or underscores."),
            rule="MEM-3",
            field="nonce",
        )
    text_signed, signature = text_to_sign(ticket), ticket.signature[:_LONGEST_SIGNATURE]
    key = next(
        (one for one in standing_keys(tx, tx.user_id) if is_signed(one.public_key, text_signed, signature)),
        None,
    )
    if key is None:
        raise forbidden(
            _("The signature does not fit this order and any key of yours."),
            code="bad_signature",
            rule="MEM-3",
        )
    if tx.session.exec(
        select(OrderSignature.id).where(OrderSignature.key_id == key.id, OrderSignature.nonce == nonce)
    ).first():
        raise conflict(
            "nonce_used", _("This signed order has been taken before."), rule="MEM-3", field="nonce"
        )
    return OrderSignature(order_id=0, key_id=key.id, nonce=nonce, text=text_signed, signature=signature)


def keep_signature(tx: Transaction, signature: OrderSignature | None, order_id: int) -> None:
    if signature is not None:
        signature.order_id = order_id
        tx.add(signature)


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
