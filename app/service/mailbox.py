"""Carrying things from the writer's thread to an event loop."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from typing import Generic, TypeVar

T = TypeVar("T")


class Mailbox(Generic[T]):
    """One wake-up serves all the events and answers of a commit, and keeps their order."""

    def __init__(self, loop: asyncio.AbstractEventLoop, take_all: Callable[[Iterator[T]], None]) -> None:
        """`take_all` is called on the loop."""
        self._loop, self._take_all = loop, take_all
        self._posted: deque[T] = deque()
        self._is_woken = False

    def post(self, item: T) -> None:
        if self._loop.is_closed():
            return
        self._posted.append(item)
        if not self._is_woken:
            self._is_woken = True
            self._loop.call_soon_threadsafe(self._take_all, self._emptied())

    def _emptied(self) -> Iterator[T]:
        self._is_woken = False
        while self._posted:
            yield self._posted.popleft()
