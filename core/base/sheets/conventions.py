"""How the author of a table writes numbers and dates, judged by all that the table shows."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property

from core.base.dates import proves_month_first
from core.base.numbers import proven_mark
from core.base.sheets.grid import RawCell
from core.base.text import Text, _

_POINT_AND_THREE = re.compile(r"(?<![0-9])[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])")


class Conventions:
    """Each is worked out once, when a cell first needs it."""

    def __init__(
        self,
        rows: Sequence[Mapping[str, RawCell]],
        numbers: Collection[str],
        separator: str | None,
        stated_mark: str | None,
        month_first: bool | None = None,
    ) -> None:
        self._rows = rows
        self._numbers = numbers
        self._separator = separator
        self._stated_mark = stated_mark
        self._stated_month_first = month_first
        self._marks: dict[str, set[str]] = {}
        self._month_first: dict[str, bool] = {}

    def decimal_mark(self, column: str, doubtful: str) -> str | None:
        """The mark by which to read `doubtful`, a number such as 1,234; None if nothing tells."""
        if self._stated_mark:
            return self._stated_mark
        marks = self._table_marks | self._column_marks(column)
        if not marks and self._separator == "," and "." in doubtful:
            # Programs that group digits with points separate cells with semicolons.
            return "."
        return next(iter(marks)) if len(marks) == 1 else None

    def warnings(self) -> list[Text]:
        """Says so when the commas between the cells are all that shows a point to be the decimal mark."""
        if self._stated_mark or self._separator != ",":
            return []
        texts = (text for column in self._numbers for text in self._texts(column))
        doubtful = next(filter(None, map(_POINT_AND_THREE.search, texts)), None)
        if doubtful is None or self._table_marks:
            return []
        text = _(
            "The point in numbers such as {value} was read as a decimal mark, as commas separate the cells.",
            value=doubtful[0],
        )
        return [text]

    def is_month_first(self, column: str) -> bool:
        if self._stated_month_first is not None:
            return self._stated_month_first
        if column not in self._month_first:
            proofs = set(map(proves_month_first, self._texts(column)))
            self._month_first[column] = True in proofs and False not in proofs
        return self._month_first[column]

    @cached_property
    def _table_marks(self) -> set[str]:
        return {mark for column in self._numbers for mark in self._column_marks(column)}

    def _column_marks(self, column: str) -> set[str]:
        if column not in self._marks:
            self._marks[column] = {mark for text in set(self._texts(column)) if (mark := proven_mark(text))}
        return self._marks[column]

    def _texts(self, column: str) -> Iterator[str]:
        return (cell for row in self._rows if isinstance(cell := row.get(column), str))
