"""Rows as plain values, for the path on which an ORM object would cost more than the command itself."""

from functools import cache
from typing import Any, ClassVar

from msgspec import Struct, defstruct

from core.store.columns import Stored


class Flat(Struct, frozen=True, gc=False):
    """Its fields are plain values of their stated types, so many of a kind can be packed together."""


class Row(Flat, frozen=True):
    """A whole row of `table`, with a field for each column. A change makes a new one."""

    table: ClassVar[type[Stored]]
    constant: ClassVar[frozenset[str]] = frozenset()
    """Columns that a later state never changes. Leaving them out of an update spares their indexes."""


@cache
def row_type(table: type[Stored], order: tuple[str, ...] = ()) -> Any:
    """For tables whose rows are written and not kept. A column that is not given is null.

    `order` names all the columns, for a caller that gives them by place.
    """
    fields = [(name, Any, None) for name in order or table.__table__.columns.keys()]
    return defstruct(f"{table.__name__}Row", fields, bases=(Row,), namespace={"table": table}, frozen=True)
