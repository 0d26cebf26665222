"""What the rest of the exchange knows of its writer, in this process or in another."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any

from msgspec import Struct

from core.base.clock import SystemClock
from core.store.command import Command, Outcome
from core.store.exchange_time import ExchangeTime

log = logging.getLogger(__name__)

QUEUE_LIMIT = 10_000

Answer = Callable[[Any], object]
"""Gets an outcome, or the exception in its place. It is called on the writer's thread and must not block."""

MemoryQuery = Callable[[Any], Outcome]
"""A query of the writer's memory. It stores nothing; an event that it emits keeps its place in line.

It may travel to another process, so it is a module's function or a `partial` of one.
"""


class Unavailable(Exception):
    """The writer is full or stopped, or its commit failed. Sending the same key again is safe."""


class ClockInDoubt(Unavailable):
    """The machine's clock has jumped, and the operator has not confirmed the time (GEN-12)."""


class EventsMissed(Struct):
    """An event for listeners: something may have been committed that they have not heard of."""


class Writer(ABC):
    def __init__(self, exchange_time: ExchangeTime | None = None) -> None:
        self.time = exchange_time or ExchangeTime(SystemClock())
        self.can_store = True
        """False from a failed commit until the next that succeeds."""
        self.may_checkpoint = True
        self.longest_seconds: dict[str, float] = {}
        """By the names of the commands that this process has run."""
        self.listeners: list[Callable[[Sequence[object]], None]] = []
        """Called with the events of each commit, before its answers. They must not block."""
        self.previewers: list[Callable[[Sequence[object]], None]] = []
        """Called with the same events just before the commit, which may yet fail. They only prepare."""

    @property
    @abstractmethod
    def is_running(self) -> bool:
        """Whether it takes commands."""

    @property
    def is_here(self) -> bool:
        """Whether this is the process that writes."""
        return True

    @property
    @abstractmethod
    def waiting(self) -> int:
        """Commands that have no answer yet."""

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def stop(self) -> None: ...

    @abstractmethod
    def send(
        self,
        work: Command[Any] | MemoryQuery[Any] | None,
        answer: Answer,
        user_id: int | None,
        key: str | None = None,
    ) -> None:
        """Queue work from a user, or from the exchange itself. It is answered after the commit."""

    def submit(
        self,
        work: Command[Outcome] | MemoryQuery[Outcome] | None,
        user_id: int | None = None,
        key: str | None = None,
    ) -> Future[Outcome]:
        """Like `send`, with a future for the answer."""
        future: Future[Outcome] = Future()
        # A running future cannot be cancelled: a caller that goes away does not take its command back.
        future.set_running_or_notify_cancel()
        self.send(work, partial(_settle, future), user_id, key)
        return future

    def wake(self) -> Future[None]:
        """It is answered when no deadline is due and no step is left."""
        return self.submit(None)

    def _tell(self, events: Sequence[object]) -> None:
        tell_each(self.listeners, events)


def tell_each(listeners: Sequence[Callable[[Sequence[object]], None]], events: Sequence[object]) -> None:
    for listener in listeners if events else ():
        try:
            listener(events)
        except Exception:
            log.exception("A listener failed")


def deliver(answer: Answer, outcome: object) -> None:
    try:
        answer(outcome)
    except Exception:
        log.exception("An answer could not be delivered")


def _settle(future: Future[Any], outcome: object) -> None:
    if isinstance(outcome, Exception):
        future.set_exception(outcome)
    else:
        future.set_result(outcome)
