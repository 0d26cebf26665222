"""The rules of an auction's dates, over plain values."""

from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from core.base.calendar import Calendar
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.outages import Outage
from core.reference.rulebooks.schema import ProcurementRules


@dataclass(frozen=True)
class Timetable:
    """Each instant is the first at which it is too late (GEN-3), except `opens_at`."""

    list_due_at: datetime
    deposits_due_at: datetime
    opens_at: datetime
    closes_at: datetime
    review_ends_at: datetime
    acceptance_ends_at: datetime


def earliest_day(calendar: Calendar, rules: ProcurementRules, published_on: date) -> date:
    """PRO-3, TND-5."""
    days = max(rules.notice_working_days, rules.application_working_days + rules.list_working_days)
    return calendar.add_working_days(published_on, days)


def decision_day(calendar: Calendar, rules: ProcurementRules, filed_on: date) -> date:
    """PRO-2."""
    return calendar.add_working_days(filed_on, rules.decision_working_days)


def safe_day(calendar: Calendar, rules: ProcurementRules, filed_on: date) -> date:
    """The first date that stays lawful however long the exchange takes to decide."""
    return earliest_day(calendar, rules, decision_day(calendar, rules, filed_on))


def check_day(calendar: Calendar, day: date, earliest: date) -> None:
    if day < earliest:
        text = _("The earliest lawful date is {day}.", day=earliest)
        raise Refusal("date_too_early", text, rule="PRO-3", field="day")
    if not calendar.is_working(day):
        raise Refusal(
            "not_a_working_day", _("{day} is not a working day.", day=day), rule="GEN-2", field="day"
        )


def plan(
    calendar: Calendar, rules: ProcurementRules, day: date, opens: time, bidding: timedelta
) -> Timetable:
    opens_at = calendar.moment(day, opens)
    review_ends_at = opens_at + bidding + timedelta(minutes=rules.review_minutes)
    return Timetable(
        list_due_at=calendar.end_of(calendar.add_working_days(day, -rules.list_working_days)),
        deposits_due_at=calendar.moment(day),
        opens_at=opens_at,
        closes_at=opens_at + bidding,
        review_ends_at=review_ends_at,
        acceptance_ends_at=review_ends_at + timedelta(minutes=rules.acceptance_minutes),
    )


def closing_at(timetable: Timetable, closes_at: datetime) -> Timetable:
    """What follows the close keeps its length."""
    delay = closes_at - timetable.closes_at
    return replace(
        timetable,
        closes_at=closes_at,
        review_ends_at=timetable.review_ends_at + delay,
        acceptance_ends_at=timetable.acceptance_ends_at + delay,
    )


def resumed(timetable: Timetable, stopped_at: datetime, resumes_at: datetime) -> Timetable:
    """From `resumes_at`, every window has as long to run as it had when the exchange stopped (ARB-8)."""
    if stopped_at < timetable.closes_at:
        left = timetable.closes_at - max(stopped_at, timetable.opens_at)
        return closing_at(replace(timetable, opens_at=resumes_at), resumes_at + left)
    delay = resumes_at - stopped_at
    return replace(
        timetable,
        review_ends_at=max(timetable.review_ends_at, stopped_at) + delay,
        acceptance_ends_at=timetable.acceptance_ends_at + delay,
    )


def is_cut_short(outage: Outage, opens_at: datetime, closes_at: datetime, tolerated: timedelta) -> bool:
    return outage.cuts_short(opens_at, closes_at, tolerated)
