"""The hash chain: how an entry is built, and how the whole is checked."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from hashlib import sha256
from itertools import groupby
from typing import Any

import msgspec
from sqlalchemy import Connection, select

from core.store.columns import Sealed
from core.store.tables import JournalEntry, JournalHead
from core.text import Text

GENESIS = "0" * 64
LONGEST_CONTENT_BYTES = 128 * 1024
_CHAINED = ("id", "at", "user_id", "command", "content", "refused", "outcome", "seals")
_STREAMED = {"yield_per": 1000}

Row = Mapping[Any, Any]


def content_text(encoded: bytes) -> str:
    """A command as the journal keeps it. One too big to be valid leaves only its digest."""
    if len(encoded) > LONGEST_CONTENT_BYTES:
        encoded = msgspec.json.encode({"bytes": len(encoded), "sha256": sha256(encoded).hexdigest()})
    return encoded.decode()


def entry_hash(previous_hash: str, entry: Row) -> str:
    return sha256(msgspec.json.encode([previous_hash, *(entry[name] for name in _CHAINED)])).hexdigest()


def seal(table: type[Sealed], rows: Iterable[Row]) -> str:
    """The digest of the rows that one command added to one table."""
    plain = [
        [(name, _plain(value)) for name, value in sorted(row.items()) if _is_sealed(table, name, value)]
        for row in rows
    ]
    return sha256(msgspec.json.encode(plain)).hexdigest()[:32]


def _is_sealed(table: type[Sealed], name: str, value: object) -> bool:
    return value is not None and name not in table.unsealed


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.astimezone(UTC)
    return value.to_builtins() if isinstance(value, Text) else value


def audit_journal(connection: Connection) -> Iterator[str]:
    """Faults in the chain, and sealed rows that were changed, added or removed behind its back."""
    stored = {table.__table__.name: _StoredSeals(connection, table) for table in Sealed.__subclasses__()}
    seq, previous_hash = 0, GENESIS
    entries = select(JournalEntry.__table__).order_by("id").execution_options(**_STREAMED)
    for entry in connection.execute(entries).mappings():
        if entry["id"] != seq + 1:
            yield f"journal: entries are missing between {seq} and {entry['id']}"
        elif entry["hash"] != entry_hash(previous_hash, entry):
            yield f"journal: entry {entry['id']} does not match its hash"
        else:
            for name, digest in msgspec.json.decode(entry["seals"]).items():
                yield from stored[name].compare(entry["id"], digest)
        seq, previous_hash = entry["id"], entry["hash"]
    for seals in stored.values():
        yield from seals.unclaimed()
    head = connection.execute(select(JournalHead.__table__)).one_or_none()
    if head is None or (head.seq, head.hash) != (seq, previous_hash):
        yield f"journal: it ends at entry {seq}, which is not where the writer left it"


class _StoredSeals:
    """Walks one sealed table in step with the journal, so that neither has to fit in memory."""

    def __init__(self, connection: Connection, table: type[Sealed]) -> None:
        self._name = table.__table__.name
        columns = [column for column in table.__table__.columns if column.name not in table.unsealed]
        query = select(*columns).order_by("seq", "id").execution_options(**_STREAMED)
        groups = groupby(connection.execute(query).mappings(), key=lambda row: row["seq"])
        self._seals = ((seq, seal(table, rows)) for seq, rows in groups)
        self._next = next(self._seals, None)

    def compare(self, seq: int, digest: str) -> Iterator[str]:
        yield from self.unclaimed(before=seq)
        if self._next is None or self._next[0] != seq:
            yield f"{self._name}: the rows of journal entry {seq} are missing"
            return
        if self._next[1] != digest:
            yield f"{self._name}: the rows of journal entry {seq} were changed"
        self._next = next(self._seals, None)

    def unclaimed(self, before: int | None = None) -> Iterator[str]:
        while self._next is not None and (before is None or self._next[0] < before):
            yield f"{self._name}: rows claim journal entry {self._next[0]}, which does not vouch for them"
            self._next = next(self._seals, None)
