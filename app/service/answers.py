"""Waiting on the event loop for the writer's answer."""

import asyncio
from typing import Any

from core.store.command import Command, Outcome
from core.store.writer import MemoryQuery, Writer


def answer_to(
    writer: Writer, work: Command[Outcome] | MemoryQuery[Outcome], user_id: int | None, key: str | None = None
) -> "asyncio.Future[Outcome]":
    """A caller that goes away does not take its command back."""
    loop = asyncio.get_running_loop()
    future: asyncio.Future[Outcome] = loop.create_future()
    writer.send(work, lambda outcome: loop.call_soon_threadsafe(_settle, future, outcome), user_id, key)
    return future


def _settle(future: "asyncio.Future[Any]", outcome: object) -> None:
    if future.cancelled():
        return
    if isinstance(outcome, Exception):
        future.set_exception(outcome)
    else:
        future.set_result(outcome)
