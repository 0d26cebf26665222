"""Where the time comes from. Commands and queries get theirs through `ExchangeTime` (GEN-3)."""

import time
from datetime import UTC, datetime, timedelta
from typing import Protocol


class Clock(Protocol):
    def now(self) -> datetime:
        """The time in UTC."""


class SystemClock:
    def now(self) -> datetime:
        return datetime.now(UTC)


class MovableClock:
    """A clock for the sandbox and for tests. It can be moved, and between moves it runs or stands."""

    def __init__(self, start: datetime, *, running: bool = False) -> None:
        self._running = running
        self.move_to(start)

    def now(self) -> datetime:
        moment, moved_at = self._mark
        return moment + timedelta(seconds=time.monotonic() - moved_at) if self._running else moment

    def move_to(self, moment: datetime) -> None:
        # One assignment, so that another thread never pairs a new moment with an old mark.
        self._mark = (moment.astimezone(UTC), time.monotonic())
