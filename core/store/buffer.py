"""Rows that wait to be written together, straight through the database's driver."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import UTC, datetime
from functools import cache, lru_cache
from itertools import chain, starmap
from typing import Any

from msgspec import json
from msgspec.structs import astuple
from sqlalchemy import (
    Boolean,
    Column,
    Connection,
    Date,
    DateTime,
    Dialect,
    Integer,
    LargeBinary,
    String,
    TypeDecorator,
)
from sqlmodel import SQLModel

from core.store.columns import Instant, Message, Sealed
from core.store.rows import Row

_MOST_ROWS_IN_A_STATEMENT = 128
_FEWEST_ROWS_TO_COPY = 32
_JSON_VALUES = {
    Integer: "({})::bigint",
    Boolean: "({})::boolean",
    DateTime: "({})::timestamptz",
    Date: "({})::date",
    LargeBinary: "decode({}, 'base64')",
    String: "{}",
}


class RowBuffer:
    def __init__(self) -> None:
        self._appended: defaultdict[type[Row], list[Row]] = defaultdict(list)
        self._saved: defaultdict[type[Row], dict[object, Row]] = defaultdict(dict)

    def append(self, row: Row) -> None:
        self._appended[type(row)].append(row)

    def take(self, appended: Iterable[Row], saved: Mapping[tuple[type[Row], object], Row]) -> None:
        """A saved row is inserted or replaced, and only the last state under its key is written."""
        for row in appended:
            self._appended[type(row)].append(row)
        for (kind, key), row in saved.items():
            self._saved[kind][key] = row

    def write(self, connection: Connection) -> None:
        if not (self._appended or self._saved):
            return
        with closing(connection.connection.cursor()) as cursor:
            for kind in sorted({*self._appended, *self._saved}, key=_parents_first):
                writer = _writer(connection.dialect, kind)
                writer.write(cursor, self._appended.pop(kind, []), replacing=False)
                writer.write(cursor, list(self._saved.pop(kind, {}).values()), replacing=True)


@cache
def _parents_first(kind: type[Row]) -> int:
    return SQLModel.metadata.sorted_tables.index(kind.table.__table__)


class _Writer:
    """Many rows go in one statement: SQLite's `executemany` would give up the GIL after each of them."""

    def __init__(self, dialect: Dialect, kind: type[Row]) -> None:
        table, quote = kind.table.__table__, dialect.identifier_preparer.quote
        names = kind.__struct_fields__
        if set(names) != set(table.columns.keys()):
            raise TypeError(f"{kind.__name__} does not have the columns of {table.name}")
        keys = [column.name for column in table.primary_key]
        changing = kind.table.unsealed if issubclass(kind.table, Sealed) else set(names) - set(keys)
        changes = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in sorted(changing))
        self._is_postgres = dialect.name == "postgresql"
        self._target = f"{quote(table.name)} ({', '.join(map(quote, names))})"
        self._places = f"({', '.join('?' * len(names))})"
        self._on_conflict = f" ON CONFLICT ({', '.join(map(quote, keys))}) DO UPDATE SET {changes}"
        self._width = len(names)
        self._converters = list(_converters(dialect, kind))
        self._statement = cache(self._make_statement)
        self._from_json = _from_json([table.columns[name] for name in names])

    def _make_statement(self, count: int, replacing: bool) -> str:
        values = ", ".join([self._places] * count)
        return f"INSERT INTO {self._target} VALUES {values}{self._on_conflict if replacing else ''}"

    def write(self, cursor: Any, rows: list[Row], *, replacing: bool) -> None:
        if not rows:
            return
        values, width = list(chain.from_iterable(map(astuple, rows))), self._width
        for place, convert in self._converters:
            values[place::width] = map(convert, values[place::width])
        if self._is_postgres and not replacing and len(rows) >= _FEWEST_ROWS_TO_COPY:
            with cursor.copy(f"COPY {self._target} FROM STDIN") as copy:
                for start in range(0, len(values), width):
                    copy.write_row(values[start : start + width])
            return
        if self._is_postgres:
            whole = [values[start : start + width] for start in range(0, len(values), width)]
            statement = (
                f"INSERT INTO {self._target} {self._from_json}{self._on_conflict if replacing else ''}"
            )
            cursor.execute(statement, [json.encode(whole).decode()])
            return
        done = 0
        while left := len(rows) - done:
            # Counts are powers of two, so that a few prepared statements serve every batch.
            count = min(1 << left.bit_length() - 1, _MOST_ROWS_IN_A_STATEMENT)
            cursor.execute(self._statement(count, replacing), values[done * width : (done + count) * width])
            done += count


def _from_json(columns: list[Column[Any]]) -> str:
    """For PostgreSQL: all rows as one value, since its driver is slow over each parameter of a statement."""

    def value(place: int, column: Column[Any]) -> str:
        kind = column.type.impl_instance if isinstance(column.type, TypeDecorator) else column.type
        return next(form for one, form in _JSON_VALUES.items() if isinstance(kind, one)).format(
            f"r->>{place}"
        )

    return f"SELECT {', '.join(starmap(value, enumerate(columns)))} FROM jsonb_array_elements(%s::jsonb) r"


def _converters(dialect: Dialect, kind: type[Row]) -> Iterator[tuple[int, Callable[[Any], Any]]]:
    """SQLAlchemy's own, so that the ORM reads what is written. Most values repeat, and are cached."""
    for place, name in enumerate(kind.__struct_fields__):
        column_type = kind.table.__table__.columns[name].type
        if isinstance(column_type, Instant) and dialect.name == "sqlite":
            yield place, _sqlite_time
        elif isinstance(column_type, LargeBinary):
            # Both drivers take bytes as they are, and JSON cannot take the wrapper.
            continue
        elif convert := column_type.dialect_impl(dialect).bind_processor(dialect):
            yield place, convert if isinstance(column_type, Message) else lru_cache(256)(convert)


@lru_cache(maxsize=2048)
def _sqlite_time(moment: datetime | None) -> str | None:
    """As SQLAlchemy writes it, but faster. A command's rows in all tables share their time."""
    return None if moment is None else moment.astimezone(UTC).isoformat(" ", "microseconds")[:26]


_writer = lru_cache(maxsize=256)(_Writer)
