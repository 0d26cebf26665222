"""Sums that the database makes, and that cannot overflow its integers.

Adding rows up in Python would hold the writer far longer: SQLite gives up the GIL after each row.
"""

from typing import Any

from sqlalchemy import ColumnElement, func

_HALF = 2**31


def wide_sum(column: Any) -> tuple[ColumnElement[int], ColumnElement[int]]:
    """Two columns to select, of values that are not negative. `whole` puts them together."""
    return func.sum(column // _HALF), func.sum(column % _HALF)


def whole(high: int | None, low: int | None) -> int:
    return int(high or 0) * _HALF + int(low or 0)
