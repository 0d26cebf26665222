"""Changing and reading the calendar (GEN-2)."""

from datetime import date

from msgspec import Struct

from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.data import CalendarDecision, Reference, ReferenceChanged, calendar_decisions
from core.store.command import Command, Created


class DayView(Struct):
    day: date
    working: bool
    reason: str | None
    """The operator's reason, where the operator has decided on this date."""


class SetWorkingDay(Command[Created]):
    """Timetables that are already published keep their dates."""

    caption = _("Change a day")
    roles = (Role.OPERATOR,)

    day: date
    working: bool
    reason: str

    def run(self, tx: Transaction) -> Created:
        day, reason = inputs.coming_day(self.day, "day", tx.today), inputs.line(self.reason, "reason")
        decision = tx.add(CalendarDecision(day=day, working=self.working, reason=reason))
        tx.forget(Reference)
        tx.emit(ReferenceChanged())
        return Created(decision.id)


def calendar_year(context: Context, year: int) -> list[DayView]:
    """Public: every day of a year."""
    first = date(inputs.within(year, "year", 2000, 2100), 1, 1)
    reasons = {day: decision.reason for day, decision in calendar_decisions(context.session).items()}
    days = (first + DAY * offset for offset in range(366))
    return [
        DayView(day, context.calendar.is_working(day), reasons.get(day)) for day in days if day.year == year
    ]
