"""A form: what it asks, what was typed into it, and what was wrong with that."""

import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from typing import Any, ClassVar, TypeVar
from zlib import crc32

import msgspec
from litestar.datastructures import FormMultiDict

from app.pages.fields import Choice, Field, Files, Heading
from clearing.performance.schedule import DueView
from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.reference.terms.wording import TermLine

T = TypeVar("T")
Entries = dict[str, Any]

RECORDED = _("The step is recorded.")


@dataclass(frozen=True)
class Fold:
    """Fields that most people leave alone. It is open if any of them has been changed."""

    title: Text
    fields: Sequence[Field]
    widget: ClassVar[str] = "fold"


@dataclass(frozen=True)
class Previewed:
    lines: Sequence[TermLine] = ()
    schedule: Sequence[DueView] = ()
    unit: str = ""
    made_on: date | None = None
    problem: Refusal | None = None


@dataclass(frozen=True)
class Preview:
    """Shows what the entries so far would come to. Those that cannot be read yet are left out of them."""

    query: Callable[[Context, Entries], Previewed]
    widget: ClassVar[str] = "preview"


Item = Field | Heading | Fold | Preview


@dataclass
class Form:
    """One without fields asks only for a confirmation."""

    title: Text
    items: Sequence[Item] = ()
    _: KW_ONLY
    back: str
    """Where "Cancel" leads, and by default where success does."""
    submit: Text | None = None
    """By default the title."""
    about: str = ""
    intro: Text | None = None
    facts: Sequence[tuple[Text, Value]] = ()
    warning: Text | None = None
    dangerous: bool = False
    prefilled_by_link: bool = False

    typed: dict[str, list[str]] = field(default_factory=dict)
    faults: dict[str | None, Refusal] = field(default_factory=dict)
    """By the field's name; under None, a refusal of the whole."""
    key: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    """An idempotency key: sent twice, the form makes one change (GEN-9)."""
    seen: str = ""
    """Stands for the record as it was when the form was opened (GEN-10)."""
    started_with: str = ""
    """Marks of the values that its fields had then, by which to tell those that the reader has changed."""
    previewed: Previewed = field(default_factory=Previewed)
    previewed_seen: str = ""
    """Like `seen`, for the instrument that the preview is about."""

    @property
    def fields(self) -> list[Field]:
        unfolded = (one for item in self.items for one in (item.fields if isinstance(item, Fold) else [item]))
        return [one for one in unfolded if isinstance(one, Field)]

    @property
    def preview(self) -> Preview | None:
        return next((item for item in self.items if isinstance(item, Preview)), None)

    def is_open(self, fold: Fold) -> bool:
        """Its first field is a choice, whose first option leaves the rest unused."""
        first, *others = fold.fields
        is_unusual = isinstance(first, Choice) and self.typed.get(first.name, [])[:1] not in (
            [],
            [*first.options][:1],
        )
        return is_unusual or any(
            one.name in self.faults or any(self.typed.get(one.name, ())) for one in others
        )

    @property
    def takes_files(self) -> bool:
        return any(isinstance(item, Files) for item in self.items)

    def start(self, reader: Localizer, seen: str = "") -> None:
        self.typed = {one.name: one.spelled(reader) for one in self.fields}
        self.seen = seen
        self.started_with = " ".join(_mark(name, typed) for name, typed in self.typed.items()) if seen else ""

    def catch_up(self, reader: Localizer, seen: str) -> None:
        """With a record that has changed. What the reader typed stays, and the other fields start anew."""
        marks = self.started_with.split()
        changed = {name: typed for name, typed in self.typed.items() if _mark(name, typed) not in marks}
        self.start(reader, seen)
        self.typed |= changed

    async def readable(self) -> Entries:
        """Of what is typed, whatever can be read."""
        sent = FormMultiDict([(name, value) for name, values in self.typed.items() for value in values])
        entries = {}
        for one in self.fields:
            with suppress(Refusal):
                entries[one.name] = await one.read(sent)
        return entries

    async def read(self, sent: FormMultiDict) -> Entries | None:
        """The fields' values, or None after noting each that cannot be read."""
        entries = {}
        for one in self.fields:
            self.typed[one.name] = one.kept(sent)
            try:
                entries[one.name] = await one.read(sent)
            except Refusal as refusal:
                self.faults[one.name] = refusal
        return None if self.faults else entries

    def note(self, refusal: Refusal) -> None:
        """Put a command's refusal beside the field that it names, if the reader can see that field."""
        visible = {one.name for one in self.fields if one.widget != "hidden"}
        self.faults[refusal.field if refusal.field in visible else None] = refusal


def _mark(name: str, typed: list[str]) -> str:
    """Browsers change line ends, and send an empty field where there was no value."""
    words = " ".join([name, *typed]).split()
    return f"{crc32(' '.join(words).encode(errors='replace')):08x}"


def carried(typed: str, kind: type[T]) -> T:
    """What a preview has put into a hidden field as JSON."""
    try:
        return msgspec.json.decode(typed, type=kind)
    except msgspec.DecodeError:
        text = _("The form has expired. Go back, reload the page and send it again.")
        raise Refusal("stale_form", text) from None
