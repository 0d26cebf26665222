"""What a header may look like: two rows with merged cells, and a row of column numbers beneath."""

import re
from itertools import pairwise, zip_longest

from core.base.sheets import limits
from core.base.sheets.cells import trimmed
from core.base.sheets.grid import RawCell, Record

_FIGURE = re.compile(r"\s*(?:[A-Z]{3} ?|[^\w\s] ?){0,2}[0-9]")
_COLUMN_NUMBER = re.compile(r"([0-9]{1,3})(?:\.0|[а-яa-z]|\.[0-9])?")


def words_of(cell: RawCell) -> str:
    """On one line, as a heading or a label is shown."""
    return " ".join(trimmed(cell).split()) if isinstance(cell, str) else f"{cell:.15g}"


def has_only_words(record: Record) -> bool:
    return all(isinstance(cell, str) and not _FIGURE.match(cell) for cell in record.cells)


def stacked(top: Record, bottom: Record) -> Record:
    """Two rows as one: `Turnover` over `Debit` and `Credit` gives `Turnover Debit` and `Turnover Credit`."""
    headings, group = [], ""
    rows = (map(words_of, row.cells[: limits.MOST_CELLS_IN_ROW]) for row in (top, bottom))
    for upper, lower in zip_longest(*rows, fillvalue=""):
        group = (upper or group) if lower else ""
        headings.append(f"{group} {lower}".strip() if lower and lower != upper else upper)
    return Record(bottom.line, headings)


def is_numbering(record: Record) -> bool:
    """1, 2, 3 and so on. An official form may leave numbers out, or put a 161 between 16 and 17."""
    found = [_COLUMN_NUMBER.fullmatch(words) for cell in record.cells if (words := words_of(cell))]
    numbers = [int(one[1]) for one in found if one]
    if len(numbers) < max(len(found), 3) or numbers[0] != 1:
        return False
    steps = [later - earlier for earlier, later in pairwise(numbers)]
    return 2 * steps.count(1) > len(steps)


def column_name(header: Record, position: int) -> str:
    """For people. One without a heading goes by its number."""
    return (words_of(header.cells[position]) if position < len(header.cells) else "") or f"#{position + 1}"
