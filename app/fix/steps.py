"""What one connection has asked for, done in the order in which it asked, one command at a time.

So the stored number of the next incoming message never passes a request that was not carried out.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any, Protocol

from msgspec import Struct

from app.fix.dispatch import MOST_REQUESTS_IN_A_COMMAND, Dispatch
from app.fix.orders import Fields, Outgoing
from auctions.fix.messages import AnyRequest
from auctions.fix.sessions import Turn
from core.base.access import Actor
from core.base.refusal import Refusal

log = logging.getLogger(__name__)


class Asked(Struct):
    request: AnyRequest
    fields: Fields


Work = Callable[[], Awaitable[list[Outgoing] | None]]
"""Anything slow. It may end in messages to send."""


class Owner(Protocol):
    actor: Actor

    def turn(self, next_in: int | None) -> Turn: ...

    def refusal_of(self, fields: Fields, code: str, text: str) -> Outgoing: ...

    def cut_off(self) -> None: ...

    def go_on(self) -> None:
        """A step is done."""


class Steps:
    def __init__(self, owner: Owner, dispatch: Dispatch) -> None:
        self.waiting: deque[tuple[int, Asked | Outgoing | Work]] = deque()
        """Each with the number of the incoming message that follows its own."""
        self.is_busy = False
        self.is_broken = False
        """True once a command's fate is unknown. Nothing more is done."""
        self._owner, self._dispatch = owner, dispatch
        self._task: asyncio.Task[None] | None = None

    def advance(self) -> None:
        if self.is_busy or self.is_broken or not self.waiting:
            return
        self.is_busy, (next_in, first) = True, self.waiting.popleft()
        if callable(first):
            self._task = asyncio.create_task(self._work(next_in, first))
            return
        run: list[Any] = [first]
        while (
            self.waiting and type(self.waiting[0][1]) is type(first) and len(run) < MOST_REQUESTS_IN_A_COMMAND
        ):
            next_in, step = self.waiting.popleft()
            run.append(step)
        if isinstance(first, Asked):
            requests, done = [one.request for one in run], partial(self._answered, next_in, run)
            self._dispatch.request(self._owner.actor, self._owner.turn(next_in), requests, done)
        else:
            self._dispatch.number([(self._owner.turn(next_in), run)], self._done)

    async def _work(self, next_in: int, work: Work) -> None:
        try:
            messages = await work()
        except Exception as error:
            log.exception("A FIX request failed")
            self._done(error)
        else:
            self.waiting.extendleft((next_in, one) for one in reversed(messages or ()))
            self._done(None)

    def _answered(self, next_in: int, run: list[Asked], outcome: object) -> None:
        if isinstance(outcome, Refusal):
            refusals = (
                self._owner.refusal_of(one.fields, outcome.code, str(outcome.text)) for one in reversed(run)
            )
            self.waiting.extendleft((next_in, one) for one in refusals)
            outcome = None
        self._done(outcome)

    def _done(self, outcome: object) -> None:
        self.is_busy = False
        if isinstance(outcome, Exception):
            self.is_broken = True
            self._owner.cut_off()
        self._owner.go_on()
