"""The single writer: take all waiting commands, run each to its end, commit once, and only then answer.

Between two batches it does a little of the work that yields: deadlines that concern one record, and steps.
"""

import logging
import threading
import time
from abc import abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from typing import Any, ClassVar, Protocol

from sqlalchemy import Connection, Engine

from core.base.clock import Clock
from core.store.batch import Batch, CommandFailed, Head, read_head, scoped_key
from core.store.command import Command, unwrapped
from core.store.database import allow_checkpoints, writers_connection
from core.store.due_work import DueWork
from core.store.exchange_time import ClockReading, ExchangeTime
from core.store.intake import Intake, Queued
from core.store.transaction import BatchLost, Reactions, Users, Workspace
from core.store.writer import (
    QUEUE_LIMIT,
    Answer,
    ClockInDoubt,
    EventsMissed,
    MemoryQuery,
    Unavailable,
    Writer,
    deliver,
    tell_each,
)
from core.store.writing_ahead import WritingAhead

log = logging.getLogger(__name__)

HEARTBEAT = timedelta(seconds=5)
"""An idle writer stores the time this often, so that an unclean stop can be dated."""
STEPS_SECONDS = 0.02
"""While no command waits, steps share a commit for so long."""


class Timekeeping(Protocol):
    """Gives each command its time, and records what became of the time before it."""

    def time_for(self, batch: Batch, arrived_at: datetime, reading: ClockReading) -> datetime: ...

    def follow_confirmation(self, batch: Batch, reading: ClockReading) -> None: ...

    def note_stored(self, last: datetime | None, began_at: datetime) -> None: ...

    def note_failure(self, since: datetime) -> None: ...


class StoreSequencer(Writer):
    """A subclass says who the users are, and how time is kept."""

    users: ClassVar[Users]

    def __init__(
        self,
        engine: Engine,
        clock: Clock,
        reactions: Reactions,
        *,
        longest_silence: timedelta | None = None,
        queue_limit: int = QUEUE_LIMIT,
        connection: Connection | None = None,
        exchange_time: ExchangeTime | None = None,
    ) -> None:
        """A pause in the writer's work counts as an outage at start-up, or if it passes `longest_silence`.

        Given a `connection` that holds the writer's lock, it never makes another.
        """
        super().__init__(exchange_time or ExchangeTime(clock))
        self.await_standbys: Callable[[], None] | None = None
        """Returns when all that has arrived at other processes so far is in the queue."""
        self._engine = engine
        self._reactions = reactions
        self._intake = Intake(self.time, queue_limit)
        self._timekeeper = self._keep_time(longest_silence)
        self._thread = threading.Thread(target=self._work, name="writer", daemon=True)
        self._ahead = WritingAhead()
        self._memory: dict[type, Any] = {}
        self._last_ids: dict[type, int] = {}
        self._connection = connection
        self._may_reconnect = connection is None
        self._head: Head | None = None
        self._stored_alive_at: datetime | None = None
        self._checkpointing: tuple[Connection, bool] | None = None
        self._has_backlog = False
        self._after_backlog: list[tuple[Answer, object]] = []

    @abstractmethod
    def _keep_time(self, longest_silence: timedelta | None) -> Timekeeping: ...

    @property
    def is_running(self) -> bool:
        return self._thread.is_alive() and self._intake.closing is None

    @property
    def is_connected(self) -> bool:
        return self._connection is not None

    @property
    def waiting(self) -> int:
        return len(self._intake)

    def start(self) -> None:
        """Returns when the deadlines that passed while the exchange was down have taken effect."""
        self.begin().result()

    def begin(self) -> Future[None]:
        """Like `start`, without waiting."""
        self._thread.start()
        return self.wake()

    def stop(self) -> None:
        """Finishes the commands that are waiting, and their steps."""
        self._intake.close()
        if self._thread.is_alive():
            self._thread.join()

    def send(
        self,
        work: Command[Any] | MemoryQuery[Any] | None,
        answer: Answer,
        user_id: int | None,
        key: str | None = None,
        arrived_at: datetime | None = None,
    ) -> None:
        """`arrived_at` is a standby's stamp."""
        self._intake.put(work, answer, user_id, None if key is None else scoped_key(user_id, key), arrived_at)

    def _work(self) -> None:
        is_closed = False
        while not is_closed:
            requests = self._intake.take()
            is_closed = requests[-1] is self._intake.closing
            had_backlog = self._has_backlog
            self._serve(requests)
            # Nobody waits both for the command that began long work and for its first step.
            while self._has_backlog and (had_backlog or not self._intake):
                self._serve([])
                if self._intake:
                    break
        self._ahead.close()
        self._disconnect()

    def _serve(self, requests: list[Queued]) -> None:
        """Without requests, it works on the backlog."""
        began_at = self.time.now()
        try:
            answered, events = self._commit(requests)
            self._timekeeper.note_stored(self._head.alive_at if self._head else None, began_at)
        except (Exception, BatchLost) as error:
            if not isinstance(error, Unavailable):
                log.exception(
                    "A batch of %d was not stored; memory is rebuilt from the tables", len(requests)
                )
            self._forget(min([began_at, *(request.arrived_at for request in requests)]))
            unanswered = [request.answer for request in requests] + [one for one, _ in self._after_backlog]
            # A commit can fail here and have succeeded in the database.
            answered = [(one, Unavailable("the database did not take the change")) for one in unanswered]
            events, self._after_backlog = [EventsMissed()], []
        self._tell(events)
        for answer, outcome in answered:
            deliver(answer, outcome)

    def _forget(self, failed_at: datetime) -> None:
        self._memory.clear()
        self._last_ids.clear()
        self._head, self._has_backlog, self.can_store = None, False, False
        self._timekeeper.note_failure(max(failed_at, self.time.last or failed_at))

    @contextmanager
    def _transaction(self) -> Iterator[Connection]:
        """What is not committed inside is rolled back. The connection is kept, and its caches with it."""
        if self._connection is None and not self._may_reconnect:
            raise Unavailable("this process has lost the writer's lock")
        connection = self._connection = self._connection or writers_connection(self._engine)
        try:
            if (wanted := (connection, self.may_checkpoint)) != self._checkpointing:
                allow_checkpoints(connection, is_allowed=wanted[1])
                self._checkpointing = wanted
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

    def _commit(self, requests: list[Queued]) -> tuple[list[tuple[Answer, object]], list[object]]:
        """Returns the answers that can go out, and the events. Stragglers are added to `requests`."""
        with self._transaction() as connection:
            workspace = Workspace(
                connection,
                self._reactions,
                self._memory,
                self._last_ids,
                longest_seconds=self.longest_seconds,
                users=self.users,
            )
            self._head = head = self._head or read_head(workspace)
            due = DueWork(batch := Batch(workspace, head, []))
            if requests:
                self._gather(due, requests)
                batch.look_up([request.key for request in requests if request.key])
            else:
                self._take_steps(due)
            outcomes = self._ahead.run_each(workspace, partial(self._run, batch, due), requests)
            is_awaited = not requests or bool(self._after_backlog)
            is_awaited = is_awaited or any(map(_awaits_steps, (one.work for one in requests), outcomes))
            self._has_backlog = not self.time.in_doubt and due.has_backlog(is_awaited=is_awaited)
            # Writing checks the head, and so finds out if a fault came from another writer's rows.
            faulted = any(isinstance(outcome, CommandFailed) for outcome in outcomes)
            is_last = bool(requests) and requests[-1] is self._intake.closing
            if batch.has_entries or faulted or is_last or not self.can_store or self._heartbeat_is_due(head):
                began = time.perf_counter()
                batch.write()
                tell_each(self.previewers, batch.events)
                connection.commit()
                workspace.note_duration("(commit)", began)
                self._stored_alive_at, self.can_store = head.alive_at, True
            return self._ready_answers(requests, outcomes), batch.events

    def _gather(self, due: DueWork, requests: list[Queued]) -> None:
        """The time passes a deadline only after all that arrived before it, at any process (GEN-11)."""
        if self.await_standbys and due.comes_by(max(request.arrived_at for request in requests)):
            self.await_standbys()
            requests[:] = self._intake.with_stragglers(requests)

    def _take_steps(self, due: DueWork) -> None:
        until = time.monotonic() + STEPS_SECONDS
        while due.run_next() and not self._intake and time.monotonic() < until:
            pass

    def _run(self, batch: Batch, due: DueWork, request: Queued) -> object:
        now, work = self._timekeeper.time_for(batch, request.arrived_at, request.reading), request.work
        command = work if isinstance(work, Command) else None
        if not self.time.in_doubt:
            due.run_before(command)
        elif command is not None:
            return self._run_in_doubt(batch, command, request, now)
        if isinstance(work, Command):
            return batch.run(work, request.user_id, request.key, now)
        return work and batch.look(work, request.user_id, now)

    def _run_in_doubt(self, batch: Batch, command: Command[Any], request: Queued, now: datetime) -> object:
        inner = unwrapped(command)
        if not (inner.personal or inner.despite_clock):
            return ClockInDoubt("the machine's clock has jumped")
        batch.machine_time = request.reading.machine
        outcome = batch.run(command, request.user_id, request.key, now)
        batch.machine_time = None
        self._timekeeper.follow_confirmation(batch, request.reading)
        return outcome

    def _ready_answers(self, requests: list[Queued], outcomes: list[object]) -> list[tuple[Answer, object]]:
        answered = [(request.answer, outcome) for request, outcome in zip(requests, outcomes, strict=True)]
        if not self._has_backlog:
            waited, self._after_backlog = self._after_backlog, []
            return waited + answered
        ready: list[tuple[Answer, object]] = []
        for request, one in zip(requests, answered, strict=True):
            (self._after_backlog if _awaits_steps(request.work, one[1]) else ready).append(one)
        return ready

    def _heartbeat_is_due(self, head: Head) -> bool:
        stored, alive = self._stored_alive_at, head.alive_at
        return stored is None or alive is None or alive - stored >= HEARTBEAT


def _awaits_steps(work: object, outcome: object) -> bool:
    if isinstance(work, Command):
        return unwrapped(work).in_steps and not isinstance(outcome, Exception)
    return work is None
