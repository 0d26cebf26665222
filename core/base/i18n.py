"""Words, figures and times in a reader's language."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo
from decimal import Decimal
from functools import cache
from gettext import c2py
from importlib.resources import files
from typing import Any, Literal, NamedTuple

from babel.dates import format_date
from babel.messages import Catalog
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from core.base.text import Text, Value

Language = Literal["en", "ru", "kk", "ky", "uk"]


class _Habits(NamedTuple):
    name: str
    date_pattern: str


# The one list of languages. Each exchange chooses among them.
_HABITS: dict[Language, _Habits] = {
    "en": _Habits("English", "d MMM y"),
    "ru": _Habits("Русский", "dd.MM.y"),
    "kk": _Habits("Қазақша", "dd.MM.y"),
    "ky": _Habits("Кыргызча", "dd.MM.y"),
    "uk": _Habits("Українська", "dd.MM.y"),
}
LANGUAGES = {language: habits.name for language, habits in _HABITS.items()}


class LocalName(Text):
    """A name that people have given in several languages themselves."""

    def __init__(self, name: str, by_language: Mapping[Language, str]) -> None:
        super().__init__("{name}", {"name": name})
        self.by_language = by_language


@cache
def _messages(language: Language) -> Catalog:
    """The gettext catalog, read straight from its `.po` file so that there is no build step."""
    if language == "en":
        return Catalog()
    with (files("core.base") / "locale" / f"{language}.po").open("rb") as source:
        return read_po(source)


@cache
def catalog(language: Language) -> dict[str, str]:
    """By the English alone, for a message that has no context or forms, or was stored before it had them."""
    entries = sorted(
        (one for one in _messages(language) if one.id and one.string), key=lambda one: not one.context
    )
    return {_last(one.id): _last(one.string) for one in entries}


def _last(forms: Any) -> str:
    return str(forms if isinstance(forms, str) else forms[-1])


@cache
def _form_chooser(language: Language) -> Callable[[int], int]:
    return c2py(_messages(language).plural_expr)


def _translation(text: Text, language: Language) -> str:
    if not (text.plural or text.context):
        return catalog(language).get(text.template, text.template)
    entry = _messages(language).get(text.template, text.context or None)
    if entry is None or not entry.string:
        return text.english
    return (
        entry.string if isinstance(entry.string, str) else entry.string[_form_chooser(language)(text.count)]
    )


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
            case LocalName():
                return value.by_language.get(self.language) or str(value)
            case Text():
                template = _translation(value, self.language)
                return template.format(**{name: self.say(part) for name, part in value.values.items()})
            case datetime():
                return self.moment(value)
            case date():
                return format_date(value, _HABITS[self.language].date_pattern, locale=self.language)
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
