"""The rows under a header, cut down to the wanted columns."""

import re
from collections.abc import Collection, Iterator

from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.cells import from_csv, trimmed
from core.base.sheets.grid import RawCell, Record, is_blank
from core.base.sheets.header import Header
from core.base.sheets.headings import is_numbering
from core.base.sheets.places import LineRefusal
from core.base.text import _

_SPLIT_NUMBER = re.compile(r"[^,]*[0-9],[0-9][^,]*")


def body(
    header: Header, numbers: Collection[str], unused: set[int] | None = None
) -> Iterator[tuple[int, dict[str, RawCell]]]:
    """Each row's line and its cells by column name. `unused` gets the other columns that hold anything."""
    cutter = Cutter(header, numbers)
    headings, wanted = _wanted(header, header.record), set(header.positions.values())
    for count, record in enumerate(header.grid.records, start=1):
        if count > limits.MOST_ROWS:
            raise limits.too_many_rows()
        # Files that were joined, or printed in pages, repeat their header.
        if (cells := cutter.cut(record)) == headings or (count == 1 and is_numbering(record)):
            continue
        if unused is not None and len(record.cells) > len(wanted):
            others = set(range(min(len(record.cells), limits.MOST_COLUMNS))) - wanted - unused
            unused.update(position for position in others if not is_blank([record.cells[position]]))
        yield record.line, cells


class Cutter:
    """Gives a row's cells by column name, and refuses a row that does not fit under its header."""

    def __init__(self, header: Header, numbers: Collection[str]) -> None:
        _check_width(header.record)
        self._header, self._numbers = header, numbers
        self._named_width = max(at for at, cell in enumerate(header.record.cells, 1) if not is_blank([cell]))

    def cut(self, record: Record) -> dict[str, RawCell]:
        if len(record.cells) > self._named_width:
            _check_width(record)
            _check_overhang(self._header, record, self._named_width, self._numbers)
        return _wanted(self._header, record)


def _wanted(header: Header, record: Record) -> dict[str, RawCell]:
    cells: dict[str, RawCell] = {}
    for name, position in header.positions.items():
        cell = record.cells[position] if position < len(record.cells) else ""
        if isinstance(cell, str):
            cell = trimmed(from_csv(cell) if header.grid.separator else cell)
        cells[name] = cell
    return cells


def _check_width(record: Record) -> None:
    if not is_blank(record.cells[limits.MOST_COLUMNS :]):
        raise LineRefusal(limits.too_many_columns(), record.line)


def _check_overhang(header: Header, record: Record, named_width: int, numbers: Collection[str]) -> None:
    """A row runs past the last heading: a note or an empty column, or else a separator inside a value."""
    width = len(header.record.cells)
    if header.grid.separator == "," and (
        len(record.cells) > width or not is_blank(record.cells[named_width:])
    ):
        _check_no_split_number(header, record, numbers)
    if header.grid.separator and not is_blank(record.cells[width:]):
        text = _(
            "The row has more cells than the header, so “{value}” has no column."
            " Put quotation marks around any value that contains the separator.",
            value=excerpt(" ".join(map(str, record.cells[width:]))),
        )
        raise LineRefusal(Refusal("too_many_values", text), record.line)


def _check_no_split_number(header: Header, record: Record, numbers: Collection[str]) -> None:
    for name, position in header.positions.items():
        pair = ",".join(map(str, record.cells[position : position + 2]))
        if name in numbers and _SPLIT_NUMBER.fullmatch(pair) and not re.match(r"[^,]*\.[0-9]{1,2},", pair):
            text = _(
                "The row has more cells than the header, and “{value}” may be one number split at its comma."
                " Put quotation marks around such numbers, or delete the spare cells.",
                value=excerpt(pair),
            )
            raise LineRefusal(Refusal("too_many_values", text), record.line, name)
