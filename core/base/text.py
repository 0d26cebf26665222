"""Messages that are written now and translated when somebody reads them."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, TypeAlias


class Text:
    """An English template, which is also its gettext id, and the values for its `{placeholders}`.

    It is no dataclass, so that a JSON encoder asks how to translate it instead of listing its fields.
    """

    def __init__(
        self, template: str, values: dict[str, Value] | None = None, *, plural: str = "", context: str = ""
    ) -> None:
        """With a `plural`, the first of the values is the count that chooses the form."""
        self.template = template
        self.values = values or {}
        self.plural = plural
        self.context = context

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self.template)

    def __repr__(self) -> str:
        return f"Text({self.template!r}, {self.values!r})"

    def __str__(self) -> str:
        """Plain English, for logs and the command line. Pages use `core.i18n.Localizer`."""
        return self.english.format(**self.values)

    @property
    def count(self) -> int:
        first = next(iter(self.values.values()), 0)
        return int(first) if isinstance(first, int | Decimal) else 0

    @property
    def english(self) -> str:
        return self.plural if self.plural and self.count != 1 else self.template

    def to_builtins(self) -> list[Any]:
        """The stored form. Values keep their types, so that each reader gets them in its own format."""
        stored = [self.template, {name: _tagged(value) for name, value in self.values.items()}]
        return [*stored, self.plural, self.context] if self.plural or self.context else stored

    @classmethod
    def from_builtins(cls, stored: list[Any]) -> Text:
        template, tagged, *more = stored
        plural, context = more or ("", "")
        values = {name: _untagged(*value) for name, value in tagged.items()}
        return cls(template, values, plural=plural, context=context)


Value: TypeAlias = str | int | Decimal | date | datetime | Text


def _(template: str, /, **values: Value) -> Text:
    """Mark a message for translation."""
    return Text(template, values)


def n_(singular: str, plural: str, /, **values: Value) -> Text:
    """A message whose form depends on its first value."""
    return Text(singular, values, plural=plural)


def p_(context: str, template: str, /, **values: Value) -> Text:
    """A message whose English alone does not tell a translator what it is about."""
    return Text(template, values, context=context)


def joined(values: Sequence[Value], separator: str) -> Text:
    """Each value is still put in the reader's language and format."""
    named = {f"v{place}": value for place, value in enumerate(values)}
    return Text(separator.join(f"{{{name}}}" for name in named), named)


def _tagged(value: Value) -> list[Any]:
    match value:
        case Text():
            return ["text", value.to_builtins()]
        case datetime():
            return ["moment", value.isoformat()]
        case date():
            return ["day", value.isoformat()]
        case Decimal():
            return ["decimal", str(value)]
        case _:
            return ["plain", value]


def _untagged(tag: str, stored: Any) -> Value:
    match tag:
        case "text":
            return Text.from_builtins(stored)
        case "moment":
            return datetime.fromisoformat(stored)
        case "day":
            return date.fromisoformat(stored)
        case "decimal":
            return Decimal(stored)
        case _:
            plain: str | int = stored
            return plain
