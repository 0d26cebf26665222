"""Rows that wait to be written together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import closing
from functools import cache

from sqlalchemy import Connection
from sqlmodel import SQLModel

from core.store.row_writers import writer_for
from core.store.rows import Row


class RowBuffer:
    __slots__ = ("appended", "new_keys", "saved")

    def __init__(self) -> None:
        self.appended: defaultdict[type[Row], list[Row]] = defaultdict(list)
        self.saved: defaultdict[type[Row], dict[object, Row]] = defaultdict(dict)
        """A saved row is inserted or replaced, and only the last state under its key is written."""
        self.new_keys: dict[type[Row], list[object]] = {}
        """Of saved rows that are surely not in their table yet."""

    def append(self, row: Row) -> None:
        self.appended[type(row)].append(row)

    def take(self, appended: Iterable[Row], saved: Mapping[tuple[type[Row], object], Row]) -> None:
        for row in appended:
            self.append(row)
        for (kind, key), row in saved.items():
            self.saved[kind][key] = row

    def extend(self, later: "RowBuffer") -> None:
        for kind, rows in later.appended.items():
            self.appended[kind] += rows
        for kind, states in later.saved.items():
            self.saved[kind] |= states
        for kind, keys in later.new_keys.items():
            self.note_new(kind, keys)

    def note_new(self, kind: type[Row], keys: Iterable[object]) -> None:
        self.new_keys.setdefault(kind, []).extend(keys)

    def __len__(self) -> int:
        return sum(map(len, self.appended.values())) + sum(map(len, self.saved.values()))

    def write(self, connection: Connection) -> None:
        if not (self.appended or self.saved):
            return
        with closing(connection.connection.cursor()) as cursor:
            for kind in sorted({*self.appended, *self.saved}, key=_parents_first):
                writer = writer_for(connection.dialect, kind)
                rows, states = self.appended.pop(kind, []), self.saved.pop(kind, {})
                if len(new := self.new_keys.pop(kind, ())) >= writer.fewest_to_insert_apart:
                    rows += map(states.pop, new)
                if rows:
                    writer.write(cursor, rows, replacing=False)
                if states:
                    writer.write(cursor, states.values(), replacing=True)


@cache
def _parents_first(kind: type[Row]) -> int:
    return SQLModel.metadata.sorted_tables.index(kind.table.__table__)
