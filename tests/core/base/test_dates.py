from contextlib import suppress
from datetime import UTC, date, time, timedelta, timezone

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.dates import parse_day, parse_moment, proves_month_first, serial_moment, time_alone
from core.base.i18n import Localizer
from core.base.refusal import Refusal

quick = settings(derandomize=True, deadline=None, max_examples=300)
offsets = st.integers(-12 * 60, 14 * 60).map(lambda minutes: timezone(timedelta(minutes=minutes)))


@pytest.mark.parametrize(
    "typed",
    [
        *("2024-03-02", "2024/3/2", "20240302", "02.03.2024", "2/3/2024", "02-03-24", " 2.3.24 "),
        *("2 March 2024", "02-MAR-24", "Saturday, March 2nd, 2024", "«2» марта 2024 г.", "2 мар. 2024"),
        *("2 наурыз 2024 ж.", "2024 жылғы 2 наурыз", "2024-03-02T23:59:59-08:00"),
    ],
)
def test_a_day_however_it_is_written(typed):
    assert parse_day(typed) == date(2024, 3, 2)


@pytest.mark.parametrize(
    ("typed", "moment"),
    [
        ("02.03.2024", "2024-03-02T00:00:00"),
        ("02.03.2024 9:05", "2024-03-02T09:05:00"),
        ("2024-03-02T09:05:01Z", "2024-03-02T09:05:01+00:00"),
        ("2024-03-02 09:05:01,5 +0530", "2024-03-02T09:05:01.500000+05:30"),
        ("2024-03-02T09:05:01.123456789-03", "2024-03-02T09:05:01.123456-03:00"),
        ("20240302T090501", "2024-03-02T09:05:01"),
        ("2/3/24 12:05 AM", "2024-03-02T00:05:00"),
        ("2/3/24 12:05\u202fp.m.", "2024-03-02T12:05:00"),
        ("June 2, 2024 at 3pm", "2024-06-02T15:00:00"),
        ("Sat, 02 Mar 2024 09:05:01 GMT", "2024-03-02T09:05:01+00:00"),
        ("31.12.68", "2068-12-31T00:00:00"),
        ("01.01.69", "1969-01-01T00:00:00"),
    ],
)
def test_a_moment_keeps_its_fraction_and_offset(typed, moment):
    assert parse_moment(typed).isoformat() == moment


@pytest.mark.parametrize(
    "typed",
    [
        *("", "soon", "2024", "02.03", "09:05", "29.02.2023", "12/31/2024", "1.2.202", "2 Smarch 2024"),
        *(
            "02.03.2024 24:00",
            "02.03.2024 13:00 PM",
            "02.03.2024 09:05+25:00",
            "02.03.2024 09:05 EST",
            "1" * 99,
        ),
    ],
)
def test_what_is_not_a_date_is_refused(typed):
    with pytest.raises(Refusal) as refused:
        parse_moment(typed)
    assert refused.value.code == "not_a_date"


def test_the_month_comes_first_only_when_asked_and_never_between_points():
    assert parse_day("03/02/2024", month_first=True) == date(2024, 3, 2)
    assert parse_day("03.02.2024", month_first=True) == date(2024, 2, 3)
    texts = ("12/13/2024 9:00", "13/12/24", "12/12/2024", "12.13.2024", "2024-12-13")
    assert [proves_month_first(text) for text in texts] == [True, False, None, None, None]


def test_a_spreadsheets_count_of_days():
    assert serial_moment("45292.385868055").isoformat() == "2024-01-01T09:15:39"
    assert serial_moment("7") is None


def test_a_time_without_a_day():
    assert [time_alone(text) for text in ("9:05 pm", "25:00", "1.1.24 9:05")] == [time(21, 5), None, None]


@quick
@given(st.datetimes(timezones=st.none() | offsets))
def test_iso_comes_back_unchanged(moment):
    assert parse_moment(moment.isoformat()).isoformat() == moment.isoformat()


@quick
@given(st.integers(0, 2 * 10**9), offsets, st.sampled_from(["en", "ru", "kk"]))
def test_a_time_can_be_pasted_back_from_a_page(seconds, zone, language):
    moment = parse_moment("1970-01-02T00:00Z").astimezone(UTC) + timedelta(seconds=seconds)
    assert parse_moment(Localizer(language, zone).moment(moment, seconds=True)) == moment


@quick
@given(st.text() | st.text("0123456789.:/-+ TZapm"))
def test_any_text_is_a_moment_or_a_refusal(typed):
    with suppress(Refusal):
        parse_moment(typed)
