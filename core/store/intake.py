"""The writer's queue. A request is stamped as it joins, so the queue is in order of arrival (GEN-11)."""

import queue
import threading
import time
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from operator import attrgetter
from typing import Any

from core.store.command import Command
from core.store.exchange_time import ClockReading, ExchangeTime
from core.store.writer import Answer, MemoryQuery, Unavailable

BATCH_LIMIT = 1_000
BUSY_BATCH, NAP_SECONDS, MOST_NAPS = 12, 0.0001, 40
_SURE_SHARE = 0.8


@dataclass(slots=True, eq=False)
class Queued:
    work: Command[Any] | MemoryQuery[Any] | None
    """None only asks the writer to run what is due."""
    answer: Answer
    user_id: int | None
    key: str | None
    reading: ClockReading
    arrived_at: datetime
    """Earlier than the reading if it came through a standby."""


class Intake:
    """Any thread puts, and the writer's takes."""

    def __init__(self, exchange_time: ExchangeTime, limit: int) -> None:
        self.closing: Queued | None = None
        """The last request."""
        self._time, self._limit = exchange_time, limit
        self._queue: queue.SimpleQueue[Queued] = queue.SimpleQueue()
        self._put_back: deque[Queued] = deque()
        self._stamping = threading.Lock()
        self._is_busy = False
        self._fill_seconds = 0.0

    def __len__(self) -> int:
        return self._queue.qsize() + len(self._put_back)

    def put(
        self,
        work: Command[Any] | MemoryQuery[Any] | None,
        answer: Answer,
        user_id: int | None,
        key: str | None,
        arrived_at: datetime | None,
    ) -> None:
        with self._stamping:
            if self.closing is not None:
                raise Unavailable("the exchange is stopping")
            if len(self) >= self._limit:
                raise Unavailable("too many commands are waiting")
            reading = self._time.read_clock()
            arrived_at = min(arrived_at, reading.machine) if arrived_at else reading.machine
            self._queue.put(Queued(work, answer, user_id, key, reading, arrived_at))

    def close(self) -> None:
        with self._stamping:
            if self.closing is None:
                reading = self._time.read_clock()
                self.closing = Queued(None, lambda _outcome: None, None, None, reading, reading.machine)
                self._queue.put(self.closing)

    def take(self) -> list[Queued]:
        """Waits for at least one."""
        taken, began = [self._next()], time.monotonic()
        if self._is_busy:
            self._let_queue_fill()
        taken += [self._next() for _request in range(min(len(self), BATCH_LIMIT - 1))]
        self._is_busy = len(taken) >= BUSY_BATCH or sum(map(_weight, taken)) >= BUSY_BATCH
        self._fill_seconds = taken[-1].reading.steady_seconds - began
        return taken

    def with_stragglers(self, taken: list[Queued]) -> list[Queued]:
        """Those that were taken, and all that arrived before them and joined the queue later."""
        if taken[-1] is self.closing:
            return [*sorted(taken[:-1], key=attrgetter("arrived_at")), taken[-1]]
        waiting, latest = [self._next() for _request in range(len(self))], max(r.arrived_at for r in taken)
        for request in waiting:
            is_straggler = request.arrived_at < latest and request is not self.closing
            (taken if is_straggler else self._put_back).append(request)
        return sorted(taken, key=attrgetter("arrived_at"))

    def _next(self) -> Queued:
        return self._put_back.popleft() if self._put_back else self._queue.get()

    def _let_queue_fill(self) -> None:
        """Under load, wait while commands keep coming. A commit costs nearly the same for many as for few."""
        # Each look takes the GIL from the senders, so the first comes when the queue is likely to be full.
        if (likely := min(_SURE_SHARE * self._fill_seconds, MOST_NAPS * NAP_SECONDS)) > 2 * NAP_SECONDS:
            time.sleep(likely)
        for _nap in range(MOST_NAPS):
            waiting = len(self)
            time.sleep(NAP_SECONDS)
            if not waiting < len(self) < BATCH_LIMIT:
                return


def _weight(request: Queued) -> int:
    return request.work.weight if isinstance(request.work, Command) else 1
