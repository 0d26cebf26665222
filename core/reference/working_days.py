"""Changing and reading the calendar (GEN-2, GEN-13)."""

from datetime import date

from msgspec import Struct

from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.data import CalendarDecision, Reference, ReferenceChanged, calendar_decisions
from core.reference.members.notices import notify, users_in
from core.store.command import Command, Created

NOTICE_WORKING_DAYS = 7


def is_short_notice(context: Context, day: date) -> bool:
    """For a change of working days or hours that is published now and applies on `day`."""
    return day < context.calendar.add_working_days(context.today, NOTICE_WORKING_DAYS)


class DayView(Struct):
    day: date
    working: bool
    reason: str | None
    """The operator's reason, where the operator has decided on this date."""
    is_short_notice: bool = False
    """Whether the decision was published less than 7 working days ahead."""


class SetWorkingDay(Command[Created]):
    """Timetables that are already published keep their dates."""

    caption = _("Change a day")
    roles = (Role.OPERATOR,)

    day: date
    working: bool
    reason: str

    def run(self, tx: Transaction) -> Created:
        day, reason = inputs.coming_day(self.day, "day", tx.today), inputs.line(self.reason, "reason")
        is_change = self.working != tx.calendar.is_working(day)
        is_short = is_change and is_short_notice(tx, day)
        decision = CalendarDecision(day=day, working=self.working, reason=reason, is_short_notice=is_short)
        tx.add(decision)
        if is_change:
            text = (
                _("{day} is made a working day.", day=day)
                if self.working
                else _("{day} is made a day off.", day=day)
            )
            notify(tx, users_in(tx, Role.MEMBER_ADMIN), Subject.CALENDAR.of(day.year), reason, text)
        tx.forget(Reference)
        tx.emit(ReferenceChanged())
        return Created(decision.id)


def calendar_year(context: Context, year: int) -> list[DayView]:
    """Public: every day of a year."""
    first = date(inputs.within(year, "year", 2000, 2100), 1, 1)
    decided = calendar_decisions(context.session)

    def view(day: date) -> DayView:
        one, working = decided.get(day), context.calendar.is_working(day)
        return (
            DayView(day, working, one.reason, bool(one.is_short_notice))
            if one
            else DayView(day, working, None)
        )

    days = (first + DAY * offset for offset in range(366))
    return [view(day) for day in days if day.year == year]
