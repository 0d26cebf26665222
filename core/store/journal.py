"""The hash chain: how an entry is built, and how the whole is checked."""

from collections.abc import Iterator, Sequence
from hashlib import sha256
from itertools import groupby

import msgspec
from sqlalchemy import Connection, select
from sqlmodel import Session, col

from core.store import seals
from core.store.columns import Sealed
from core.store.seals import sealer_of
from core.store.tables import JournalEntry, JournalHead

GENESIS = "0" * 64
LONGEST_CONTENT_BYTES = 256 * 1024
CHAINED = ("id", "at", "user_id", "command", "content", "refused", "outcome", "seals")
_STREAMED = {"yield_per": 1000}


def content_text(encoded: bytes) -> str:
    """A command as the journal keeps it. One too big to be valid leaves only its digest."""
    if len(encoded) > LONGEST_CONTENT_BYTES:
        encoded = msgspec.json.encode({"bytes": len(encoded), "sha256": sha256(encoded).hexdigest()})
    return encoded.decode()


def entry_hash(previous_hash: str, entry: Sequence[object]) -> str:
    """`entry` has the values of `CHAINED`, in that order."""
    return sha256(msgspec.json.encode((previous_hash, *entry))).hexdigest()


def audit_journal(connection: Connection) -> Iterator[str]:
    """Faults in the chain, and sealed rows that were changed, added or removed behind its back."""
    stored = {table.__table__.name: _StoredSeals(connection, table) for table in Sealed.__subclasses__()}
    seq, previous_hash = 0, GENESIS
    entries = select(JournalEntry.__table__).order_by("id").execution_options(**_STREAMED)
    for entry in connection.execute(entries).mappings():
        if entry["id"] != seq + 1:
            yield f"journal: entries are missing between {seq} and {entry['id']}"
        elif entry["hash"] != entry_hash(previous_hash, [entry[name] for name in CHAINED]):
            yield f"journal: entry {entry['id']} does not match its hash"
        else:
            for name, digest in msgspec.json.decode(entry["seals"]).items():
                yield from stored[name].compare(entry["id"], digest)
        seq, previous_hash = entry["id"], entry["hash"]
    for table in stored.values():
        yield from table.unclaimed()
    head = connection.execute(select(JournalHead.__table__)).one_or_none()
    if head is None or (head.seq, head.hash) != (seq, previous_hash):
        yield f"journal: it ends at entry {seq}, which is not where the writer left it"


class _StoredSeals:
    """Walks one sealed table in step with the journal, so that neither has to fit in memory."""

    def __init__(self, connection: Connection, table: type[Sealed]) -> None:
        sealer = sealer_of(table)
        self._name = sealer.name
        query = select(*sealer.columns).order_by("seq", "id").execution_options(**_STREAMED)
        groups = groupby(connection.execute(query), key=lambda row: row.seq)
        self._seals = ((seq, seals.digest(map(sealer.sealed_part, rows))) for seq, rows in groups)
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


def last_entry(session: Session) -> tuple[int, str]:
    """Its number and its hash."""
    latest = select(col(JournalEntry.id), col(JournalEntry.hash)).order_by(col(JournalEntry.id).desc())
    seq, digest = session.execute(latest.limit(1)).one()
    return seq, digest
