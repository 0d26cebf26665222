"""What a table was taken to mean, for the officer who is to confirm or correct it."""

from collections.abc import Sequence

from msgspec import Struct

from clearing.bank.formats.layout.columns import Column
from clearing.bank.formats.layout.mapping import Effect, Mapping, Meaning, key_of
from clearing.bank.formats.layout.questions import Proof, Question
from clearing.bank.formats.layout.sections import Section
from core.base.sheets.headings import words_of

_FIRST_ROWS = 8
_EXAMPLES = 3
_LONGEST_CELL = 80


class ColumnView(Struct):
    name: str
    meaning: Meaning
    examples: list[str]


class WordView(Struct):
    column: str
    word: str
    effect: Effect
    rows: int


class SectionView(Struct):
    name: str
    line: int
    effect: Effect
    rows: int


class Excerpt(Struct):
    """The first rows under one header, each with its line."""

    headings: list[str]
    rows: list[tuple[int, list[str]]]


class Layout(Struct, kw_only=True):
    key: str
    """The same for every file with these headings."""
    excerpts: list[Excerpt]
    columns: list[ColumnView]
    words: list[WordView]
    sections: list[SectionView]
    questions: list[Question]
    proof: Proof
    mapping: Mapping
    """All of the above, as it is sent back."""
    is_remembered: bool
    remembered: Mapping
    """What was confirmed for this layout before, if it was read by that."""


def layout_of(
    key: str,
    columns: Sequence[Column],
    sections: Sequence[Section],
    questions: list[Question],
    proof: Proof,
    given: Mapping,
    *,
    is_remembered: bool,
) -> Layout:
    shown = {
        key_of(one.name): ColumnView(
            one.name, one.meaning, [text[:_LONGEST_CELL] for text in one.filled[:_EXAMPLES]]
        )
        for one in columns
    }
    words = _words(columns)
    titled: dict[str, SectionView] = {}
    for one in sections:
        titled.setdefault(key_of(one.name), SectionView(one.name, one.line, one.effect, 0)).rows += len(
            one.records
        )
    mapping = Mapping(
        columns={one.name: one.meaning for one in shown.values()},
        sections={one.name: one.effect for one in titled.values()},
        decimal_mark=given.decimal_mark,
        month_first=given.month_first,
    )
    for word in words:
        mapping.words.setdefault(word.column, {})[word.word] = word.effect
    return Layout(
        key=key,
        excerpts=_excerpts(sections),
        columns=list(shown.values()),
        words=words,
        sections=list(titled.values()),
        questions=questions,
        proof=proof,
        mapping=mapping,
        is_remembered=is_remembered,
        remembered=given if is_remembered else Mapping(),
    )


def _words(columns: Sequence[Column]) -> list[WordView]:
    words: dict[tuple[str, str], WordView] = {}
    for column in columns:
        for text, count in column.texts.items():
            if text in column.effects:
                key = (key_of(column.name), key_of(text))
                words.setdefault(key, WordView(column.name, text, column.effects[text], 0)).rows += count
    return list(words.values())


def _excerpts(sections: Sequence[Section]) -> list[Excerpt]:
    excerpts: dict[str, Excerpt] = {}
    for section in sections:
        names = section.header.names
        rows = excerpts.setdefault(section.header.key, Excerpt(names, [])).rows
        for record in section.records[: _FIRST_ROWS - len(rows)]:
            cells = [words_of(cell)[:_LONGEST_CELL] for cell in record.cells[: len(names)]]
            rows.append((record.line, cells + [""] * (len(names) - len(cells))))
    return list(excerpts.values())[:_EXAMPLES]
