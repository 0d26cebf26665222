"""Tells a header from other rows, and finds the way of splitting a text at which it has one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice

from clearing.bank.formats.layout import notes
from clearing.bank.formats.layout.headings import Heading, heading_of
from clearing.bank.formats.layout.mapping import LONGEST_NAME, SUMS, Meaning, key_of
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import Grid, Record
from core.base.sheets.headings import column_name, has_only_words, is_numbering, stacked, words_of
from core.base.sheets.places import LineRefusal
from core.base.text import _

_NEEDED = {"date": (Meaning.DATE,), "amount / credit / debit": SUMS}


@dataclass(frozen=True)
class TableHeader:
    record: Record
    height: int = 1

    @cached_property
    def headings(self) -> list[Heading]:
        return [heading_of(words_of(cell)) for cell in self.record.cells[: limits.MOST_COLUMNS]]

    @cached_property
    def names(self) -> list[str]:
        """No two are alike."""
        names, seen = [], Counter[str]()
        for position in range(len(self.headings)):
            name = column_name(self.record, position)[:LONGEST_NAME].strip()
            seen[key_of(name)] += 1
            names.append(name if seen[key_of(name)] == 1 else f"{name} ({seen[key_of(name)]})")
        return names

    @cached_property
    def key(self) -> str:
        return "\t".join(key_of(words_of(cell)) for cell in self.record.cells).rstrip("\t")

    @property
    def known(self) -> int:
        return sum(heading.meaning is not None for heading in self.headings)

    @property
    def missing(self) -> list[str]:
        meanings = {heading.meaning for heading in self.headings}
        return [name for name, any_of in _NEEDED.items() if meanings.isdisjoint(any_of)]


def header_at(records: Sequence[Record], at: int) -> TableHeader | None:
    """Known headings for a date and a sum, or else words that stand over what looks like an entry."""
    record = records[at]
    if not has_only_words(record) or _filled(record) < 2:
        return None
    header, below = TableHeader(record), list(records[at + 1 : at + 3])
    if below and has_only_words(below[0]) and _filled(below[0]) > 1 and TableHeader(below[0]).missing:
        both = TableHeader(_two_rows(record, below[0]), height=2)
        if _is_better(both, header):
            header, below = both, below[1:]
    elif below and _groups(record, below[0]):
        both = TableHeader(_two_rows(record, below[0]), height=2)
        return both if both.known >= TableHeader(below[0]).known and not both.missing else None
    if not header.missing:
        return header
    first = next((row for row in below if not is_numbering(row)), None)
    return header if first and _could_be_under(header, first) else None


def _filled(record: Record) -> int:
    return sum(bool(words_of(cell)) for cell in record.cells[: limits.MOST_COLUMNS])


def _is_better(both: TableHeader, top: TableHeader) -> bool:
    sums = [sum(heading.meaning in SUMS for heading in one.headings) for one in (both, top)]
    return both.known > top.known or sums[0] > sums[1]


def _groups(top: Record, bottom: Record) -> bool:
    """The lower row would do as a header, and the upper one has headings that it lacks."""
    if not has_only_words(bottom) or TableHeader(bottom).missing or not TableHeader(top).known:
        return False
    return (
        not any(":" in words_of(cell) for cell in top.cells)
        and TableHeader(top).key != TableHeader(bottom).key
    )


def _two_rows(top: Record, bottom: Record) -> Record:
    """A lower heading that is known by itself needs nothing of one that groups it to no known end."""
    cells = list(stacked(top, bottom).cells)
    for position, cell in enumerate(bottom.cells[: len(cells)]):
        both = heading_of(words_of(cells[position]))
        if both.meaning is None and heading_of(words_of(cell)).meaning and "unknown" not in both.ideas:
            cells[position] = cell
    return Record(bottom.line, cells)


def _could_be_under(header: TableHeader, row: Record) -> bool:
    cells = {at: cell for at, cell in enumerate(row.cells[: limits.MOST_COLUMNS]) if words_of(cell)}
    texts = [words_of(cell) for cell in cells.values()]
    named = {at for at, cell in enumerate(header.record.cells) if words_of(cell)}
    if len(cells.keys() - named) > 1 or any(map(notes.is_label, texts)):
        return False
    sums = sum(notes.minor_in(cell) is not None for cell in cells.values())
    days = sum(_is_day(cell) for cell in cells.values())
    return sums > 0 and days > 0 and len(cells) > 1


def _is_day(cell: str | float) -> bool:
    """A workbook may count days from 1900."""
    return bool(notes.DATE.match(cell.strip())) if isinstance(cell, str) else 40_000 < cell < 60_000


def grids_to_read(grids: Sequence[Grid]) -> list[Grid]:
    """Every worksheet, or the text split at the separator that gives the best header."""
    found: list[tuple[TableHeader, Grid]] = []
    whole, tops, failures = [], list[Record](), []
    for grid in grids:
        top: list[Record] = []
        try:
            top.extend(islice(grid.records, limits.MOST_ROWS_ABOVE_HEADER + 3))
            whole.append(replace(grid, records=chain(top, grid.records)))
        except Refusal as failure:
            # Split at the wrong separator, a sound file can seem to have a stray quote.
            failures.append(failure)
            whole.append(replace(grid, records=chain(top, _Failing(failure))))
        tops += top
        places = range(min(len(top), limits.MOST_ROWS_ABOVE_HEADER + 1))
        found += ((header, whole[-1]) for at in places if (header := header_at(top, at)))
    if not found:
        raise _not_found(tops, failures)
    if not grids[0].separator:
        return whole
    return [max(found, key=lambda one: (not one[0].missing, one[0].known, len(one[0].names)))[1]]


@dataclass
class _Failing:
    failure: Refusal

    def __iter__(self) -> "_Failing":
        return self

    def __next__(self) -> Record:
        raise self.failure


def _not_found(records: Sequence[Record], failures: Sequence[Refusal]) -> Refusal:
    best = max(map(TableHeader, records), key=lambda header: header.known, default=None)
    if failures and not (best and best.known):
        return failures[0]
    if best is None:
        return Refusal("empty_file", _("The file is empty."))
    missing = ", ".join(best.missing or _NEEDED)
    if best.known:
        text = _("The header lacks these columns: {columns}.", columns=missing)
    else:
        text = _(
            "The file starts with “{value}” and has no header row with these columns: {columns}.",
            value=excerpt(" ".join(map(str, best.record.cells[: limits.MOST_COLUMNS]))),
            columns=missing,
        )
    return LineRefusal(Refusal("missing_column", text), best.record.line)
