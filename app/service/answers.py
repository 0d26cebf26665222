"""Waiting on the event loop for the writer's answer."""

import asyncio
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from app.service.mailbox import Mailbox
from core.store.command import Command, Outcome
from core.store.writer import MemoryQuery, Writer

_Answered = tuple[asyncio.Future[Any], object]


def answer_to(
    writer: Writer, work: Command[Outcome] | MemoryQuery[Outcome], user_id: int | None, key: str | None = None
) -> "asyncio.Future[Outcome]":
    """A caller that goes away does not take its command back."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[Outcome] = loop.create_future()
    mailbox = _mailbox_of(loop)
    writer.send(work, lambda outcome: mailbox.post((future, outcome)), user_id, key)
    return future


@lru_cache(maxsize=8)
def _mailbox_of(loop: asyncio.AbstractEventLoop) -> Mailbox[_Answered]:
    return Mailbox(loop, _settle)


def _settle(answers: Iterator[_Answered]) -> None:
    for future, outcome in answers:
        if future.cancelled():
            continue
        if isinstance(outcome, Exception):
            future.set_exception(outcome)
        else:
            future.set_result(outcome)
