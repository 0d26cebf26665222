"""What one command can do, and how that is kept or undone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from datetime import datetime
from time import perf_counter
from typing import Any, Protocol, Self, TypeVar

from sqlalchemy import Connection, func
from sqlmodel import Session, select

from core.base.access import SYSTEM, Actor
from core.base.refusal import Refusal
from core.store import seals
from core.store.buffer import RowBuffer
from core.store.columns import Record, Sealed
from core.store.context import R, StoreContext
from core.store.rows import Row, row_type
from core.store.seals import Sealer, sealer_of
from core.store.tables import RefusalEntry
from core.store.vouching import RowDigest, WritingSession, digest_of

Reactions = Mapping[type, Sequence[Callable[[Any, Any], object]]]
"""For each kind of event, what higher packages do about it inside the same command."""


class Cache(Protocol):
    """Something that the writer keeps in memory and can rebuild from the tables."""

    @classmethod
    def load(cls, session: Session) -> Self: ...


C = TypeVar("C", bound=Cache)
K = TypeVar("K")
V = TypeVar("V", bound=Row)
T = TypeVar("T")


class BatchLost(BaseException):
    """Earlier commands' rows could not be written. No single command may catch this as its own failure."""


class Users(Protocol):
    """What the layer above gives a command: its kind of transaction, and who is acting."""

    def begin(self, workspace: Workspace, seq: int, now: datetime) -> StoreTransaction: ...

    def actor_of(self, tx: Any, user_id: int) -> Actor: ...

    def check_access(self, tx: Any) -> None: ...


@dataclass(frozen=True)
class Named:
    """A reaction that a deadline may have to name, to run it later. The name must never change."""

    name: str
    react: Callable[[Any, Any], object]

    def __call__(self, tx: Any, event: Any) -> object:
        return self.react(tx, event)


@dataclass
class Workspace:
    """What the commands of one batch share. `memory` and `last_ids` outlive the batch."""

    connection: Connection
    reactions: Reactions
    memory: dict[type, Any]
    last_ids: dict[type, int]
    rows: RowBuffer = field(default_factory=RowBuffer)
    longest_seconds: dict[str, float] = field(default_factory=dict)
    users: Users | None = None
    """Without it, only the exchange itself can send commands."""
    writing: Future[None] | None = None
    """Earlier rows, which another thread is writing."""

    def note_duration(self, name: str, began: float) -> None:
        """`began` is by `time.perf_counter`."""
        if (seconds := perf_counter() - began) > self.longest_seconds.get(name, 0):
            self.longest_seconds[name] = seconds

    def await_writing(self) -> None:
        """Before any other use of the connection."""
        writing, self.writing = self.writing, None
        if writing is not None and (error := writing.exception()) is not None:
            raise BatchLost from error

    def flush(self) -> None:
        self.await_writing()
        try:
            self.rows.write(self.connection)
        except Exception as error:
            raise BatchLost from error


_ABSENT = object()


class StoreTransaction(StoreContext):
    """One command's view of the exchange.

    A command that uses `session` gets a savepoint. One that uses only `memory`, `append` and `save` costs no
    database call of its own.
    """

    prepared: object = None
    """The result of the command's `preparation`, if its sender ran that."""
    begun_by: int | None = None
    """In a step: the user whose command it carries on."""
    due_at: datetime | None = None
    """Of the deadline that is running."""

    def __init__(self, workspace: Workspace, seq: int, now: datetime) -> None:
        self.actor = SYSTEM
        self.now = now
        self.machine_time = now
        """It differs from `now` only while the clock is in doubt (GEN-12)."""
        self.seq = seq
        self.events: list[object] = []
        self._workspace = workspace
        self._session: WritingSession | None = None
        self._memory, self._last_ids = workspace.memory, workspace.last_ids
        self._rows = RowBuffer()
        self._sealed: dict[Sealer, list[object]] = {}
        self._undo: list[tuple[dict[Any, Any], object, object]] = []
        self._stale: list[type] = []

    @property
    def session(self) -> Session:
        if self._session is None:
            self._workspace.flush()
            self._session = WritingSession(self._workspace.connection)
            self._session.connection()
        return self._session

    def memory(self, cache: type[C]) -> C:
        """A cache, loaded if need be. Change it through `remember`, or say that it is `changing`."""
        if cache not in self._memory:
            self._memory[cache] = cache.load(self.session)
        return self._memory[cache]  # type: ignore[no-any-return]

    def changing(self, cache: type) -> None:
        """The cache is about to be changed in place. If the command is undone, it is loaded again."""
        self._stale.append(cache)

    def forget(self, cache: type) -> None:
        """Drop a cache whose tables this command changes through `session`."""
        self._memory.pop(cache, None)
        self._stale.append(cache)

    def next_id(self, table: type[Record], count: int = 1) -> int:
        """The first of so many."""
        last_ids = self._last_ids
        last = last_ids.get(table)
        if last is None:
            last = self.session.exec(select(func.max(table.__table__.c.id))).one() or 0
        self._undo.append((last_ids, table, last))
        last_ids[table] = last + count
        return last + 1

    def add(self, row: R) -> R:
        """Store a new row through the ORM, giving it its id."""
        row.id = self.next_id(type(row))
        if isinstance(row, Sealed):
            row.seq = self.seq
            self.seal(type(row), row)
        self.session.add(row)
        self.session.flush()
        self._rows_read()[type(row), row.id] = row
        return row

    def append(self, table: type[Record], taken_id: int | None = None, /, **values: Any) -> int:
        """Buffer a new row and return its id. This command's own queries do not see it."""
        row_id = taken_id or self.next_id(table)
        if Sealed in table.__mro__:
            row = row_type(table)(id=row_id, seq=self.seq, **values)
            self.seal(table, row)
        else:
            row = row_type(table)(id=row_id, **values)
        self._rows.append(row)
        if table.watched:
            self._vouch(table, row_id, None, digest_of(table, row))
        return row_id

    def _vouch(self, table: type[Record], row_id: int, before: str | None, after: str) -> None:
        if before != after:
            self.append(
                RowDigest, table_name=str(table.__table__.name), row_id=row_id, before=before, after=after
            )

    def append_row(self, row: Row) -> None:
        """Like `append`, for a row that the caller has made, and sealed if need be. It is not `watched`."""
        self._rows.appended[type(row)].append(row)

    def seal(self, table: type[Any], row: object) -> None:
        """Have the journal vouch for a new row of a sealed table. `add` and `append` do so themselves."""
        sealer = sealer_of(table)
        self._sealed.setdefault(sealer, []).append(sealer.sealed_part(row))

    def seal_rows(self, table: type[Sealed], rows: Iterable[Row]) -> None:
        """Like `seal`, for one or more."""
        sealer = sealer_of(table)
        self._sealed.setdefault(sealer, []).extend(map(sealer.sealed_part, rows))

    def save(self, key: object, row: Row) -> None:
        """Buffer the new state of a row. Only the last one under a key is written."""
        self._rows.saved[type(row)][key] = row

    def save_rows(self, kind: type[V], rows: Mapping[Any, V], new_keys: Iterable[object] = ()) -> None:
        """Like `save`, for rows by their keys. Those with `new_keys` have never been saved before."""
        self._rows.saved[kind].update(rows)
        self._rows.note_new(kind, new_keys)

    def saved(self, kind: type[V], key: object) -> V | None:
        """What this command has saved and its queries do not see yet."""
        row = self._rows.saved[kind].get(key)
        return row if isinstance(row, kind) else None

    def remember(self, cache: dict[K, T], key: K, row: T | None) -> None:
        """Change or remove an entry of a cache, in a way that is undone with the command."""
        self._undo.append((cache, key, cache.get(key, _ABSENT)))
        if row is None:
            cache.pop(key, None)
        else:
            cache[key] = row

    def register_refusal(self, command: object, refusal: Refusal) -> None:
        """GEN-4. The sequencer does this for a refused command; a command of many parts, for a part."""
        actor = self.actor
        self.append(
            RefusalEntry,
            at=self.now,
            user_id=actor.user_id,
            member_id=actor.member_id,
            client_id=actor.client_id,
            command=getattr(command, "stored_name", type(command).__name__),
            code=refusal.code,
            rule=refusal.rule,
            text=refusal.text,
        )

    def emit(self, event: object) -> None:
        """Let higher packages react now, and feeds after the commit."""
        self.events.append(event)
        for react in self._workspace.reactions.get(type(event), ()):
            react(self, event)

    def reactions_to(self, kind: type) -> dict[str, Callable[[Any, Any], object]]:
        """In order and by name, for an event whose reactions may run in commands of their own."""
        reactions = self._workspace.reactions.get(kind, ())
        return {one.name if isinstance(one, Named) else one.__qualname__: one for one in reactions}

    def write_rows(self) -> None:
        """Let this command's queries see what it has appended and saved so far."""
        self.session.flush()
        self._rows.write(self._workspace.connection)

    def keep(self) -> dict[str, str]:
        """End the command, and return the seals of the rows that it added."""
        if self._session is not None:
            self._session.flush()
            for (table, row_id), (before, row) in sorted(
                self._session.changes.items(), key=lambda one: (one[0][0].__name__, one[0][1])
            ):
                self._vouch(table, row_id, before, digest_of(table, row))
        digests = {sealer.name: seals.digest(parts) for sealer, parts in self._sealed.items()}
        if self._session is None:
            self._workspace.rows.extend(self._rows)
        else:
            # Inside the savepoint, so that a row which cannot be written fails this command alone.
            self.write_rows()
            self._session.commit()
            self._session.close()
        return digests

    def undo(self) -> None:
        if self._session is not None:
            self._session.rollback()
            self._session.close()
        for cache, key, was in reversed(self._undo):
            if was is _ABSENT:
                cache.pop(key, None)
            else:
                cache[key] = was
        for stale in self._stale:
            self._memory.pop(stale, None)
