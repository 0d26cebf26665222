"""A form: what it asks, what was typed into it, and what was wrong with that."""

import secrets
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeVar

import msgspec
from litestar.datastructures import FormMultiDict

from app.pages.fields import Field, Files, Heading
from core.i18n import Reader
from core.refusal import Refusal
from core.text import Text, Value, _

T = TypeVar("T")
Entries = dict[str, Any]

RECORDED = _("The step is recorded.")


@dataclass
class Form:
    """One without fields asks only for a confirmation."""

    title: Text
    items: Sequence[Field | Heading] = ()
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

    @property
    def fields(self) -> list[Field]:
        return [item for item in self.items if isinstance(item, Field)]

    @property
    def takes_files(self) -> bool:
        return any(isinstance(item, Files) for item in self.items)

    def start(self, reader: Reader) -> None:
        self.typed = {one.name: one.spelled(reader) for one in self.fields}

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


def carried(typed: str, kind: type[T]) -> T:
    """What a preview has put into a hidden field as JSON."""
    try:
        return msgspec.json.decode(typed, type=kind)
    except msgspec.DecodeError:
        text = _("The form has expired. Go back, reload the page and send it again.")
        raise Refusal("stale_form", text) from None
