"""One row of a table that has been read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from core.base.dates import parse_moment, serial_moment
from core.base.numbers import AmbiguousNumber, parse_number
from core.base.refusal import Refusal
from core.base.sheets.cells import spelled
from core.base.sheets.conventions import Conventions
from core.base.sheets.grid import RawCell
from core.base.sheets.places import LineRefusal
from core.base.text import _


@dataclass(frozen=True, slots=True)
class Row:
    """Every getter raises a `LineRefusal` for a cell that is empty or unreadable; ask `has` first."""

    line: int
    _cells: Mapping[str, RawCell]
    _conventions: Conventions = field(repr=False)

    def has(self, column: str) -> bool:
        """False for an empty cell, and for an optional column that the file lacks."""
        return self._cells.get(column, "") != ""

    def text(self, column: str) -> str:
        if not self.has(column):
            raise self.refusal(column, Refusal("empty_cell", _("The cell is empty.")))
        try:
            return spelled(self._cells[column])
        except Refusal as cause:
            raise self.refusal(column, cause) from None

    def is_number(self, column: str) -> bool:
        """Whether a workbook keeps the cell as a number, and so to 15 digits."""
        return not isinstance(self._cells.get(column, ""), str)

    def name(self, column: str) -> str:
        """A text that ties rows together. How its words are spaced makes no difference."""
        return " ".join(self.text(column).split())

    def number(self, column: str) -> Decimal:
        text = self.text(column)
        if not isinstance(self._cells[column], str):
            return Decimal(text)
        try:
            return parse_number(text)
        except AmbiguousNumber as doubt:
            if mark := self._conventions.decimal_mark(column, text):
                return parse_number(text, mark)
            raise self.refusal(column, doubt) from None
        except Refusal as cause:
            raise self.refusal(column, cause) from None

    def day(self, column: str) -> date:
        return self.moment(column).date()

    def moment(self, column: str) -> datetime:
        """Naive unless the cell has an offset."""
        text, month_first = self.text(column), self._conventions.is_month_first(column)
        try:
            return serial_moment(text) or parse_moment(text, month_first=month_first)
        except Refusal as cause:
            raise self.refusal(column, cause) from None

    def refusal(self, column: str | None, cause: Refusal) -> LineRefusal:
        """Places the caller's own objection at this row."""
        return LineRefusal(cause, self.line, column)
