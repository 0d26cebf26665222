"""Rows that wait to be written together: the fast path, with no ORM object and no query per command."""

from collections import defaultdict
from functools import cache
from typing import Any

from sqlalchemy import Connection, Insert, Table, insert
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.schema import sort_tables

Values = dict[str, Any]


class RowBuffer:
    def __init__(self) -> None:
        self._appended: defaultdict[Table, list[Values]] = defaultdict(list)
        self._saved: defaultdict[Table, dict[object, Values]] = defaultdict(dict)

    def append(self, table: Table, values: Values) -> None:
        self._appended[table].append(values)

    def save(self, table: Table, key: object, values: Values) -> None:
        """Insert or replace a whole row. Only its last state in the buffer is written."""
        self._saved[table][key] = values

    def absorb(self, later: "RowBuffer") -> None:
        for table, appended in later._appended.items():
            self._appended[table].extend(appended)
        for table, saved in later._saved.items():
            self._saved[table].update(saved)

    def write(self, connection: Connection) -> None:
        for table in _parents_first(frozenset(self._appended) | frozenset(self._saved)):
            if table in self._appended:
                connection.execute(insert(table), self._appended[table])
            if table in self._saved:
                connection.execute(_upsert(connection.dialect.name, table), list(self._saved[table].values()))
        self._appended.clear()
        self._saved.clear()


@cache
def _parents_first(tables: frozenset[Table]) -> list[Table]:
    return sort_tables(tables)


@cache
def _upsert(dialect: str, table: Table) -> Insert:
    statement = postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)
    changes = {column.name: statement.excluded[column.name] for column in table.c if not column.primary_key}
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=changes)
