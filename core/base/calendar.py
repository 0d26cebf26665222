"""The exchange's local days and working days (GEN-2)."""

from calendar import monthrange
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import holidays

from core.base.refusal import conflict
from core.base.text import _

DAY = timedelta(days=1)
_LONGEST_BREAK_DAYS = 366


@lru_cache(maxsize=64)
def _days_off(country: str, year: int) -> frozenset[date]:
    """Weekends and public holidays, less the weekend days that the state has made working days."""
    public = holidays.country_holidays(country, years=year)
    first = date(year, 1, 1)
    days = (first + DAY * offset for offset in range((date(year, 12, 31) - first).days + 1))
    return frozenset(day for day in days if not public.is_working_day(day))


def add_months(day: date, months: int) -> date:
    """The same day of another month, or that month's last."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


@dataclass(frozen=True)
class Calendar:
    country: str
    zone: ZoneInfo
    overrides: Mapping[date, bool] = field(default_factory=dict)
    """The operator's decisions: True for a working day, False for a day off."""

    def is_working(self, day: date) -> bool:
        return self.overrides.get(day, day not in _days_off(self.country, day.year))

    def add_working_days(self, day: date, count: int) -> date:
        """The `count`-th working day after `day`, or before it if negative. `day` itself never counts."""
        for _step in range(abs(count)):
            day = self._next_working(day, DAY if count > 0 else -DAY)
        return day

    def working_from(self, day: date) -> date:
        """`day` itself, or the next working day if it is a day off."""
        return self.add_working_days(day - DAY, 1)

    def _next_working(self, day: date, step: timedelta) -> date:
        for distance in range(1, _LONGEST_BREAK_DAYS + 1):
            if self.is_working(day + step * distance):
                return day + step * distance
        raise conflict("no_working_day", _("The calendar has no working day for a year."), rule="GEN-2")

    def day_of(self, moment: datetime) -> date:
        return moment.astimezone(self.zone).date()

    def moment(self, day: date, at: time = time.min) -> datetime:
        """A local time of day, in UTC. By default the day's first instant."""
        return datetime.combine(day, at, self.zone).astimezone(UTC)

    def end_of(self, day: date) -> datetime:
        """The first instant that is no longer in `day`."""
        return self.moment(day + DAY)
