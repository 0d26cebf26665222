"""Works through one lane of the outbox, so that a slow lane holds up no other."""

import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from app.service.exchange import Exchange
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.store.deferred import DeferredCommand, RunDeferredCommand
from core.store.outbox import Job, JobQueued, Lane, RetryJobLater, due_jobs, job_in
from core.store.tables import OutboxJob

log = logging.getLogger(__name__)

JOBS_AT_A_TIME = 20
MOST_ASKED_FOR = 100
POLL_SECONDS = 2

Handler = Callable[[Any, int | None], None]
"""Gets a job and its id, and marks it done. There is no id when a job is done ahead of its turn."""


def run_deferred_command(exchange: Exchange, errand: DeferredCommand, job_id: int | None) -> None:
    exchange.execute(RunDeferredCommand(errand, job_id or NO_ID))


class Worker:
    def __init__(self, exchange: Exchange, lane: Lane, handle: Handler, width: int = 1) -> None:
        """It has `width` jobs in hand at once, in no set order."""
        self._width = width
        self._exchange = exchange
        self._lane = lane
        self._handle = handle
        self._asked_for: deque[Job] = deque(maxlen=MOST_ASKED_FOR)
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._work, name=f"outbox-{lane}", daemon=True)

    def start(self) -> None:
        self._exchange.writer.listeners.append(self._hear)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._woken.set()
        self._thread.join()

    def hasten(self, jobs: Sequence[Job]) -> None:
        """What somebody is waiting for goes before the backlog."""
        self._asked_for.extend(jobs)
        self._woken.set()

    def _hear(self, events: Sequence[object]) -> None:
        if JobQueued in map(type, events):
            self._woken.set()

    def _work(self) -> None:
        with ThreadPoolExecutor(self._width, f"outbox-{self._lane}") as hands:
            while not self._stopping:
                self._woken.clear()
                try:
                    is_free = self._exchange.writer.is_here and not self._exchange.writer.time.in_doubt
                    if is_free and self.run_due(hands.map) == JOBS_AT_A_TIME:
                        continue
                except Exception:
                    log.exception("The outbox could not be reached")
                self._woken.wait(POLL_SECONDS)

    def run_due(self, for_each: Callable[..., Iterator[None]] = map) -> int:
        """Try the jobs whose time has come, and return how many there were."""
        rows = self._exchange.read(SYSTEM, due_jobs, self._lane, JOBS_AT_A_TIME)
        return len(list(for_each(self._try, rows)))

    def _try(self, row: OutboxJob) -> None:
        if self._stopping:
            return
        while asked_for := self._next_asked_for():
            self._handle(asked_for, None)
        try:
            self._handle(job_in(row), row.id)
        except Exception as error:
            log.exception("Job %d (%s) failed and will be tried again", row.id, row.kind)
            self._exchange.execute(RetryJobLater(row.id, ascii(error)[:500]))

    def _next_asked_for(self) -> Job | None:
        with suppress(IndexError):
            return self._asked_for.popleft()
        return None
