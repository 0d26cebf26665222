"""The single writer: take all waiting commands, run each to its end, commit once, and only then answer."""

import logging
import queue
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Engine

from core.clock import Clock
from core.outages import RecordOutage
from core.store.batch import Batch, CommandFailed, Head, read_head, scoped_key
from core.store.command import Command
from core.store.database import writers_connection
from core.store.transaction import BatchLost, Reactions, Workspace
from core.store.writer import QUEUE_LIMIT, Answer, EventsMissed, Look, Unavailable, Writer, deliver

__all__ = ["Look", "Sequencer", "Unavailable"]

log = logging.getLogger(__name__)

BATCH_LIMIT = 1_000
BUSY_BATCH, NAP_SECONDS, MOST_NAPS = 12, 0.001, 10
HEARTBEAT = timedelta(seconds=5)
"""An idle writer stores the time this often, so that an unclean stop can be dated."""


@dataclass(slots=True)
class _Request:
    work: Command[Any] | Look[Any] | None
    """None only asks the writer to run what is due."""
    answer: Answer
    user_id: int | None = None
    key: str | None = None


class Sequencer(Writer):
    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        reactions: Reactions,
        *,
        longest_silence: timedelta | None = None,
        queue_limit: int = QUEUE_LIMIT,
        connection: Connection | None = None,
    ) -> None:
        """A pause in the writer's work counts as an outage at start-up, or if it passes `longest_silence`.

        Given a `connection` that holds the writer's lock, it never makes another.
        """
        super().__init__()
        self._engine = engine
        self._clock = clock
        self._reactions = reactions
        self._longest_silence = longest_silence
        self._queue_limit = queue_limit
        self._queue: queue.SimpleQueue[_Request] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="writer", daemon=True)
        self._intake = threading.Lock()
        self._last_request: _Request | None = None
        self._memory: dict[type, Any] = {}
        self._last_ids: dict[type, int] = {}
        self._connection = connection
        self._may_reconnect = connection is None
        self._head: Head | None = None
        self._stored_alive_at: datetime | None = None

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and self._last_request is None

    @property
    def is_connected(self) -> bool:
        return self._connection is not None

    @property
    def waiting(self) -> int:
        return self._queue.qsize()

    def start(self) -> None:
        """Returns when the deadlines that passed while the exchange was down have taken effect."""
        self.begin().result()

    def begin(self) -> Future[None]:
        """Like `start`, without waiting."""
        self._thread.start()
        return self.wake()

    def stop(self) -> None:
        """Finishes the commands that are waiting."""
        with self._intake:
            if self._last_request is None:
                self._last_request = _Request(None, lambda _outcome: None)
                self._queue.put(self._last_request)
        if self._thread.is_alive():
            self._thread.join()

    def send(
        self,
        work: Command[Any] | Look[Any] | None,
        answer: Answer,
        user_id: int | None,
        key: str | None = None,
    ) -> None:
        request = _Request(work, answer, user_id, None if key is None else scoped_key(user_id, key))
        with self._intake:
            if self._last_request is not None:
                raise Unavailable("the exchange is stopping")
            if self._queue.qsize() >= self._queue_limit:
                raise Unavailable("too many commands are waiting")
            self._queue.put(request)

    def _work(self) -> None:
        requests: list[_Request] = []
        while True:
            is_busy, requests = len(requests) >= BUSY_BATCH, [self._queue.get()]
            if is_busy:
                self._let_queue_fill()
            while len(requests) < BATCH_LIMIT and not self._queue.empty():
                requests.append(self._queue.get())
            self._serve(requests)
            if requests[-1] is self._last_request:
                self._disconnect()
                return

    def _let_queue_fill(self) -> None:
        """Under load, wait while commands keep coming. A commit costs nearly the same for many as for few."""
        for _nap in range(MOST_NAPS):
            waiting = self._queue.qsize()
            time.sleep(NAP_SECONDS)
            if not waiting < self._queue.qsize() < BATCH_LIMIT:
                return

    def _serve(self, requests: list[_Request]) -> None:
        try:
            outcomes, events = self._commit(requests)
        except (Exception, BatchLost) as error:
            if not isinstance(error, Unavailable):
                log.exception(
                    "A batch of %d was not stored; memory is rebuilt from the tables", len(requests)
                )
            self._memory.clear()
            self._last_ids.clear()
            self._head = None
            # A commit can fail here and have succeeded in the database.
            outcomes = [Unavailable("the database did not take the change") for _ in requests]
            events = [EventsMissed()]
        self._tell(events)
        for request, outcome in zip(requests, outcomes, strict=True):
            deliver(request.answer, outcome)

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        """What is not committed inside is rolled back. The connection is kept, and its caches with it."""
        if self._connection is None and not self._may_reconnect:
            raise Unavailable("this process has lost the writer's lock")
        connection = self._connection = self._connection or writers_connection(self._engine)
        try:
            # Otherwise the first command's session would begin the transaction, and so commit it too.
            connection.begin()
            yield connection
            connection.rollback()
        except BaseException:
            # A COMMIT that fails can leave the transaction open.
            self._disconnect()
            raise

    def _disconnect(self) -> None:
        if self._connection is not None:
            self._connection.invalidate()
            self._connection.close()
        self._connection = None

    def _commit(self, requests: list[_Request]) -> tuple[list[object], list[object]]:
        with self._transaction() as connection:
            workspace = Workspace(connection, self._reactions, self._memory, self._last_ids)
            self._head = head = self._head or read_head(workspace)
            batch = Batch(workspace, head, [request.key for request in requests if request.key])
            outcomes = [self._run(batch, request) for request in requests]
            # Writing checks the head, and so finds out if a fault came from another writer's rows.
            faulted = any(isinstance(outcome, CommandFailed) for outcome in outcomes)
            is_last = requests[-1] is self._last_request
            if batch.has_entries or faulted or is_last or self._heartbeat_is_due(head):
                batch.write()
                connection.commit()
                self._stored_alive_at = head.alive_at
            return outcomes, batch.events

    def _run(self, batch: Batch, request: _Request) -> object:
        last = batch.head.alive_at
        now = batch.head.alive_at = max(self._clock.now(), last) if last else self._clock.now()
        if last is not None and self._was_down(now - last):
            failure = batch.run(RecordOutage(last, now), None, None, now)
            if isinstance(failure, Exception):
                raise BatchLost("deadlines must not run before an outage is accounted for") from failure
        batch.run_due(now)
        if isinstance(request.work, Command):
            return batch.run(request.work, request.user_id, request.key, now)
        return request.work and batch.look(request.work, request.user_id, now)

    def _was_down(self, silence: timedelta) -> bool:
        if self._stored_alive_at is None:
            return silence >= timedelta(seconds=1)
        return self._longest_silence is not None and silence > self._longest_silence

    def _heartbeat_is_due(self, head: Head) -> bool:
        stored, alive = self._stored_alive_at, head.alive_at
        return stored is None or alive is None or alive - stored >= HEARTBEAT
