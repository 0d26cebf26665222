"""The kinds of field in a form. Each reads what a browser sent for it, or refuses it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date, time
from decimal import Decimal
from typing import Any, ClassVar, Self

from litestar.datastructures import FormMultiDict, UploadFile

from core.base import inputs
from core.base.dates import parse_day, time_alone
from core.base.i18n import Localizer
from core.base.numbers import DECIMAL_MARKS, AmbiguousNumber, parse_number
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.store.files import LARGEST_FILE_MB, Upload


@dataclass(frozen=True)
class Heading:
    title: Text
    widget: ClassVar[str] = "heading"


@dataclass(frozen=True)
class Field:
    """One line of text. `widget` names the macro in parts/widgets.html that draws it."""

    name: str
    label: Text
    _: KW_ONLY
    initial: Any = None
    hint: Text | None = None
    optional: bool = False
    depends: bool = False
    """With `optional`: another field decides whether it is needed, so its label does not call it optional."""
    half: bool = False
    """Whether it shares its row with another."""

    widget: ClassVar[str] = "line"

    def starting_at(self, initial: object) -> Self:
        return replace(self, initial=initial)

    def spelled(self, reader: Localizer) -> list[str]:
        """The initial value, as if it had been typed."""
        return [] if self.initial is None else [str(self.initial)]

    def kept(self, sent: FormMultiDict) -> list[str]:
        """What it holds if the form is shown again."""
        return texts(sent, self.name)

    async def read(self, sent: FormMultiDict) -> Any:
        typed = "".join(texts(sent, self.name)[:1])
        if not typed.strip() and not self.optional:
            raise inputs.required(self.name)
        return self.parse(typed)

    def parse(self, typed: str) -> Any:
        return typed


def texts(sent: FormMultiDict, name: str) -> list[str]:
    return [value for value in sent.getall(name, []) if isinstance(value, str)]


@dataclass(frozen=True)
class Paragraph(Field):
    rows: int = 3
    widget = "paragraph"


@dataclass(frozen=True)
class Password(Field):
    purpose: str = "new-password"
    """For the browser's password manager."""
    widget = "password"

    def kept(self, sent: FormMultiDict) -> list[str]:
        return []


class Hidden(Field):
    widget = "hidden"


class Seen(Hidden):
    """Names what the reader had before its eyes. A form shown again shows, and so names, the newest."""

    def kept(self, sent: FormMultiDict) -> list[str]:
        return [str(self.initial)]


@dataclass(frozen=True)
class Number(Field):
    unit: Text | str = ""
    widget = "number"

    def spelled(self, reader: Localizer) -> list[str]:
        if self.initial is None:
            return []
        # Spaces between thousands, and a zero after a third decimal, leave one reading.
        plain = f"{Decimal(self.initial):,f}".replace(",", " ")
        plain += "0" if len(plain.partition(".")[2]) == 3 else ""
        return [plain if reader.language == "en" else plain.replace(".", ",")]

    async def read(self, sent: FormMultiDict) -> Decimal | None:
        typed = await super().read(sent)
        if not typed.strip():
            return None
        # An answer to "which did you mean" is a decimal mark and the text that it was given for.
        answers = texts(sent, f"{self.name}.reading")
        return parse_number(typed, next((mark for mark in DECIMAL_MARKS if mark + typed in answers), None))

    @staticmethod
    def readings(typed: str, refusal: Refusal) -> list[tuple[str, Decimal]]:
        """The answers to offer for a number that can be read in two ways."""
        if not isinstance(refusal, AmbiguousNumber):
            return []
        return [(mark + typed, parse_number(typed, mark)) for mark in DECIMAL_MARKS]


class Whole(Number):
    async def read(self, sent: FormMultiDict) -> Any:
        number = await super().read(sent)
        if number is not None and number != number.to_integral_value():
            raise Refusal("not_whole", _("A whole number is needed here."))
        return None if number is None else int(number)


@dataclass(frozen=True)
class Day(Field):
    earliest: date | None = None
    widget = "day"

    def parse(self, typed: str) -> date | None:
        return parse_day(typed) if typed.strip() else None


class Time(Field):
    widget = "time"

    def spelled(self, reader: Localizer) -> list[str]:
        return [] if self.initial is None else [f"{self.initial:%H:%M}"]

    def parse(self, typed: str) -> time | None:
        parsed = time_alone(typed)
        if parsed is None and typed.strip():
            raise Refusal("not_a_time", _("Write the time as 10:30."))
        return parsed


@dataclass(frozen=True)
class Choice(Field):
    """A list to pick one from. It gives the key that was picked."""

    options: Mapping[Any, Text | str] = field(default_factory=dict)
    widget = "choice"

    def parse(self, typed: str) -> Any:
        keys = {str(key): key for key in self.options}
        if typed and typed not in keys:
            raise Refusal("not_an_option", _("Choose one of the options."))
        return keys.get(typed)


class Radio(Choice):
    widget = "radio"


class Checks(Choice):
    """Any number of the options."""

    widget = "checks"

    def spelled(self, reader: Localizer) -> list[str]:
        return list(map(str, self.initial)) if isinstance(self.initial, list) else super().spelled(reader)

    async def read(self, sent: FormMultiDict) -> list[Any]:
        return [self.parse(typed) for typed in texts(sent, self.name) if typed]


class Check(Field):
    widget = "check"

    def spelled(self, reader: Localizer) -> list[str]:
        return ["on"] if self.initial else []

    async def read(self, sent: FormMultiDict) -> bool:
        return bool(texts(sent, self.name))


@dataclass(frozen=True)
class Files(Field):
    many: bool = True
    accept: str = ""
    largest_mb: int = LARGEST_FILE_MB
    widget = "files"

    async def read(self, sent: FormMultiDict) -> list[Upload]:
        chosen = [
            file for file in sent.getall(self.name, []) if isinstance(file, UploadFile) and file.filename
        ]
        if not chosen and not self.optional:
            raise Refusal("required", _("Choose a file."))
        return [Upload(file.filename, await file.read()) for file in chosen]
