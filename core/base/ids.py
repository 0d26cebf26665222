"""Ids of rows that a column may leave null."""

from typing import Final

NO_ID: Final = 0
"""No row has it. It stands for null in a query or a key that must then match nothing."""


def present(row_id: int | None) -> int:
    """For a reference that its record's state guarantees."""
    if row_id is None:
        raise ValueError("a reference that must be set is null")
    return row_id
