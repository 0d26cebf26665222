from dataclasses import astuple
from datetime import date, time, timedelta

import pytest

from auctions.procurement import timetable
from auctions.procurement.states import ENDING_NAMES, MOVES, STATE_NAMES, Ending, State
from core.base.calendar import Calendar
from core.reference.outages import Outage
from core.reference.rulebooks.schema import parse_rulebook, shipped_rulebooks
from tests.support.world import ALMATY, at, refusal_of

CALENDAR = Calendar("KZ", ALMATY)
RULES = next(r.procurement for r in map(parse_rulebook, shipped_rulebooks()) if r.market == "commodities")
PUBLISHED, DAY = date(2026, 3, 16), date(2026, 3, 31)
PLAN = timetable.plan(CALENDAR, RULES, DAY, time(10), timedelta(hours=1))


def on_the_day(*times):
    return tuple(at(f"2026-03-31 {one}") for one in times)


@pytest.mark.rule("PRO-3")
def test_published_on_16_march_2026_an_auction_is_not_before_the_31st():
    assert timetable.earliest_day(CALENDAR, RULES, PUBLISHED) == DAY
    assert timetable.safe_day(CALENDAR, RULES, PUBLISHED) == date(2026, 4, 2)
    assert refusal_of(timetable.check_day, CALENDAR, date(2026, 3, 30), DAY).code == "date_too_early"
    assert refusal_of(timetable.check_day, CALENDAR, date(2026, 4, 4), DAY).code == "not_a_working_day"


@pytest.mark.rule("PRO-7", "PRO-8")
def test_the_list_is_due_by_the_end_of_the_26th_and_deposits_before_the_date():
    on_31st = on_the_day("00:00", "10:00", "11:00", "11:30", "15:30")
    assert astuple(PLAN) == (at("2026-03-27 00:00"), *on_31st)


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize(
    ("stopped", "expected"),
    [
        ("09:00", ("16:00", "17:00", "17:30", "21:30")),
        ("10:40", ("16:00", "16:20", "16:50", "20:50")),
        ("11:00", ("10:00", "11:00", "16:30", "20:30")),
        ("15:00", ("10:00", "11:00", "16:00", "16:30")),
    ],
)
def test_on_resuming_each_window_has_what_it_had_left(stopped, expected):
    assert astuple(timetable.resumed(PLAN, *on_the_day(stopped, "16:00")))[2:] == on_the_day(*expected)


@pytest.mark.rule("ARB-8")
@pytest.mark.parametrize(
    ("began", "ended", "cut_short"),
    [
        ("09:00", "10:01:00", False),
        ("09:00", "10:01:01", True),
        ("10:59:00", "10:59:29", False),
        ("10:59:00", "10:59:30", True),
        ("10:59:59", "11:00:01", True),
        ("11:00", "12:00", False),
    ],
)
def test_a_window_bears_a_minutes_loss_unless_it_is_about_to_close(began, ended, cut_short):
    outage, minute = Outage(*on_the_day(began, ended)), timedelta(minutes=1)
    assert timetable.is_cut_short(outage, PLAN.opens_at, PLAN.closes_at, minute) is cut_short


def test_every_state_can_be_reached_and_has_a_name():
    assert {state for moves in MOVES.values() for state in moves.values()} == set(STATE_NAMES) == set(State)
    assert set(ENDING_NAMES) == set(Ending)
