"""Rows that may change, but only through the journal.

Each change to such a row adds a sealed record of its digests before and after. So the audit finds a row
that was edited behind the writer's back, also after the writer has changed it again.
"""

from collections.abc import Iterator
from functools import cache
from types import SimpleNamespace

from sqlalchemy import Connection, Index, event
from sqlalchemy.orm.attributes import get_history
from sqlmodel import Session, SQLModel, col, select

from core.store.columns import Record, Sealed, big
from core.store.seals import Sealer, digest

_COMPLETE = "*"
"""In place of a table's name: from here on, every watched row has a digest."""


class RowDigest(Sealed, table=True):
    __tablename__ = "row_digest"
    __table_args__ = (Index(None, "table_name", "row_id", "id"),)

    table_name: str
    row_id: int = big()
    before: str | None
    """Null for the row's first."""
    after: str


def watched_tables() -> list[type[Record]]:
    tables = (mapper.class_ for mapper in SQLModel._sa_registry.mappers)
    return sorted(
        (one for one in tables if getattr(one, "watched", False)), key=lambda one: one.__table__.name
    )


@cache
def _sealer(table: type[Record]) -> Sealer:
    return Sealer(table, whole=True)


def digest_of(table: type[Record], row: object) -> str:
    return digest([_sealer(table).sealed_part(row)])


class WritingSession(Session):
    """A command's session, which notes what becomes of watched rows."""

    def __init__(self, connection: Connection) -> None:
        super().__init__(connection, join_transaction_mode="create_savepoint", expire_on_commit=False)
        self.changes: dict[tuple[type[Record], int], tuple[str | None, Record]] = {}
        """With the digest that each had when the command began."""


@event.listens_for(WritingSession, "after_flush")
def _note_changes(session: WritingSession, _flush: object) -> None:
    new = session.new
    for row in (*new, *session.dirty):
        if getattr(row, "watched", False) and (key := (type(row), row.id)) not in session.changes:
            session.changes[key] = None if row in new else _as_loaded(row), row


def _as_loaded(row: Record) -> str:
    histories = ((column.name, get_history(row, column.name)) for column in row.__table__.columns)
    values = {name: next(iter(one.deleted or one.unchanged), None) for name, one in histories}
    return digest_of(type(row), SimpleNamespace(**values))


def is_complete(session: Session) -> bool:
    return session.exec(select(RowDigest.id).where(RowDigest.table_name == _COMPLETE)).first() is not None


def completion() -> RowDigest:
    return RowDigest(table_name=_COMPLETE, row_id=0, before=None, after="")


def audit_watched_rows(session: Session) -> Iterator[str]:
    """Rows that are older than the digests are passed over until each has been given one."""
    complete = is_complete(session)
    for table in watched_tables():
        name, last = table.__table__.name, dict[int, str]()
        own = select(RowDigest.row_id, RowDigest.before, RowDigest.after).where(RowDigest.table_name == name)
        for row_id, before, after in session.exec(own.order_by(col(RowDigest.id))):
            if last.get(row_id, before) != before:
                yield f"{name}: row {row_id} was changed outside the journal, and then by a command"
            last[row_id] = after
        for row in session.execute(table.__table__.select().order_by("id")):
            if (known := last.pop(row.id, None)) is None and complete:
                yield f"{name}: row {row.id} was added outside the journal"
            elif known not in (None, digest_of(table, row)):
                yield f"{name}: row {row.id} was changed outside the journal"
        yield from (f"{name}: row {row_id} was removed" for row_id in last)
