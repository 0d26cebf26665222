"""Which period a day belongs to, and when its report is due (PUB-5)."""

from datetime import date

from core.base.calendar import DAY
from core.reference.rulebooks.schema import ReportPeriod

_MONTHS = {ReportPeriod.MONTH: 1, ReportPeriod.QUARTER: 3}
_MONTHLY_DUE_DAY = 7
_DAYS_LEFT_AT_A_REMINDER = (10, 3, 0)
_DAYS_BETWEEN_WARNINGS = 3


def period_of(kind: ReportPeriod, day: date) -> tuple[date, date]:
    """Its first and last days."""
    first = day.replace(month=day.month - (day.month - 1) % _MONTHS[kind], day=1)
    return first, _months_later(first, _MONTHS[kind]) - DAY


def due_day(kind: ReportPeriod, last_day: date) -> date:
    """In the month after the period: its end for a quarter, and the 7th for a month."""
    after = _months_later(last_day, 1)
    return (
        after.replace(day=_MONTHLY_DUE_DAY) if kind is ReportPeriod.MONTH else _months_later(after, 1) - DAY
    )


def is_reminder_day(today: date, due: date) -> bool:
    left = (due - today).days
    return left in _DAYS_LEFT_AT_A_REMINDER or (left < 0 and (-left - 1) % _DAYS_BETWEEN_WARNINGS == 0)


def _months_later(day: date, months: int) -> date:
    """The first of that month."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    return date(year, month + 1, 1)
