"""What one command can do, and how that is kept or undone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Protocol, Self, TypeVar

from sqlalchemy import Connection, func
from sqlmodel import Session, select

from core.access import SYSTEM
from core.reference import Reference
from core.store import journal
from core.store.buffer import RowBuffer, Values
from core.store.columns import Record, Sealed, Stored
from core.store.context import Context, R

Reactions = Mapping[type, Sequence[Callable[["Transaction", Any], None]]]
"""For each kind of event, what higher packages do about it inside the same command."""


class Cache(Protocol):
    """Something that the writer keeps in memory and can rebuild from the tables."""

    @classmethod
    def load(cls, session: Session) -> Self: ...


C = TypeVar("C", bound=Cache)


class BatchLost(BaseException):
    """Earlier commands' rows could not be written. No single command may catch this as its own failure."""


@dataclass
class Workspace:
    """What the commands of one batch share. `memory` and `last_ids` outlive the batch."""

    connection: Connection
    reactions: Reactions
    memory: dict[type, Any]
    last_ids: dict[type, int]
    rows: RowBuffer = field(default_factory=RowBuffer)

    def flush(self) -> None:
        try:
            self.rows.write(self.connection)
        except Exception as error:
            raise BatchLost from error


class Transaction(Context):
    """One command's view of the exchange.

    A command that uses `session` gets a savepoint. One that uses only `memory`, `append` and `save` costs
    no database call of its own.
    """

    def __init__(self, workspace: Workspace, seq: int, now: datetime) -> None:
        self.actor = SYSTEM
        self.now = now
        self.seq = seq
        self.events: list[object] = []
        self._workspace = workspace
        self._session: Session | None = None
        self._rows = RowBuffer()
        self._sealed: defaultdict[type[Sealed], list[Values]] = defaultdict(list)
        self._undo: list[Callable[[], object]] = []
        self._stale: set[type] = set()

    @property
    def session(self) -> Session:
        if self._session is None:
            self._workspace.flush()
            self._session = Session(self._workspace.connection, join_transaction_mode="create_savepoint")
            self._session.connection()
        return self._session

    @property
    def reference(self) -> Reference:
        return self.memory(Reference)

    def memory(self, cache: type[C]) -> C:
        """A cache, loaded if need be. Whoever changes it must also call `on_undo`."""
        if cache not in self._workspace.memory:
            self._workspace.memory[cache] = cache.load(self.session)
        loaded: C = self._workspace.memory[cache]
        return loaded

    def forget(self, cache: type) -> None:
        """Drop a cache whose tables this command changes; it is dropped again if the command is undone."""
        self._workspace.memory.pop(cache, None)
        self._stale.add(cache)

    def on_undo(self, action: Callable[[], object]) -> None:
        self._undo.append(action)

    def next_id(self, table: type[Record]) -> int:
        last_ids = self._workspace.last_ids
        if table not in last_ids:
            last_ids[table] = self.session.exec(select(func.max(table.__table__.c.id))).one() or 0
        last = last_ids[table]
        last_ids[table] = last + 1
        self._undo.append(lambda: last_ids.__setitem__(table, last))
        return last + 1

    def add(self, row: R) -> R:
        """Store a new row through the ORM, giving it its id."""
        row.id = self.next_id(type(row))
        if isinstance(row, Sealed):
            row.seq = self.seq
            self._sealed[type(row)].append({name: getattr(row, name) for name in type(row).model_fields})
        self.session.add(row)
        self.session.flush()
        return row

    def append(self, table: type[Sealed], **values: Any) -> int:
        """Buffer a new sealed row and return its id. This command's own queries do not see it."""
        row_id = values["id"] = self.next_id(table)
        values["seq"] = self.seq
        self._sealed[table].append(values)
        self._rows.append(table.__table__, values)
        return row_id

    def save(self, table: type[Stored], key: object, values: Values) -> None:
        """Buffer the whole new state of a row that lives in a cache."""
        self._rows.save(table.__table__, key, values)

    def emit(self, event: object) -> None:
        """Let higher packages react now, and feeds after the commit."""
        self.events.append(event)
        for react in self._workspace.reactions.get(type(event), ()):
            react(self, event)

    def keep(self) -> dict[str, str]:
        """End the command, and return the seals of the rows that it added."""
        seals = {table.__table__.name: journal.seal(table, rows) for table, rows in self._sealed.items()}
        if self._session is None:
            self._workspace.rows.absorb(self._rows)
        else:
            self._session.flush()
            self._rows.write(self._workspace.connection)
            self._session.commit()
            self._session.close()
        return seals

    def undo(self) -> None:
        if self._session is not None:
            self._session.rollback()
            self._session.close()
        for action in reversed(self._undo):
            action()
        for cache in self._stale:
            self._workspace.memory.pop(cache, None)
