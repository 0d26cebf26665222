"""Finds the row that names the columns."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from core.numbers import excerpt
from core.refusal import Refusal
from core.sheets import limits
from core.sheets.grid import Grid, RawCell, Record
from core.sheets.places import LineRefusal
from core.text import _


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
        self._by_key = {
            _key(heading): name for name in self.names for heading in (name, *aliases.get(name, ()))
        }

    def named_by(self, record: Record) -> list[str | None]:
        return [self._by_key.get(_key(cell)) for cell in record.cells[: limits.MOST_COLUMNS]]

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
    above: tuple[Record, ...] = ()
    for record in islice(grid.records, limits.MOST_ROWS_ABOVE_HEADER + 1):
        named = enumerate(columns.named_by(record))
        yield Header(grid, record, {name: position for position, name in named if name}, above)
        above += (record,)


def _key(heading: RawCell) -> str:
    """`Start price`, `START_PRICE` and `start-price, ₸` are one heading."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", str(heading)[:200]).casefold()))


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
