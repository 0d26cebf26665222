"""The rules of a session's hours, over plain values (BOOK-10)."""

from datetime import date, datetime
from enum import StrEnum

from msgspec import Struct

from core.base.calendar import Calendar
from core.reference.rulebooks.schema import SessionRules


class Phase(StrEnum):
    OPEN = "open"
    BREAK = "break"
    HALTED = "halted"
    CLOSED = "closed"


class Hours(Struct, frozen=True):
    opens_at: datetime
    closes_at: datetime
    break_from: datetime | None = None
    break_until: datetime | None = None

    def phase(self, now: datetime) -> Phase:
        if not self.opens_at <= now < self.closes_at:
            return Phase.CLOSED
        if self.break_from and self.break_until and self.break_from <= now < self.break_until:
            return Phase.BREAK
        return Phase.OPEN

    def next_change(self, now: datetime) -> datetime:
        """For a time before the close."""
        edges = (self.opens_at, self.break_from, self.break_until, self.closes_at)
        return min(edge for edge in edges if edge is not None and edge > now)

    def overlaps(self, other: "Hours") -> bool:
        return self.opens_at < other.closes_at and other.opens_at < self.closes_at


def regular_hours(calendar: Calendar, rules: SessionRules, day: date) -> Hours:
    return Hours(
        calendar.moment(day, rules.opens_at),
        calendar.moment(day, rules.closes_at),
        None if rules.break_from is None else calendar.moment(day, rules.break_from),
        None if rules.break_until is None else calendar.moment(day, rules.break_until),
    )
