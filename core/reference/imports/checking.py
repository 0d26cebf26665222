"""What the imports share. Each is checked outside the writer, and stored whole or not at all."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from core.base.i18n import LANGUAGES, Localizer
from core.base.refusal import Refusal
from core.base.sheets.places import LineRefusal
from core.base.sheets.reading import Table
from core.base.sheets.row import Row
from core.base.text import Text, _, joined

Item = TypeVar("Item")
Columns = dict[str, Any]
Checked = Columns | Refusal
"""What an item would be stored as, or what is wrong with it."""


@dataclass(frozen=True)
class ReadFile(Generic[Item]):
    lines: list[tuple[int, Item | Refusal]]
    """By their numbers in the file."""
    warnings: list[Text]

    @property
    def items(self) -> list[Item]:
        return [one for _line, one in self.lines if not isinstance(one, Refusal)]

    def judged(self, verdicts: Iterable[Checked]) -> "ReadFile[Item]":
        """With a verdict for each of `items`."""
        lines, rest = list[tuple[int, Item | Refusal]](), iter(verdicts)
        for number, one in self.lines:
            verdict = None if isinstance(one, Refusal) else next(rest)
            lines.append(
                (number, LineRefusal(verdict, number, verdict.field) if isinstance(verdict, Refusal) else one)
            )
        return ReadFile(lines, self.warnings)


def read_rows(table: Table, read: Callable[[Row], Item], most: int) -> ReadFile[Item]:
    check_count(len(table.rows), most)
    lines = list[tuple[int, Item | Refusal]]()
    for row in table.rows:
        try:
            lines.append((row.line, read(row)))
        except Refusal as refusal:
            lines.append((row.line, refusal))
    return ReadFile(lines, table.warnings)


def check_count(count: int, most: int) -> None:
    if not 0 < count <= most:
        raise Refusal("out_of_range", _("An import has from 1 to {most} rows.", most=most))


def check_each(items: Iterable[Item], check: Callable[[Item], Columns]) -> list[Checked]:
    verdicts = list[Checked]()
    for item in items:
        try:
            verdicts.append(check(item))
        except Refusal as refusal:
            verdicts.append(refusal)
    return verdicts


def claim(taken: set[Any], key: object, refusal: Callable[[], Refusal]) -> None:
    """So that neither the register nor an earlier row has it."""
    if key in taken:
        raise refusal()
    taken.add(key)


def all_or_refusal(verdicts: object) -> list[Columns]:
    """Of a command's preparation."""
    for one in cast(list[Checked], verdicts):
        if isinstance(one, Refusal):
            raise one
    return cast(list[Columns], verdicts)


def word_in(row: Row, column: str, words: Mapping[Item, Sequence[Text | str]]) -> Item:
    """A cell that holds one of a few words, in any of the languages."""
    typed = row.name(column).casefold()
    for meaning, names in words.items():
        spelled = {Localizer(language).say(name).casefold() for name in names for language in LANGUAGES}
        if typed in (str(meaning), *spelled):
            return meaning
    text = _("Write one of: {words}.", words=joined([names[0] for names in words.values()], ", "))
    raise row.refusal(column, Refusal("not_an_option", text))


def headings(*labels: Text | str) -> list[str]:
    """A column may be headed as its field is on the form, in any of the languages."""
    return [Localizer(language).say(label) for label in labels for language in LANGUAGES]
