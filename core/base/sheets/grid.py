"""What text files and worksheets have in common."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

# A float is a workbook's number cell, on its way to `cells.spelled`. Nothing is calculated with it.
RawCell: TypeAlias = str | float


class Record(NamedTuple):
    line: int
    cells: Sequence[RawCell]


@dataclass(frozen=True)
class Grid:
    """Somewhere to look for the table: one worksheet, or a text split at one separator."""

    records: Iterator[Record]
    separator: str | None = None
    worksheet: str | None = None


def is_blank(cells: Sequence[RawCell]) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in cells)
