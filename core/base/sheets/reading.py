"""The one reader of uploaded tables. docs/files.md lists what it takes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from core.base.numbers import excerpt
from core.base.sheets import limits
from core.base.sheets.body import body
from core.base.sheets.conventions import Conventions
from core.base.sheets.decoding import decode
from core.base.sheets.delimited import text_grids
from core.base.sheets.grid import Grid
from core.base.sheets.header import Columns, Header, check_no_column_twice, find_headers
from core.base.sheets.headings import column_name
from core.base.sheets.markup import is_markup, markup_grids
from core.base.sheets.row import Row
from core.base.sheets.workbook import is_workbook, workbook_grids
from core.base.text import Text, _

_MOST_NAMED = 20


@dataclass(frozen=True)
class Table:
    """`columns` are the wanted ones that the file has. `warnings` are for the person who sent it."""

    columns: frozenset[str]
    rows: list[Row]
    warnings: list[Text]
    title: str = ""
    """The header and whatever stands above it."""


def read_table(
    data: bytes,
    required: Sequence[str | tuple[str, ...]],
    optional: Sequence[str] = (),
    *,
    numbers: Collection[str] = (),
    aliases: Mapping[str, Sequence[str]] | None = None,
    decimal_mark: str | None = None,
    encoding: str | None = None,
) -> Table:
    """The table in a text file or a workbook, or a `Refusal`. It blocks: keep it off the event loop.

    Of a tuple in `required`, one column is enough.
    `numbers` names the columns of numbers, which together show the decimal mark; a code such as 2024.1 in
    another column proves nothing. `aliases` gives other headings for a column. `decimal_mark` and
    `encoding` are the sender's word on what the file itself leaves open.
    """
    grids, warnings = read_grids(data, encoding)
    columns = Columns(required, optional, aliases or {})
    header, *others = find_headers(grids, columns)
    if header.grid.separator:
        header = max([header, *others], key=lambda found: (len(found.positions), len(found.record.cells)))
    else:
        warnings += [_worksheet_left_out(header, other) for other in others]
    check_no_column_twice(header, columns)
    unused: set[int] = set()
    lines = dict(body(header, numbers or columns.names, unused))
    warnings += unused_columns([column_name(header.record, position) for position in sorted(unused)])
    conventions = Conventions(list(lines.values()), numbers, header.grid.separator, decimal_mark)
    rows = [Row(line, cells, conventions) for line, cells in lines.items()]
    title = "\n".join("  ".join(map(str, record.cells)) for record in (*header.above, header.record))
    return Table(frozenset(header.positions), rows, warnings + conventions.warnings(), title)


def read_grids(data: bytes, encoding: str | None = None) -> tuple[list[Grid], list[Text]]:
    """A workbook's worksheets, or a text split at each separator that it may have."""
    if len(data) > limits.MOST_BYTES:
        raise limits.too_many_bytes()
    if is_workbook(data):
        return workbook_grids(data), []
    text, warnings = decode(data, encoding)
    return markup_grids(text) if is_markup(text) else text_grids(text), warnings


def unused_columns(names: Sequence[str]) -> list[Text]:
    """A warning, if there are any."""
    listed = ", ".join(f"“{excerpt(name)}”" for name in names[:_MOST_NAMED]) + ", …" * (
        len(names) > _MOST_NAMED
    )
    return [_("These columns were not used: {columns}.", columns=listed)] if names else []


def _worksheet_left_out(read: Header, other: Header) -> Text:
    return _(
        "Only the worksheet “{read}” was read, although “{other}” has the same columns.",
        read=excerpt(read.grid.worksheet or ""),
        other=excerpt(other.grid.worksheet or ""),
    )
