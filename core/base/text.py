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

    def __init__(self, template: str, values: dict[str, Value] | None = None) -> None:
        self.template = template
        self.values = values or {}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and (self.template, self.values) == (other.template, other.values)

    def __hash__(self) -> int:
        return hash(self.template)

    def __repr__(self) -> str:
        return f"Text({self.template!r}, {self.values!r})"

    def __str__(self) -> str:
        """Plain English, for logs and the command line. Pages use `core.i18n.Reader`."""
        return self.template.format(**self.values)

    def to_builtins(self) -> list[Any]:
        """The stored form. Values keep their types, so that each reader gets them in its own format."""
        return [self.template, {name: _tagged(value) for name, value in self.values.items()}]

    @classmethod
    def from_builtins(cls, stored: list[Any]) -> Text:
        template, values = stored
        return cls(template, {name: _untagged(*value) for name, value in values.items()})


Value: TypeAlias = str | int | Decimal | date | datetime | Text


def _(template: str, /, **values: Value) -> Text:
    """Mark a message for translation."""
    return Text(template, values)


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
