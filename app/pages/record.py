"""The page of one record: its facts, its tables, and what the reader may do next."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from app.pages.listing import Column
from app.pages.request import PageRequest
from core.base.text import Text, Value
from core.store.command import Command

TEMPLATE = "record.html"


class Fact(NamedTuple):
    """One without a value is left out."""

    label: Text
    value: Value | None
    link: str | None = None


@dataclass(frozen=True)
class RecordPage:
    title: Text | str
    section: tuple[Text, str]
    facts: Sequence[Fact]
    _: KW_ONLY
    number: str = ""
    state: tuple[Text, str] | None = None
    """Its name, and the class that colours it."""
    note: Text | None = None
    buttons: Sequence[tuple[Text, str]] = ()
    tables: Sequence[tuple[Text, Sequence[Column[Any]], Sequence[Any]]] = ()


def measured(visit: PageRequest, quantity: Decimal, unit: str) -> str:
    return f"{visit.reader.number(quantity)}\N{NO-BREAK SPACE}{unit}"


def offered(visit: PageRequest, *forms: tuple[type[Command[Any]], str]) -> list[tuple[Text, str]]:
    """A button for each of these commands that the reader may send."""
    return [(command.caption, path) for command, path in forms if command.caption and visit.may(command)]
