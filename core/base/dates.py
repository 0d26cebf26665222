"""Days and times as people type them and as their programs save them."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.text import _

MOST_CHARACTERS = 80

_MONTH_NAMES = (
    "january январь января қаңтар",
    "february февраль февраля ақпан",
    "march март марта наурыз",
    "april апрель апреля сәуір",
    "may май мая мамыр",
    "june июнь июня маусым",
    "july июль июля шілде",
    "august август августа тамыз",
    "september сентябрь сентября қыркүйек",
    "october октябрь октября қазан",
    "november ноябрь ноября қараша",
    "december декабрь декабря желтоқсан",
)
# Any abbreviation of three letters or more names one month only.
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun"
    " понедельник вторник среда четверг пятница суббота воскресенье пн вт ср чт пт сб вс"
    " дүйсенбі сейсенбі сәрсенбі бейсенбі жұма сенбі жексенбі"
)
_FILLERS = frozenset(f"{_WEEKDAYS} st nd rd th of at г год года в ж жыл жылғы".split())
# As in POSIX, 69 is 1969 and 68 is 2068.
_CENTURY_PIVOT = 69
_SPREADSHEET_EPOCH = date(1899, 12, 30)

_CLOCK = re.compile(
    r"""(?:^|(?<=[ ,t_]))
    (?P<hour>[0-9]{1,2})
    (?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<fraction>[0-9]+))?)?|(?=[ ]?[ap]\.?m))
    (?:[ ]?(?P<half>[ap])\.?m\.?)?
    [ ]?(?P<utc>z|utc|gmt)?
    (?:(?P<sign>[-+])(?P<offset_hours>[0-9]{1,2})(?::?(?P<offset_minutes>[0-5][0-9]))?)?$""",
    re.VERBOSE,
)
_COMPACT = re.compile(r"^([0-9]{4})([0-9]{2})([0-9]{2})[t ]?([0-9]{2})([0-9]{2})([0-9]{2})")
_COMPACT_DAY = re.compile(r"^([0-9]{4})([0-9]{2})([0-9]{2})(?![0-9])")
# Nobody puts the month first between points.
_EITHER_ORDER = re.compile(r"([0-9]{1,2})([/-])([0-9]{1,2})\2(?:[0-9]{4}|[0-9]{2})(?![0-9])")
_SERIAL = re.compile(r"([2-7][0-9]{4})(?:[.,]([0-9]{1,20}))?")


def parse_day(text: str, *, month_first: bool = False) -> date:
    """The day as written; a time after it is checked and dropped."""
    return parse_moment(text, month_first=month_first).date()


def parse_moment(text: str, *, month_first: bool = False) -> datetime:
    """Aware if the text has an offset and naive if not. A day alone means its midnight."""
    tidy = _COMPACT_DAY.sub(r"\1-\2-\3", _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", _tidy(text)))
    clock = _CLOCK.search(tidy)
    day = re.sub(r"(?<=[0-9])[t_]$", "", tidy[: clock.start()]) if clock else tidy
    try:
        return datetime.combine(_day(day, month_first), _time(clock) if clock else time())
    except ValueError:
        cause = _(
            "“{value}” is not a date. Write it like 31.12.2025 or 2025-12-31 14:30.", value=excerpt(text)
        )
        raise Refusal("not_a_date", cause) from None


def time_alone(text: str) -> time | None:
    """The time of day, if the text is one and names no day."""
    clock = _CLOCK.match(_tidy(text))
    try:
        return _time(clock) if clock else None
    except ValueError:
        return None


def proves_month_first(text: str) -> bool | None:
    """True for 12/31/2025, False for 31/12/2025, and None for a text that proves neither order."""
    parts = _EITHER_ORDER.match(_tidy(text))
    if not parts:
        return None
    first_fits, second_fits = int(parts[1]) <= 12, int(parts[3]) <= 12
    return None if first_fits == second_fits else first_fits


def serial_moment(text: str) -> datetime | None:
    """What a spreadsheet means by 45292.5, a date cell that has lost its format; to the nearest second.

    Only counts that fall between 1954 and 2119 are taken for dates.
    """
    parts = _SERIAL.fullmatch(text)
    if not parts:
        return None
    fraction = parts[2] or "0"
    scale = 10 ** len(fraction)
    seconds = (int(fraction) * 86_400 + scale // 2) // scale
    return datetime.combine(_SPREADSHEET_EPOCH, time()) + timedelta(days=int(parts[1]), seconds=seconds)


def _tidy(text: str) -> str:
    if len(text) > MOST_CHARACTERS:
        return ""
    return " ".join(re.sub("[\u200b\u200e\u200f]", "", re.sub("[−–]", "-", text)).lower().split())


def _day(text: str, month_first: bool) -> date:
    if re.search(r"[^\w .,/'«»\"-]", text):
        raise ValueError(text)
    words = [word for word in re.findall(r"[0-9]+|[^\W0-9]+", text) if word not in _FILLERS]
    first, second, third = words
    if len(first) == 4 and first not in _MONTHS:
        # Kazakh puts the day before a named month: 2025 жылғы 31 желтоқсан.
        year, month, day = (first, third, second) if third in _MONTHS else (first, second, third)
    elif first in _MONTHS or (month_first and _EITHER_ORDER.match(text)):
        month, day, year = words
    else:
        day, month, year = words
    return date(_year(year), _MONTHS.get(month) or _small_number(month), _small_number(day))


def _small_number(digits: str) -> int:
    if len(digits) > 2:
        raise ValueError(digits)
    return int(digits)


def _year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (1900 if year >= _CENTURY_PIVOT else 2000)
    if len(digits) != 4:
        raise ValueError(digits)
    return year


def _time(clock: re.Match[str]) -> time:
    hour = int(clock["hour"])
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    microsecond = int((clock["fraction"] or "")[:6].ljust(6, "0"))
    return time(hour, int(clock["minute"] or 0), int(clock["second"] or 0), microsecond, _zone(clock))


def _zone(clock: re.Match[str]) -> timezone | None:
    if not clock["sign"]:
        return UTC if clock["utc"] else None
    offset = timedelta(hours=int(clock["offset_hours"]), minutes=int(clock["offset_minutes"] or 0))
    return timezone(-offset if clock["sign"] == "-" else offset)
