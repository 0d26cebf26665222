"""One writer for several processes on one PostgreSQL database.

Whoever holds the advisory lock writes, on the connection that holds it, so a process that has lost the lock
cannot commit. The others pass their commands on over the bus, hear its events, and try the lock when it falls
silent. PostgreSQL alone decides who has it.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from typing import Any

import psycopg
from msgspec import Struct
from sqlalchemy import Connection, Engine
from sqlalchemy.exc import DBAPIError

from core.store.bus import Bus
from core.store.command import Command
from core.store.database import WRITER_LOCK, LockTaken, writers_connection
from core.store.exchange_time import ExchangeTime
from core.store.sequencer import StoreSequencer
from core.store.wire import OtherVersion
from core.store.writer import QUEUE_LIMIT, Answer, EventsMissed, MemoryQuery, Unavailable, Writer, deliver

log = logging.getLogger(__name__)

TICK_SECONDS = 0.5
SILENT_TICKS = 8
"""After so many, a writer that still has the lock is taken to be frozen, and its connections are cut."""
ROLL_CALL_SECONDS = 1
"""How long a deadline waits for a standby to say that it has passed on all that it had."""
_REMEMBER_STANDBYS_SECONDS = 10
_CUT_OFF = """
    SELECT pg_terminate_backend(same.pid) FROM pg_locks
    JOIN pg_stat_activity holder USING (pid)
    JOIN pg_stat_activity same ON same.application_name = holder.application_name
    WHERE locktype = 'advisory' AND objid = %s AND granted AND holder.datname = current_database()
        AND holder.application_name LIKE 'birzha-%%'
"""


class _Hello(Struct):
    """From a standby, each tick, and in answer to a roll call."""

    name: str
    roll_call: int = 0


class _Asked(Struct):
    term: int
    ticket: tuple[str, int]
    work: Any
    user_id: int | None
    key: str | None
    arrived_at: datetime


class _Said(Struct):
    """From the writer. With neither events nor a ticket, it only shows that the writer is alive."""

    term: int
    number: int
    last_time: datetime | None
    trusted: datetime | None
    """The time by the writer's clock, unless that is in doubt."""
    can_store: bool
    roll_call: int = 0
    events: Sequence[object] = ()
    ticket: tuple[str, int] | None = None
    outcome: object = None


class SharedWriter(Writer):
    def __init__(
        self,
        engine: Engine,
        make_sequencer: Callable[..., StoreSequencer],
        secret: str,
        relayed: Collection[type],
        exchange_time: ExchangeTime | None = None,
    ) -> None:
        """Standbys' listeners hear only the `relayed` kinds of event."""
        super().__init__(exchange_time)
        self._engine, self._make_sequencer, self._relayed = engine, make_sequencer, {*relayed, EventsMissed}
        self._bus = Bus(engine, secret, self._lose_track)
        self._own: StoreSequencer | None = None
        self._term, self._number = 0, 0
        """Of the writer's last message. Each writer's term is higher than those before it."""
        self._silent_ticks = 1
        self._is_in_touch = False
        self._standby_heard_at = float("-inf")
        self._standbys: dict[str, tuple[float, int]] = {}
        """By name: when it was last heard, and the last roll call that it has answered."""
        self._roll_calls, self._standby_heard = count(1), threading.Condition()
        self._pending: dict[int, Answer] = {}
        self._tickets = count()
        self._refusal: OtherVersion | None = None
        self._last_stranger = ""
        self._turn = threading.RLock()
        self._settled, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watch", daemon=True)

    @property
    def is_running(self) -> bool:
        return self._own.is_running if self._own else self._is_in_touch

    @property
    def is_here(self) -> bool:
        return self._own is not None

    @property
    def waiting(self) -> int:
        return self._own.waiting if self._own else len(self._pending)

    def start(self) -> None:
        """Returns once it writes, or has heard from the process that does. It may raise `OtherVersion`."""
        self._bus.start()
        self._thread.start()
        self._settled.wait()
        if self._refusal is not None:
            self.stop()
            raise self._refusal

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()
        self._resign()
        self._bus.stop()

    def send(
        self,
        work: Command[Any] | MemoryQuery[Any] | None,
        answer: Answer,
        user_id: int | None,
        key: str | None = None,
    ) -> None:
        if own := self._own:
            own.send(work, answer, user_id, key)
            return
        with self._turn:
            if not self._is_in_touch or len(self._pending) >= QUEUE_LIMIT:
                raise Unavailable("no writer can be reached")
            ticket, arrived_at = next(self._tickets), self.time.now()
            self._bus.publish(_Asked(self._term, (self._bus.name, ticket), work, user_id, key, arrived_at))
            self._pending[ticket] = answer

    def _watch(self) -> None:
        while not self._stopping.is_set():
            try:
                for message in self._bus.listen(TICK_SECONDS if self._settled.is_set() else TICK_SECONDS / 5):
                    self._take(message)
                if not self._stopping.is_set():
                    self._lead() if self._own else self._stand_by()
            except Exception as error:
                is_away = isinstance(error, psycopg.Error | DBAPIError)
                log.warning("The other processes cannot be reached: %s", error, exc_info=not is_away)
                self._lose_track()
                self._stopping.wait(TICK_SECONDS)

    def _take(self, message: object) -> None:
        if isinstance(message, OtherVersion):
            self._refuse(message)
            return
        if isinstance(message, _Said):
            if message.term > self._term and self._own:
                self._resign()
            if message.term >= self._term and not self._own:
                self._hear_writer(message)
            return
        self._standby_heard_at = time.monotonic()
        if isinstance(message, _Hello):
            with self._standby_heard:
                answered = message.roll_call or self._standbys.get(message.name, (0, 0))[1]
                self._standbys[message.name] = (self._standby_heard_at, answered)
                self._standby_heard.notify()
        elif isinstance(message, _Asked) and message.term == self._term and self._own:
            answer = partial(self._answer, message.ticket)
            try:
                self._own.send(message.work, answer, message.user_id, message.key, message.arrived_at)
            except Unavailable as refused:
                answer(refused)

    def _refuse(self, other: OtherVersion) -> None:
        """The one that is starting gives way. A writer of another version is alive, and is not cut off."""
        self._silent_ticks = min(self._silent_ticks, 1)
        if not self._settled.is_set():
            self._refusal = other
            self._stopping.set()
            self._settled.set()
        elif str(other) != self._last_stranger:
            self._last_stranger = str(other)
            log.error("A peer is refused: %s", other)

    # As the writer

    def _lead(self) -> None:
        if self._own and not self._own.is_connected:
            self._resign()
        else:
            self._say()

    def _take_over(self, connection: Connection) -> None:
        term = connection.exec_driver_sql("SELECT txid_current()").scalar_one()
        connection.exec_driver_sql(f"SET application_name = '{self._bus.name}'")
        connection.commit()
        sequencer = self._make_sequencer(connection=connection)
        sequencer.listeners += [self._tell, self._relay]
        sequencer.previewers = self.previewers
        sequencer.await_standbys, self.longest_seconds = self._call_roll, sequencer.longest_seconds
        with self._standby_heard:
            self._standbys = {name: (heard_at, 0) for name, (heard_at, _call) in self._standbys.items()}
        with self._turn:
            self._lose_track()
            self._own, self._term, self._number = sequencer, term, 0
        sequencer.begin()
        self._tell([EventsMissed()])
        self._say()
        self._settled.set()
        log.info("This process is now the writer")

    def _resign(self) -> None:
        if self._own is not None:
            self._own.stop()
            log.info("This process is no longer the writer")
        # It waits a turn, so that a process that has not just failed gets the lock first.
        self._own, self._silent_ticks = None, -1
        self._lose_track()

    def _call_roll(self) -> None:
        """The bus keeps a sender's order, so a standby's answer comes after all that it stamped before."""
        call, since = next(self._roll_calls), time.monotonic() - _REMEMBER_STANDBYS_SECONDS

        def absent() -> list[str]:
            return [
                name for name, (at, answered) in self._standbys.items() if at > since and answered != call
            ]

        with self._standby_heard:
            if absent():
                self._say(roll_call=call)
                self._standby_heard.wait_for(lambda: not absent(), ROLL_CALL_SECONDS)
            for name in absent():
                log.warning("The standby %s did not answer before a deadline", name)
            self._standbys = {name: one for name, one in self._standbys.items() if one[1] == call}

    def _relay(self, events: Sequence[object]) -> None:
        if time.monotonic() - self._standby_heard_at > _REMEMBER_STANDBYS_SECONDS:
            self._lose_track()
        elif relayed := [event for event in events if type(event) in self._relayed]:
            self._say(events=relayed)

    def _answer(self, ticket: tuple[str, int], outcome: object) -> None:
        self._say(ticket=ticket, outcome=outcome)

    def _say(self, **content: Any) -> None:
        with self._turn:
            self._number += 1
            self.can_store = self._own.can_store if self._own else self.can_store
            state = (self.time.last, self.time.trusted_time(), self.can_store)
            self._bus.publish(_Said(self._term, self._number, *state, **content))

    # As a standby

    def _hear_writer(self, said: _Said) -> None:
        with self._turn:
            is_in_step = self._is_in_touch and (said.term, said.number) == (self._term, self._number + 1)
            if not is_in_step:
                self._lose_track()
            self._term, self._number, self._silent_ticks, self._is_in_touch = said.term, said.number, 0, True
            self._follow(said)
            is_mine = said.ticket is not None and said.ticket[0] == self._bus.name
            answer = self._pending.pop(said.ticket[1], None) if said.ticket and is_mine else None
        self._tell(said.events if is_in_step else [EventsMissed()])
        self._settled.set()
        if answer is not None:
            deliver(answer, said.outcome)

    def _follow(self, said: _Said) -> None:
        self.time.last, self.can_store = said.last_time, said.can_store
        self.time.in_doubt = said.trusted is None
        if said.trusted is not None:
            # A standby whose own clock jumps then goes by the writer's last time.
            self.time.trusted = self.time.read_clock()._replace(machine=said.trusted)
        if said.roll_call:
            self._bus.publish(_Hello(self._bus.name, said.roll_call))

    def _stand_by(self) -> None:
        self._bus.publish(_Hello(self._bus.name))
        # Ticks are counted, not seconds: a standby that was frozen itself has heard no silence.
        self._silent_ticks += 1
        if self._silent_ticks > SILENT_TICKS and self._settled.is_set():
            log.warning("The writer is silent, and is cut off")
            self._bus.execute(_CUT_OFF, WRITER_LOCK)
            self._silent_ticks = 1
        elif self._silent_ticks > 5 * SILENT_TICKS:
            # Ticks are shorter at start-up.
            self._settled.set()
        if self._silent_ticks > 1:
            with suppress(LockTaken):
                self._take_over(writers_connection(self._engine, patience_seconds=0))

    def _lose_track(self) -> None:
        """A writer skips a number, by which the standbys know. A standby gives up waiting for its answers."""
        with self._turn:
            self._number += self._own is not None
            unanswered, self._pending, self._is_in_touch = self._pending, {}, False
        for answer in unanswered.values():
            deliver(answer, Unavailable("the writer was lost before it answered"))
