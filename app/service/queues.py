"""Slow work that a request waits for. Each kind has its own threads, and takes none from queries."""

import asyncio
from collections import Counter
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from threading import Lock
from typing import Any, ParamSpec, TypeVar

from app.service.limits import TooOften
from core.store.writer import Unavailable

P = ParamSpec("P")
T = TypeVar("T")


class WorkQueue:
    def __init__(self, name: str, threads: int, most: int, most_of_one: int) -> None:
        """The limits count what is running with what waits."""
        self.name = name
        self._threads = ThreadPoolExecutor(threads, name)
        self._most, self._most_of_one = most, most_of_one
        self._taken: Counter[Hashable] = Counter()
        self._counting = Lock()

    def __len__(self) -> int:
        with self._counting:
            return self._taken.total()

    async def run(self, who: Hashable, work: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> T:
        """It refuses at once if `who` has had its share, or the queue is full."""
        with self._counting:
            if self._taken[who] >= self._most_of_one:
                raise TooOften(1)
            if self._taken.total() >= self._most:
                raise Unavailable(f"the queue of {self.name} is full")
            self._taken[who] += 1
        future = self._threads.submit(copy_context().run, partial(work, *args, **kwargs))
        # A caller that goes away keeps its place for as long as its work runs.
        future.add_done_callback(partial(self._leave, who))
        return await asyncio.wrap_future(future)

    def _leave(self, who: Hashable, _done: Future[Any]) -> None:
        with self._counting:
            self._taken -= Counter([who])

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)


class Queues:
    """docs/operations.md lists these figures."""

    def __init__(self) -> None:
        self.uploads = WorkQueue("uploads", threads=1, most=16, most_of_one=4)
        self.checks = WorkQueue("checks", threads=1, most=16, most_of_one=4)
        self.keys = WorkQueue("keys", threads=4, most=32, most_of_one=4)
        """National signatures, whose check waits for an authority's answer."""
        self.documents = WorkQueue("documents", threads=2, most=32, most_of_one=8)
        self.exports = WorkQueue("exports", threads=1, most=16, most_of_one=4)
        self.passwords = WorkQueue("passwords", threads=2, most=200, most_of_one=50)
        self.batches = WorkQueue("batches", threads=1, most=64, most_of_one=16)
        """Long work, such as an import of clients, is checked here before it goes to the writer."""
        self.signatures = WorkQueue("signatures", threads=2, most=256, most_of_one=64)

    def all(self) -> list[WorkQueue]:
        return list(vars(self).values())
