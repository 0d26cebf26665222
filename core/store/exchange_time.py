"""The one time that commands and queries go by (GEN-3), and when the machine's clock is doubted (GEN-12)."""

import time
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from core.base.clock import Clock


@dataclass(frozen=True)
class ClockBounds:
    jump: timedelta = timedelta(minutes=2)
    """By how much the clock may move either way while the exchange runs."""
    stop: timedelta = timedelta(days=7)
    """How long the exchange may seem to have been stopped. Nothing tells a stop from a jump at start-up."""


class ClockReading(NamedTuple):
    machine: datetime
    steady_seconds: float
    """By a clock that cannot be set."""


class ExchangeTime:
    """The writer changes it, and any thread reads it."""

    def __init__(self, clock: Clock, bounds: ClockBounds | None = None) -> None:
        """Without bounds, no jump is noticed."""
        self.bounds = bounds
        self.last: datetime | None = None
        """Of the latest command."""
        self.in_doubt = False
        self.trusted: ClockReading | None = None
        self._clock = clock

    def read_clock(self) -> ClockReading:
        return ClockReading(self._clock.now(), time.monotonic())

    def has_jumped(self, reading: ClockReading) -> bool:
        if self.bounds is None or (trusted := self.trusted) is None:
            return False
        passed_seconds = reading.steady_seconds - trusted.steady_seconds
        drift_seconds = (reading.machine - trusted.machine).total_seconds() - passed_seconds
        return abs(drift_seconds) > self.bounds.jump.total_seconds()

    def trusted_time(self) -> datetime | None:
        """By the machine's clock, unless that is in doubt."""
        reading = self.read_clock()
        return None if self.in_doubt or self.has_jumped(reading) else reading.machine

    def now(self) -> datetime:
        """The time that a command would get. It stands while the clock is behind it, or in doubt."""
        last, trusted = self.last, self.trusted_time()
        if last is None:
            return trusted or self._clock.now()
        return max(last, trusted or last)
