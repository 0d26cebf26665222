"""What the outside depository or bank sends. It signs its messages and has no login."""

import asyncio
from datetime import datetime
from decimal import Decimal
from typing import Literal, TypeVar

import msgspec
from litestar import post
from litestar.exceptions import SerializationException

from app.api.request import ApiRequest, Body
from app.service.answers import answer_to
from app.service.outbox.link import SIGNATURE_HEADER, TIME_HEADER
from clearing.settlement.answers import Heard, Said, TakeAnswer
from clearing.settlement.balances import balances_of
from clearing.settlement.comparison import CompareBalances, Compared
from core.base.refusal import forbidden
from core.base.text import _

TAG = "Settlement"

LARGEST_ANSWER_BYTES = 2**15
LARGEST_BALANCES_BYTES = 2**21

B = TypeVar("B", bound=Body)


class OutsideAnswer(Body):
    instruction: int
    attempt: int
    result: Literal["settled", "rejected"]
    reference: str = ""
    reason: str = ""

    def said(self) -> Said:
        return Said(self.instruction, self.attempt, self.result == "settled", self.reference, self.reason)


class OutsideBalance(Body):
    account: str
    asset: str
    amount: Decimal


class OutsideBalances(Body):
    as_of: datetime
    balances: list[OutsideBalance]


async def _signed(request: ApiRequest, kind: type[B]) -> B:
    """Nothing is parsed before the signature is checked."""
    link, body, now = request.service.link, await request.body(), request.service.exchange.clock.now()
    stamp, signature = (request.headers.get(name, "") for name in (TIME_HEADER, SIGNATURE_HEADER))
    if link is None or not link.is_signed(body, stamp, signature, now):
        text = _("The signature is wrong, or its time is too far from ours.")
        raise forbidden(text, code="bad_signature", rule="CLR-11")
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, ValueError, ArithmeticError, RecursionError) as error:
        raise SerializationException(str(error)) from None


@post(
    "/settlement-link/answers",
    summary="The outside party confirms or rejects an instruction, in a signed message",
    status_code=200,
    request_max_body_size=LARGEST_ANSWER_BYTES,
)
async def take_answer(request: ApiRequest) -> Heard:
    command = TakeAnswer((await _signed(request, OutsideAnswer)).said())
    heard = await answer_to(request.service.exchange.writer, command, None)
    if refusal := heard.refusal():
        raise refusal
    return heard


@post(
    "/settlement-link/balances",
    summary="The outside party reports its balances, in a signed message",
    status_code=200,
    request_max_body_size=LARGEST_BALANCES_BYTES,
)
async def take_balances(request: ApiRequest) -> Compared:
    sent = await _signed(request, OutsideBalances)
    balances = await asyncio.to_thread(balances_of, map(msgspec.structs.astuple, sent.balances))
    return await answer_to(request.service.exchange.writer, CompareBalances(balances, sent.as_of), None)


ROUTES = (take_answer, take_balances)
