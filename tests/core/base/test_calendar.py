from datetime import UTC, date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from auctions.procurement.requests import lawful_dates
from core.base.calendar import DAY, Calendar
from core.reference.working_days import DayView, SetWorkingDay, calendar_year
from tests.support.world import ALMATY, BUYER, OPERATOR, refusal_of

pytestmark = pytest.mark.rule("GEN-2")

KAZAKHSTAN = Calendar("KZ", ALMATY)
FRIDAY, SATURDAY, MONDAY = date(2026, 4, 3), date(2026, 4, 4), date(2026, 4, 6)
days = st.dates(date(2024, 1, 1), date(2027, 12, 31))


def test_nauryz_takes_three_weekdays_of_march_2026():
    weekdays = [day for number in range(16, 32) if (day := date(2026, 3, number)).weekday() < 5]
    assert [day.day for day in weekdays if not KAZAKHSTAN.is_working(day)] == [23, 24, 25]


def test_a_saturday_made_a_working_day_is_fridays_next_one():
    assert KAZAKHSTAN.add_working_days(FRIDAY, 1) == MONDAY
    assert Calendar("KZ", ALMATY, {SATURDAY: True}).add_working_days(FRIDAY, 1) == SATURDAY
    assert Calendar("KZ", ALMATY, {MONDAY: False}).add_working_days(FRIDAY, 1) == MONDAY + DAY


def test_a_day_is_the_exchanges_local_day():
    midnight = datetime(2026, 4, 3, 19, tzinfo=UTC)
    assert KAZAKHSTAN.end_of(FRIDAY) == midnight
    assert KAZAKHSTAN.day_of(midnight - timedelta(microseconds=1)) == FRIDAY
    assert KAZAKHSTAN.day_of(midnight) == SATURDAY


def test_the_day_on_which_almaty_changed_its_offset_has_25_hours():
    day = date(2024, 2, 29)
    assert KAZAKHSTAN.end_of(day) - KAZAKHSTAN.moment(day) == timedelta(hours=25)


def test_a_year_without_a_working_day_is_refused():
    closed = Calendar("KZ", ALMATY, {FRIDAY + DAY * offset: False for offset in range(400)})
    assert refusal_of(closed.add_working_days, FRIDAY, 1).code == "no_working_day"


@given(days, st.integers(1, 30), st.sampled_from([1, -1]), st.dictionaries(st.integers(-9, 9), st.booleans()))
def test_counting_working_days_agrees_with_a_list_of_them(day, count, sign, decisions):
    calendar = Calendar("KZ", ALMATY, {day + DAY * offset: works for offset, works in decisions.items()})
    working = [other for offset in range(1, 99) if calendar.is_working(other := day + DAY * offset * sign)]
    assert calendar.add_working_days(day, count * sign) == working[count - 1]


@given(days)
def test_days_follow_one_another_without_a_gap(day):
    end = KAZAKHSTAN.end_of(day)
    assert KAZAKHSTAN.day_of(KAZAKHSTAN.moment(day)) == KAZAKHSTAN.day_of(end - timedelta.resolution) == day
    assert KAZAKHSTAN.day_of(end) == day + DAY


def test_the_operators_latest_decision_on_a_date_stands(world):
    saturday = date(2026, 3, 28)
    assert world.refused(BUYER.trader, SetWorkingDay(saturday, True, "Mine")).code == "forbidden"
    assert world.refused(OPERATOR, SetWorkingDay(date(2026, 3, 15), True, "Past")).code == "date_out_of_range"

    world.do(OPERATOR, SetWorkingDay(saturday, True, "A decree"))
    assert world.ask(None, lawful_dates).earliest == date(2026, 3, 30)

    world.do(OPERATOR, SetWorkingDay(saturday, False, "Repealed"))
    assert world.ask(None, lawful_dates).earliest == date(2026, 3, 31)
    year = world.ask(None, calendar_year, 2026)
    assert len(year) == 365
    assert DayView(saturday, False, "Repealed") in year
    assert world.denied(None, calendar_year, 10_000).code == "out_of_range"
