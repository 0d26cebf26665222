"""Words, figures and times in a reader's language."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import cache
from importlib.resources import files
from typing import Literal

from babel.dates import format_date
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from core.base.text import Text, Value

Language = Literal["en", "ru", "kk"]
LANGUAGES: dict[Language, str] = {"en": "English", "ru": "Русский", "kk": "Қазақша"}
_DATE_PATTERNS: dict[Language, str] = {"en": "d MMM y", "ru": "dd.MM.y", "kk": "dd.MM.y"}


@cache
def catalog(language: Language) -> dict[str, str]:
    """The gettext catalog, read straight from its `.po` file so that there is no build step."""
    if language == "en":
        return {}
    with (files("core.base") / "locale" / f"{language}.po").open("rb") as source:
        return {str(entry.id): str(entry.string) for entry in read_po(source) if entry.id and entry.string}


@cache
def _marks(language: Language) -> tuple[str, str]:
    return get_group_symbol(language), get_decimal_symbol(language)


@dataclass(frozen=True)
class Localizer:
    """Somebody who reads in one language and sees times in the exchange's zone."""

    language: Language = "en"
    zone: tzinfo = UTC

    def say(self, value: Value) -> str:
        match value:
            case Text():
                template = catalog(self.language).get(value.template, value.template)
                return template.format(**{name: self.say(part) for name, part in value.values.items()})
            case datetime():
                return self.moment(value)
            case date():
                return format_date(value, _DATE_PATTERNS[self.language], locale=self.language)
            case Decimal():
                return self.number(value)
            case _:
                return str(value)

    @property
    def marks(self) -> tuple[str, str]:
        """What stands between thousands, and before the decimals."""
        return _marks(self.language)

    def number(self, value: Decimal) -> str:
        """Every digit that the value has: Babel's own formatter would round."""
        marks = dict(zip(map(ord, ",."), self.marks, strict=True))
        return f"{value:,f}".translate(marks)

    def moment(self, value: datetime, *, seconds: bool = False) -> str:
        local = value.astimezone(self.zone)
        clock = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
        return f"{self.say(local.date())}, {clock}\N{NO-BREAK SPACE}{self.zone_name(value)}"

    def instant(self, value: datetime) -> str:
        """To the millisecond."""
        local = value.astimezone(self.zone)
        clock = local.time().isoformat("milliseconds")
        return f"{self.say(local.date())}, {clock}\N{NO-BREAK SPACE}{self.zone_name(value)}"

    def zone_name(self, at: datetime) -> str:
        """The offset then in force, such as `UTC+5`."""
        offset = at.astimezone(self.zone).utcoffset() or timedelta()
        hours, minutes = divmod(abs(offset) // timedelta(minutes=1), 60)
        return f"UTC{'−' if offset < timedelta() else '+'}{hours}" + (f":{minutes:02}" if minutes else "")
