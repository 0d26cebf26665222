"""Gives each command its time, and first records what became of the time before it (GEN-11, GEN-12)."""

from datetime import datetime, timedelta
from typing import Any

from core.reference.clock_doubts import DoubtClock, Doubts, TrustClock
from core.reference.outages import RecordOutage
from core.store.batch import Batch
from core.store.command import Command
from core.store.exchange_time import ClockReading, ExchangeTime
from core.store.transaction import BatchLost

_LONGEST_RESTART = timedelta(seconds=1)
"""A shorter one is no outage."""


class Timekeeper:
    """Only the writer's thread uses it."""

    def __init__(self, time: ExchangeTime, longest_silence: timedelta | None) -> None:
        self._time, self._longest_silence = time, longest_silence
        self._has_stored = False
        self._has_read_clock = False
        self._down_since: datetime | None = None
        self._stalled_until: datetime | None = None
        self._is_recorded = False

    def time_for(self, batch: Batch, arrived_at: datetime, reading: ClockReading) -> datetime:
        """`reading` is this machine's clock when the request joined the queue."""
        last = batch.head.alive_at
        if last is None:
            self._time.trusted, self._has_read_clock, batch.head.alive_at = reading, True, arrived_at
            return arrived_at
        if self._is_in_doubt(batch, last, reading):
            self._down_since = self._down_since or last
            return last
        now = batch.head.alive_at = max(arrived_at, last)
        began = None if self._is_recorded else self._down_since
        if began or not self._has_stored or self._is_too_long(now - last):
            self._record_outage(batch, began, last, now)
        return now

    def follow_confirmation(self, batch: Batch, reading: ClockReading) -> None:
        """After a command that was let through in spite of a doubt."""
        if not batch.memory(Doubts).is_open:
            self._time.trusted, self._time.in_doubt = reading, False

    def note_stored(self, last: datetime | None, began_at: datetime) -> None:
        """A batch has ended well. If it took too long, nothing could be stored in that time."""
        self._time.last = last
        if self._time.in_doubt:
            return
        self._has_stored = True
        if self._is_recorded:
            self._down_since, self._stalled_until, self._is_recorded = None, None, False
        if self._longest_silence is not None:
            reading = self._time.read_clock()
            if self._is_too_long(reading.machine - began_at) and not self._time.has_jumped(reading):
                self._down_since, self._stalled_until = self._down_since or began_at, reading.machine

    def note_failure(self, since: datetime) -> None:
        self._down_since, self._is_recorded = self._down_since or since, False

    def _is_too_long(self, silence: timedelta) -> bool:
        return self._longest_silence is not None and silence > self._longest_silence

    def _is_in_doubt(self, batch: Batch, last: datetime, reading: ClockReading) -> bool:
        time, was_open = self._time, batch.memory(Doubts).is_open
        if not self._has_read_clock:
            self._has_read_clock = True
            is_plain_stop = time.bounds is None or timedelta() <= reading.machine - last <= time.bounds.stop
            time.trusted = reading if is_plain_stop and not was_open else reading._replace(machine=last)
        time.in_doubt = was_open if time.bounds is None else time.has_jumped(reading)
        if time.in_doubt and not was_open:
            _insist(batch, DoubtClock(reading.machine), last)
        elif was_open and not time.in_doubt:
            _insist(batch, TrustClock(reading.machine), last)
        if not time.in_doubt:
            time.trusted = reading
        return time.in_doubt

    def _record_outage(self, batch: Batch, began: datetime | None, last: datetime, now: datetime) -> None:
        is_start = not (self._has_stored or self._is_recorded)
        if self._is_too_long(now - last) or (is_start and now - last >= _LONGEST_RESTART):
            # After a failed commit `last` is read from the tables, and is older than the failure.
            began = began if began and self._has_stored else last
        ended = max(now, self._stalled_until or now)
        if began is not None and began < ended:
            _insist(batch, RecordOutage(began, ended), now)
        self._is_recorded = True


def _insist(batch: Batch, command: Command[Any], now: datetime) -> None:
    if isinstance(failure := batch.run(command, None, None, now), Exception):
        raise BatchLost(f"no deadline may run before {command.stored_name}") from failure
