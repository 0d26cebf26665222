"""Delivers settlement instructions. docs/settlement-link.md describes the message."""

import asyncio
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal

import httpx
import msgspec
from msgspec import Struct

from app.service.exchange import Exchange
from app.service.outbox.calls import NotDelivered
from app.service.outbox.link import Link
from clearing.receipts.tables import Receipt
from clearing.settlement.instructions import SendInstruction
from clearing.settlement.link import RecordDelivery
from clearing.settlement.queries import show_instruction
from clearing.settlement.tables import InstructionState
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.reference.context import Context


class _Leg(Struct):
    from_account: str
    to_account: str
    asset: str
    amount: Decimal
    details: dict[str, str]


class _Message(Struct):
    instruction: int
    attempt: int
    subject: str
    created_at: datetime
    legs: list[_Leg]


def _receipt_details(context: Context, key: str) -> dict[str, str]:
    receipt = context.get(Receipt, int(key))
    return {name: getattr(receipt, name) for name in ("warehouse", "warehouse_number", "goods", "unit")}


_DETAILS: dict[str, Callable[[Context, str], dict[str, str]]] = {"receipt": _receipt_details}
"""What the outside party knows a holding by, for each kind of asset."""


def _message(context: Context, job: SendInstruction) -> _Message | None:
    """None if the attempt has been answered meanwhile."""
    view, legs = show_instruction(context, job.instruction_id), []
    if (view.state, view.attempt) != (InstructionState.SENT, job.attempt):
        return None
    for leg in view.legs:
        kind, _colon, key = leg.asset.partition(":")
        details = _DETAILS[kind](context, key) if kind in _DETAILS else {}
        legs.append(_Leg(leg.from_account, leg.to_account, leg.asset, leg.amount, details))
    return _Message(view.id, view.attempt, view.subject, view.created_at, legs)


class SettlementSender:
    def __init__(self, exchange: Exchange, link: Link) -> None:
        self._exchange = exchange
        self._link = link
        self._tls = httpx.create_ssl_context()

    def deliver(self, job: SendInstruction, job_id: int | None) -> None:
        if message := self._exchange.read(SYSTEM, _message, job):
            status = asyncio.run(self._post(message))
            if not httpx.codes.is_success(status):
                raise NotDelivered(f"HTTP status {status}")
        self._exchange.execute(RecordDelivery(job_id or NO_ID, job))

    async def _post(self, message: _Message) -> int:
        """The reply's body is never read, and one time limit covers all, however slowly the reply drips."""
        body, link = msgspec.json.encode(message), self._link
        headers = link.sign(body, self._exchange.clock.now()) | {
            "Content-Type": "application/json",
            "Idempotency-Key": f"{message.instruction}-{message.attempt}",
        }
        client = httpx.AsyncClient(verify=self._tls, trust_env=False, follow_redirects=False, timeout=None)
        try:
            async with (
                asyncio.timeout(link.timeout_seconds),
                client,
                client.stream("POST", link.url, content=body, headers=headers) as reply,
            ):
                return reply.status_code
        except (httpx.HTTPError, OSError) as error:
            raise NotDelivered(type(error).__name__) from None
