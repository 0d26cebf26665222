"""One database transaction: commands run in turn, and each leaves a journal entry."""

import logging
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from time import perf_counter
from typing import Any, TypeVar

import msgspec
from sqlalchemy import bindparam, select

from core.base.access import Mode
from core.base.refusal import Refusal, conflict, forbidden
from core.base.text import _
from core.store import command as commands
from core.store import journal
from core.store.command import Command, Conditional, Prepared
from core.store.database import is_storage_fault
from core.store.deadlines import clear_deadline
from core.store.row_writers import writer_for
from core.store.rows import row_type
from core.store.tables import Deadline, IdempotencyKey, JournalEntry, JournalHead
from core.store.transaction import BatchLost, C, StoreTransaction, Workspace

log = logging.getLogger(__name__)

_HEAD, _JOURNAL = JournalHead.__table__, JournalEntry.__table__
_KEYS = IdempotencyKey.__table__
_JournalRow, _KeyRow = row_type(JournalEntry), row_type(IdempotencyKey)
_HeadRow = row_type(JournalHead, ("id", "seq", "hash", "alive_at"))
_FIND_KEYS = (
    select(_KEYS.c.key, _KEYS.c.fingerprint, _JOURNAL.c.refused, _JOURNAL.c.outcome, _JOURNAL.c.at)
    .join(_JOURNAL, _JOURNAL.c.id == _KEYS.c.seq)
    .where(_KEYS.c.key.in_(bindparam("keys", expanding=True)))
)
_BEFORE_ALL = datetime.min.replace(tzinfo=UTC)
_UNREADABLE = {
    False: _("This request was carried out before, and is not repeated. Its answer can no longer be read."),
    True: _("This request was refused before, and is not repeated. The reason can no longer be read."),
}

T = TypeVar("T")


class CommandFailed(Exception):
    """A command hit a fault of ours. Nothing of it was stored, and it may be sent again."""


@dataclass
class Head:
    """The end of the journal."""

    seq: int
    hash: str
    alive_at: datetime | None


@dataclass(frozen=True)
class _Earlier:
    """What a command with an idempotency key came to the first time."""

    fingerprint: str
    refused: bool
    outcome: str
    at: datetime


def scoped_key(user_id: int | None, key: str) -> str:
    return sha256(f"{user_id}:{key}".encode(errors="replace")).hexdigest()


def read_head(workspace: Workspace) -> Head:
    row = workspace.connection.execute(select(_HEAD)).one_or_none()
    return Head(row.seq, row.hash, row.alive_at) if row else Head(0, journal.GENESIS, None)


class Batch:
    def __init__(self, workspace: Workspace, head: Head, keys: list[str]) -> None:
        self.head = head
        self.events: list[object] = []
        self.machine_time: datetime | None = None
        """Set while the clock is in doubt."""
        self._workspace = workspace
        self._first_seq = head.seq
        self._is_first_batch = head.alive_at is None
        self._earlier: dict[str, _Earlier] = {}
        self.look_up(keys)

    @property
    def has_entries(self) -> bool:
        return self.head.seq > self._first_seq

    @property
    def now(self) -> datetime:
        """The time of the latest request."""
        return self.head.alive_at or _BEFORE_ALL

    def look_up(self, keys: list[str]) -> None:
        """The idempotency keys of the commands that are to run."""
        found = self._workspace.connection.execute(_FIND_KEYS, {"keys": keys}) if keys else ()
        self._earlier |= {key: _Earlier(*rest) for key, *rest in found}

    def memory(self, cache: type[C]) -> C:
        """Between two commands."""
        loaded: C | None = self._workspace.memory.get(cache)
        return self.read(lambda tx: tx.memory(cache)) if loaded is None else loaded

    def read(self, query: Callable[[StoreTransaction], T]) -> T:
        tx = self._begin(self.now)
        found = query(tx)
        tx.keep()
        return found

    def run_due(self, now: datetime) -> None:
        """Run all the deadlines that have come, oldest first. Each one either goes or is put off."""
        # Imported here, as it stands on this module.
        from core.store.due_work import DueWork

        self.head.alive_at, due = max(now, self.now), DueWork(self)
        while due.run_next():
            pass

    def run_deadline(self, command: Command[Any], deadline: Deadline | None) -> None:
        """In the place of the deadline's row. It raises `Refusal` or `CommandFailed`."""
        self._attempt(command, None, self.now, deadline=deadline)

    def run(self, command: Command[Any], user_id: int | None, key: str | None, now: datetime) -> object:
        """The command's outcome, or the `Refusal` or `CommandFailed` that it ended in."""
        earlier, check, prepared = self._earlier.get(key) if key else None, None, None
        if isinstance(command, Prepared):
            prepared, command = command.result, command.command
        if isinstance(command, Conditional):
            check, command = command.check, command.command
        try:
            if earlier is None:
                return self._attempt(command, user_id, now, key, check=check, prepared=prepared)
            if earlier.fingerprint == commands.fingerprint(command):
                return _first_outcome(command, earlier)
        except CommandFailed as failure:
            return failure
        except Refusal as refusal:
            self._register(refusal, command, user_id, now, key)
            return refusal
        text = _("This idempotency key was already used for a different request.")
        reused = conflict("idempotency_key_reused", text, rule="GEN-9")
        self._register(reused, command, user_id, now, None)
        return reused

    def _begin(self, now: datetime) -> StoreTransaction:
        users = self._workspace.users
        return (users.begin if users else StoreTransaction)(self._workspace, self.head.seq + 1, now)

    def _act_as(self, tx: StoreTransaction, user_id: int | None, *, checks_access: bool = True) -> None:
        if user_id is not None:
            users = self._workspace.users
            assert users is not None
            tx.actor = users.actor_of(tx, user_id)
            if checks_access:
                users.check_access(tx)

    def _attempt(
        self,
        command: Command[Any],
        user_id: int | None,
        now: datetime,
        key: str | None = None,
        deadline: Deadline | None = None,
        check: Callable[[StoreTransaction, Command[Any]], None] | None = None,
        prepared: object = None,
    ) -> object:
        tx, began = self._begin(now), perf_counter()
        tx.prepared, tx.machine_time = prepared, self.machine_time or now
        try:
            content = commands.encode(command)
            self._act_as(tx, user_id)
            _authorise(tx, command)
            if deadline is not None:
                tx.due_at = deadline.due_at
                clear_deadline(tx, deadline.subject)
            if check is not None:
                check(tx, command)
            outcome = command.run(tx)
            encoded = msgspec.json.encode(outcome).decode()
            seals = tx.keep()
        except Refusal:
            tx.undo()
            raise
        except Exception as error:
            # A deadline is tried again by itself, so it must never take every batch with it.
            if deadline is None and is_storage_fault(error):
                raise BatchLost from error
            log.exception("%s failed", command.stored_name)
            self._recover(tx)
            raise CommandFailed(command.stored_name) from error
        finally:
            self._workspace.note_duration(command.stored_name, began)
        self._journal(tx, command, content, key, False, encoded, seals)
        return outcome

    def _recover(self, tx: StoreTransaction) -> None:
        """After a fault the undo log cannot be trusted, so memory is rebuilt from the tables."""
        try:
            tx.undo()
        except Exception as error:
            raise BatchLost from error
        self._workspace.memory.clear()
        self._workspace.last_ids.clear()

    def _register(
        self, refusal: Refusal, command: Command[Any], user_id: int | None, now: datetime, key: str | None
    ) -> None:
        tx = self._begin(now)
        if command.is_bid:
            refusal.arrived_at = now
        if user_id is not None:
            self._act_as(tx, user_id, checks_access=False)
            tx.register_refusal(command, refusal)
        outcome = msgspec.json.encode(refusal.to_builtins()).decode()
        self._journal(tx, command, commands.encode(command), key, True, outcome, tx.keep())

    def _journal(
        self,
        tx: StoreTransaction,
        command: Command[Any],
        content: bytes,
        key: str | None,
        refused: bool,
        outcome: str,
        seals: dict[str, str],
    ) -> None:
        name, digests = command.stored_name, msgspec.json.encode(seals).decode()
        entry = (
            tx.seq,
            tx.now,
            tx.actor.user_id,
            name,
            journal.content_text(content),
            refused,
            outcome,
            digests,
        )
        self.head.seq, self.head.hash = tx.seq, journal.entry_hash(self.head.hash, entry)
        self._workspace.rows.append(_JournalRow(*entry, self.head.hash))
        self.events += tx.events
        if key is not None:
            fingerprint = commands.fingerprint(command)
            self._earlier[key] = _Earlier(fingerprint, refused, outcome, tx.now)
            self._workspace.rows.append(_KeyRow(key=key, fingerprint=fingerprint, seq=tx.seq))

    def look(self, query: Callable[[StoreTransaction], object], user_id: int | None, now: datetime) -> object:
        """What a query finds in memory at this point among the commands, or the exception that it ends in."""
        tx, began = self._begin(now), perf_counter()
        try:
            self._act_as(tx, user_id)
            found = query(tx)
            self.events += tx.events
        except Refusal as refusal:
            found = refusal
        except Exception as error:
            log.exception("A look at memory failed")
            found = CommandFailed(repr(error))
        tx.undo()
        self._workspace.note_duration("(look)", began)
        return found

    def write(self) -> None:
        """Write what is buffered and move the head. A head that another writer has moved fails the batch."""
        head, connection = self.head, self._workspace.connection
        row = _HeadRow(1, head.seq, head.hash, head.alive_at)
        if self._is_first_batch:
            self._workspace.rows.append(row)
        else:
            with closing(connection.connection.cursor()) as cursor:
                if not writer_for(connection.dialect, _HeadRow).swap(cursor, row, "seq", self._first_seq):
                    raise BatchLost("another writer has added to the journal")
        self._workspace.flush()


def _authorise(tx: StoreTransaction, command: Command[Any]) -> None:
    tx.actor.require(command.roles)
    if tx.actor.mode is Mode.VIEW and not command.personal:
        raise forbidden(_("Your authority is for viewing only."), code="view_only", rule="MEM-3")


def _first_outcome(command: Command[Any], earlier: _Earlier) -> object:
    name = command.stored_name
    try:
        if not earlier.refused:
            return msgspec.json.decode(earlier.outcome, type=commands.outcome_type(name))
        refusal = Refusal.from_builtins(msgspec.json.decode(earlier.outcome))
    except Exception:
        log.exception("The stored outcome of a repeated %s cannot be read", name)
        refusal = conflict("outcome_unreadable", _UNREADABLE[earlier.refused], rule="GEN-9")
    if command.is_bid:
        refusal.arrived_at = earlier.at
    return refusal
