"""Rows as plain values, for the path on which an ORM object would cost more than the command itself."""

from functools import cache
from typing import Any, ClassVar

from msgspec import Struct, defstruct

from core.store.columns import Stored


class Row(Struct, frozen=True, gc=False):
    """A whole row of `table`, with a field for each column. A change makes a new one."""

    table: ClassVar[type[Stored]]


@cache
def row_type(table: type[Stored]) -> Any:
    """For tables whose rows are written and not kept. A column that is not given is null."""
    fields = [(column.name, Any, None) for column in table.__table__.columns]
    return defstruct(f"{table.__name__}Row", fields, bases=(Row,), namespace={"table": table}, frozen=True)
