"""Finds the row that names the columns."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import Grid, RawCell, Record
from core.base.sheets.headings import has_only_words, stacked
from core.base.sheets.places import LineRefusal
from core.base.text import _


@dataclass(frozen=True)
class Header:
    """`grid` has been read up to `record`, so its next record is the table's first row."""

    grid: Grid
    record: Record
    positions: dict[str, int]
    above: tuple[Record, ...]


class Columns:
    """The columns that a caller wants, and the headings that mean each."""

    def __init__(
        self,
        required: Sequence[str | tuple[str, ...]],
        optional: Sequence[str],
        aliases: Mapping[str, Sequence[str]],
    ) -> None:
        self._required = [(one,) if isinstance(one, str) else one for one in required]
        self.names = (*chain.from_iterable(self._required), *optional)
        headings = [(heading, name) for name in self.names for heading in (name, *aliases.get(name, ()))]
        self._by_key = {key(heading): name for key in (_key_in_any_order, _key) for heading, name in headings}

    def named_by(self, record: Record) -> list[str | None]:
        cells = record.cells[: limits.MOST_COLUMNS]
        return [self._by_key.get(_key(cell)) or self._by_key.get(_key_in_any_order(cell)) for cell in cells]

    def missing_from(self, header: Header) -> list[str]:
        return [" / ".join(names) for names in self._required if header.positions.keys().isdisjoint(names)]


def find_headers(grids: Sequence[Grid], columns: Columns) -> list[Header]:
    """The header of each grid that has all the required columns. There is at least one."""
    found: list[Header] = []
    near: list[Header] = []
    failures: list[Refusal] = []
    for grid in grids:
        try:
            for header in _candidates(grid, columns):
                if header.positions and not columns.missing_from(header):
                    found.append(header)
                    break
                near.append(header)
        except Refusal as failure:
            # Split at the wrong separator, a sound file can seem to have a stray quote.
            failures.append(failure)
    if found:
        return found
    if failures and not any(header.positions for header in near):
        raise failures[0]
    raise _not_found(near, columns)


def check_no_column_twice(header: Header, columns: Columns) -> None:
    named = columns.named_by(header.record)
    for name in header.positions:
        if named.count(name) > 1:
            text = _("The header has this column twice. Rename or delete one of the two.")
            raise LineRefusal(Refusal("column_twice", text), header.record.line, name)


def _candidates(grid: Grid, columns: Columns) -> Iterator[Header]:
    records = islice(grid.records, limits.MOST_ROWS_ABOVE_HEADER + 1)
    above: tuple[Record, ...] = ()
    record = next(records, None)
    while record is not None:
        header = _header(grid, record, columns, above)
        try:
            below = next(records, None)
        except Refusal as failure:
            # The fault is the body's, if this is the header.
            yield replace(header, grid=replace(grid, records=_failing(failure)))
            raise
        if below is not None and header.positions and has_only_words(below):
            both = _header(grid, _two_rows(record, below, columns), columns, above)
            if both.positions.keys() > header.positions.keys():
                yield both
        yield replace(header, grid=replace(grid, records=chain([below] if below else [], grid.records)))
        above, record = (*above, record), below


def _failing(failure: Refusal) -> Iterator[Record]:
    yield from ()
    raise failure


def _header(grid: Grid, record: Record, columns: Columns, above: tuple[Record, ...]) -> Header:
    named = enumerate(columns.named_by(record))
    return Header(grid, record, {name: position for position, name in named if name}, above)


def _two_rows(top: Record, bottom: Record, columns: Columns) -> Record:
    """A lower heading that is known by itself needs nothing of the one that groups it."""
    both = stacked(top, bottom)
    cells, is_known = list(both.cells), columns.named_by(both)
    for position, name in enumerate(columns.named_by(bottom)):
        if name and not is_known[position]:
            cells[position] = bottom.cells[position]
    return Record(both.line, cells)


def _words(heading: RawCell) -> list[str]:
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", str(heading)[:200]).casefold())


def _key(heading: RawCell) -> str:
    """`Start price`, `START_PRICE` and `start-price, ₸` are one heading."""
    return "".join(_words(heading))


def _key_in_any_order(heading: RawCell) -> str:
    """So are `БИН/ИИН` and `ИИН/БИН`."""
    return " ".join(sorted(_words(heading)))


def _not_found(near: Sequence[Header], columns: Columns) -> Refusal:
    if not near:
        return Refusal("empty_file", _("The file is empty."))
    best = max(near, key=lambda header: len(header.positions))
    missing = ", ".join(columns.missing_from(best) or columns.names)
    if best.positions:
        text = _("The header lacks these columns: {columns}.", columns=missing)
    else:
        text = _(
            "The file starts with “{value}” and has no header row with these columns: {columns}.",
            value=excerpt(" ".join(map(str, best.record.cells[: limits.MOST_COLUMNS]))),
            columns=missing,
        )
    return LineRefusal(Refusal("missing_column", text), best.record.line)
