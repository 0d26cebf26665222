"""Writing many rows of one table straight through the database's driver."""

import sqlite3
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator
from datetime import UTC, datetime
from functools import cache, lru_cache, reduce
from itertools import starmap
from operator import iadd, index
from typing import Any, ClassVar

from msgspec import json
from msgspec.structs import astuple
from sqlalchemy import Boolean, Column, Date, DateTime, Dialect, Integer, LargeBinary, String, TypeDecorator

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
_encode_lines = json.Encoder().encode_lines

# These change no value. Without an adapter, the driver searches for one at each such value, which is slow.
sqlite3.register_adapter(type(None), dict[None, None]().get)
sqlite3.register_adapter(bool, index)
sqlite3.register_adapter(bytes, bytes)


class RowWriter(ABC):
    fewest_to_insert_apart: ClassVar[int]
    """From so many on, it pays to write new rows apart from those that may replace one."""
    _parameter: ClassVar[str]

    def __init__(self, dialect: Dialect, kind: type[Row]) -> None:
        table, quote = kind.table.__table__, dialect.identifier_preparer.quote
        names = kind.__struct_fields__
        if set(names) != set(table.columns.keys()):
            raise TypeError(f"{kind.__name__} does not have the columns of {table.name}")
        keys = [column.name for column in table.primary_key]
        changing = kind.table.unsealed if issubclass(kind.table, Sealed) else set(names) - set(keys)
        changing -= kind.constant
        changes = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in sorted(changing))
        self._columns = [table.columns[name] for name in names]
        self._target = f"{quote(table.name)} ({', '.join(map(quote, names))})"
        self._on_conflict = f" ON CONFLICT ({', '.join(map(quote, keys))}) DO UPDATE SET {changes}"
        settings = ", ".join(f"{quote(name)} = {self._parameter}" for name in names)
        self._update = f"UPDATE {quote(table.name)} SET {settings}"
        self._converters = list(_converters(dialect, self._columns))

    @abstractmethod
    def write(self, cursor: Any, rows: Collection[Row], *, replacing: bool) -> None: ...

    def swap(self, cursor: Any, row: Row, column: str, was: int) -> bool:
        """Puts it in the place of the one row that has this value. False if there is none."""
        cursor.execute(f"{self._update} WHERE {column} = {self._parameter}", [*self._values([row]), was])
        return bool(cursor.rowcount == 1)

    def _values(self, rows: Collection[Row]) -> list[Any]:
        """Of one row after another, as the driver takes them."""
        values: list[Any] = reduce(iadd, map(astuple, rows), [])
        width = len(self._columns)
        for place, convert in self._converters:
            values[place::width] = map(convert, values[place::width])
        return values


class _SqliteWriter(RowWriter):
    """Many rows go in one statement: `executemany` would give up the GIL after each of them."""

    fewest_to_insert_apart = 2 * _MOST_ROWS_IN_A_STATEMENT
    _parameter = "?"

    def __init__(self, dialect: Dialect, kind: type[Row]) -> None:
        super().__init__(dialect, kind)
        self._statement = cache(self._make_statement)

    def _make_statement(self, count: int, replacing: bool) -> str:
        values = ", ".join([f"({', '.join('?' * len(self._columns))})"] * count)
        return f"INSERT INTO {self._target} VALUES {values}{self._on_conflict if replacing else ''}"

    def write(self, cursor: Any, rows: Collection[Row], *, replacing: bool) -> None:
        values, width, done = self._values(rows), len(self._columns), 0
        while left := len(rows) - done:
            # Counts are powers of two, so that a few prepared statements serve every batch.
            count = min(1 << left.bit_length() - 1, _MOST_ROWS_IN_A_STATEMENT)
            cursor.execute(self._statement(count, replacing), values[done * width : (done + count) * width])
            done += count


class _PostgresWriter(RowWriter):
    fewest_to_insert_apart = _FEWEST_ROWS_TO_COPY
    _parameter = "%s"

    def __init__(self, dialect: Dialect, kind: type[Row]) -> None:
        super().__init__(dialect, kind)
        self._from_json = _from_json(self._columns)
        self._has_bytes = any(isinstance(column.type, LargeBinary) for column in self._columns)

    def write(self, cursor: Any, rows: Collection[Row], *, replacing: bool) -> None:
        values, width = self._values(rows), len(self._columns)
        whole = [values[start : start + width] for start in range(0, len(values), width)]
        if replacing or len(rows) < _FEWEST_ROWS_TO_COPY:
            statement = (
                f"INSERT INTO {self._target} {self._from_json}{self._on_conflict if replacing else ''}"
            )
            cursor.execute(statement, [json.encode(whole).decode()])
        elif (lines := self._as_csv(whole)) is not None:
            with cursor.copy(
                f"COPY {self._target} FROM STDIN (FORMAT csv, NULL 'null', ENCODING 'UTF8')"
            ) as copy:
                copy.write(lines)
        else:
            with cursor.copy(f"COPY {self._target} FROM STDIN") as copy:
                for row in whole:
                    copy.write_row(row)

    def _as_csv(self, rows: list[list[Any]]) -> bytes | None:
        """A JSON array with nothing escaped in it is a line of CSV in brackets, and far faster to make."""
        if self._has_bytes or b"\\" in (lines := _encode_lines(rows)):
            return None
        return lines[1:-2].replace(b"]\n[", b"\n") + b"\n"


@lru_cache(maxsize=256)
def writer_for(dialect: Dialect, kind: type[Row]) -> RowWriter:
    return _PostgresWriter(dialect, kind) if dialect.name == "postgresql" else _SqliteWriter(dialect, kind)


def _from_json(columns: list[Column[Any]]) -> str:
    """All rows as one value, since PostgreSQL's driver is slow over each parameter of a statement."""

    def value(place: int, column: Column[Any]) -> str:
        kind = column.type.impl_instance if isinstance(column.type, TypeDecorator) else column.type
        return next(form for one, form in _JSON_VALUES.items() if isinstance(kind, one)).format(
            f"r->>{place}"
        )

    return f"SELECT {', '.join(starmap(value, enumerate(columns)))} FROM jsonb_array_elements(%s::jsonb) r"


def _converters(dialect: Dialect, columns: list[Column[Any]]) -> Iterator[tuple[int, Callable[[Any], Any]]]:
    """SQLAlchemy's own, so that the ORM reads what is written. Most values repeat, and are cached."""
    for place, column in enumerate(columns):
        if isinstance(column.type, Instant) and dialect.name == "sqlite":
            yield place, _sqlite_time
        elif isinstance(column.type, LargeBinary):
            # Both drivers take bytes as they are, and JSON cannot take the wrapper.
            continue
        elif convert := column.type.dialect_impl(dialect).bind_processor(dialect):
            yield place, convert if isinstance(column.type, Message) else lru_cache(256)(convert)


@lru_cache(maxsize=2048)
def _sqlite_time(moment: datetime | None) -> str | None:
    """As SQLAlchemy writes it, but faster. A command's rows in all tables share their time."""
    if moment is None:
        return None
    # Such as "2026-03-16T04:00:00.000001Z" in its quotes, or with no fraction if that is zero.
    spelled = json.encode(moment.astimezone(UTC)).decode()
    return f"{spelled[1:11]} {spelled[12:20]}.{spelled[21:-2] or '000000'}"
