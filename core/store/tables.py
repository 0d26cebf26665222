"""The sequencer's own tables."""

from datetime import datetime

from sqlalchemy import Index, text
from sqlmodel import Field

from core.base.text import Text
from core.store.columns import Record, Sealed, Stored, big, instant, message

# Spelled as in the partial index, which a bound parameter would not match.
IS_FAILING = text("failures > 0 AND done_at IS NULL")


class JournalEntry(Record, table=True):
    """One command and its outcome. `id` is the sequence number."""

    __tablename__ = "journal"

    at: datetime = instant()
    user_id: int | None = big()
    command: str
    content: str
    refused: bool
    outcome: str
    seals: str
    """JSON: for each table, the digest of the sealed rows that the command added."""
    hash: str


class JournalHead(Record, table=True):
    """One row: where the journal ends, and when the writer was last seen working."""

    __tablename__ = "journal_head"

    seq: int = big()
    hash: str
    alive_at: datetime = instant()


class IdempotencyKey(Stored, table=True):
    __tablename__ = "idempotency_key"

    key: str = Field(primary_key=True)
    """A digest of the user and the key that it sent."""
    fingerprint: str
    seq: int = big()


class RefusalEntry(Sealed, table=True):
    """The register of refusals (GEN-4)."""

    __tablename__ = "refusal"

    at: datetime = instant()
    user_id: int = big()
    member_id: int | None = big(index=True)
    client_id: int | None = big()
    command: str
    code: str
    rule: str | None
    text: Text = message()


class Deadline(Record, table=True):
    """A command that the exchange gives itself at a set time. The row goes once that has run."""

    __tablename__ = "deadline"

    due_at: datetime = instant(index=True)
    subject: str = Field(unique=True)
    command: str
    content: str
    failures: int = 0
    failing_since: datetime | None = instant(default=None)
    last_error: str | None = None


class OutboxJob(Record, table=True):
    """Slow work, done outside the writer and tried until it succeeds."""

    __tablename__ = "outbox"
    __table_args__ = (
        Index("ix_outbox_waiting", "lane", "done_at", "try_at"),
        Index("ix_outbox_failing", "lane", sqlite_where=IS_FAILING, postgresql_where=IS_FAILING),
    )

    lane: str
    kind: str
    content: str
    try_at: datetime = instant()
    failures: int = 0
    last_error: str | None = None
    done_at: datetime | None = instant(default=None)
