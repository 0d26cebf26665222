"""The single writer: take all waiting commands, run each to its end, commit once, and only then answer."""

import logging
import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import Connection, Engine

from core.clock import Clock
from core.outages import RecordOutage
from core.store.batch import Batch, CommandFailed, Head, read_head, scoped_key
from core.store.command import Command, Outcome
from core.store.transaction import BatchLost, Reactions, Workspace

log = logging.getLogger(__name__)

QUEUE_LIMIT = 10_000
BATCH_LIMIT = 1_000
HEARTBEAT = timedelta(seconds=5)
"""An idle writer stores the time this often, so that an unclean stop can be dated."""


class Unavailable(Exception):
    """The writer is full or stopped, or its commit failed. Sending the same key again is safe."""


@dataclass
class _Request:
    command: Command[Any] | None
    """None only asks the writer to run what is due."""
    user_id: int | None = None
    key: str | None = None
    answer: Future[Any] = field(default_factory=Future)


@contextmanager
def _transaction(engine: Engine) -> Iterator[Connection]:
    """What is not committed inside is rolled back."""
    with engine.connect() as connection:
        # Otherwise the first command's session would begin the transaction, and so commit it too.
        connection.begin()
        try:
            yield connection
        except BaseException:
            # A COMMIT that fails can leave the transaction open, and the pool would hand it on so.
            connection.invalidate()
            raise


class Sequencer:
    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        reactions: Reactions,
        *,
        longest_silence: timedelta | None = None,
        queue_limit: int = QUEUE_LIMIT,
    ) -> None:
        """A pause in the writer's work counts as an outage at start-up, or if it passes `longest_silence`."""
        self.listeners: list[Callable[[Sequence[object]], None]] = []
        """Called on the writer's thread with the events of each commit. They must not block."""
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
        self._head: Head | None = None
        self._stored_alive_at: datetime | None = None

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and self._last_request is None

    def start(self) -> None:
        """Returns when the deadlines that passed while the exchange was down have taken effect."""
        self._thread.start()
        self.wake().result()

    def stop(self) -> None:
        """Finishes the commands that are waiting."""
        with self._intake:
            if self._last_request is None:
                self._last_request = _Request(None)
                self._queue.put(self._last_request)
        if self._thread.is_alive():
            self._thread.join()

    def submit(
        self, command: Command[Outcome], user_id: int | None = None, key: str | None = None
    ) -> Future[Outcome]:
        """Queue a command from a user, or from the exchange itself. The future ends after the commit."""
        return self._put(_Request(command, user_id, None if key is None else scoped_key(user_id, key)))

    def wake(self) -> Future[None]:
        return self._put(_Request(None))

    def _put(self, request: _Request) -> Future[Any]:
        # A running future cannot be cancelled: a caller that goes away does not take its command back.
        request.answer.set_running_or_notify_cancel()
        with self._intake:
            if self._last_request is not None:
                raise Unavailable("the exchange is stopping")
            if self._queue.qsize() >= self._queue_limit:
                raise Unavailable("too many commands are waiting")
            self._queue.put(request)
        return request.answer

    def _work(self) -> None:
        while True:
            requests = [self._queue.get()]
            while len(requests) < BATCH_LIMIT and not self._queue.empty():
                requests.append(self._queue.get())
            self._serve(requests)
            if requests[-1] is self._last_request:
                return

    def _serve(self, requests: list[_Request]) -> None:
        try:
            outcomes, events = self._commit(requests)
        except (Exception, BatchLost):
            log.exception("A batch of %d was not stored; memory is rebuilt from the tables", len(requests))
            self._memory.clear()
            self._last_ids.clear()
            self._head = None
            outcomes, events = [Unavailable("the database did not take the change") for _ in requests], []
        for listener in self.listeners if events else ():
            try:
                listener(events)
            except Exception:
                log.exception("A listener failed")
        for request, outcome in zip(requests, outcomes, strict=True):
            if isinstance(outcome, Exception):
                request.answer.set_exception(outcome)
            else:
                request.answer.set_result(outcome)

    def _commit(self, requests: list[_Request]) -> tuple[list[object], list[object]]:
        with _transaction(self._engine) as connection:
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
        return (
            None if request.command is None else batch.run(request.command, request.user_id, request.key, now)
        )

    def _was_down(self, silence: timedelta) -> bool:
        if self._stored_alive_at is None:
            return silence >= timedelta(seconds=1)
        return self._longest_silence is not None and silence > self._longest_silence

    def _heartbeat_is_due(self, head: Head) -> bool:
        stored, alive = self._stored_alive_at, head.alive_at
        return stored is None or alive is None or alive - stored >= HEARTBEAT
