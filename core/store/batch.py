"""One database transaction: commands run in turn, and each leaves a journal entry."""

import logging
from dataclasses import dataclass
from datetime import datetime
from hashlib import sha256
from typing import Any

import msgspec
from sqlalchemy import select, update
from sqlalchemy.exc import InterfaceError, OperationalError

from core.access import Mode
from core.members.directory import actor_for
from core.refusal import Refusal, conflict, forbidden
from core.store import command as commands
from core.store import journal
from core.store.command import Command
from core.store.deadlines import Agenda, DeferDeadline, clear_deadline
from core.store.tables import Deadline, IdempotencyKey, JournalEntry, JournalHead, RefusalEntry
from core.store.transaction import BatchLost, Transaction, Workspace
from core.text import _

log = logging.getLogger(__name__)

_HEAD, _JOURNAL = JournalHead.__table__, JournalEntry.__table__
_KEYS = IdempotencyKey.__table__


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


def scoped_key(user_id: int | None, key: str) -> str:
    return sha256(f"{user_id}:{key}".encode(errors="replace")).hexdigest()


def read_head(workspace: Workspace) -> Head:
    row = workspace.connection.execute(select(_HEAD)).one_or_none()
    return Head(row.seq, row.hash, row.alive_at) if row else Head(0, journal.GENESIS, None)


class Batch:
    def __init__(self, workspace: Workspace, head: Head, keys: list[str]) -> None:
        self.head = head
        self.events: list[object] = []
        self._workspace = workspace
        self._first_seq = head.seq
        self._is_first_batch = head.alive_at is None
        self._earlier = self._look_up(keys) if keys else {}

    @property
    def has_entries(self) -> bool:
        return self.head.seq > self._first_seq

    def _look_up(self, keys: list[str]) -> dict[str, _Earlier]:
        query = (
            select(_KEYS.c.key, _KEYS.c.fingerprint, _JOURNAL.c.refused, _JOURNAL.c.outcome)
            .join(_JOURNAL, _JOURNAL.c.id == _KEYS.c.seq)
            .where(_KEYS.c.key.in_(keys))
        )
        return {key: _Earlier(*rest) for key, *rest in self._workspace.connection.execute(query)}

    def run_due(self, now: datetime) -> None:
        """Run the deadlines that have come, oldest first. Each one either goes or is put off."""
        while (deadline := self._agenda(now).first) is not None and deadline.due_at <= now:
            try:
                self._attempt(
                    commands.decode(deadline.command, deadline.content), None, now, deadline=deadline
                )
            except (Refusal, CommandFailed, KeyError, msgspec.DecodeError):
                log.exception("The deadline of %s failed and is put off", deadline.subject)
                self._attempt(DeferDeadline(deadline.id), None, now)

    def _agenda(self, now: datetime) -> Agenda:
        agenda: Agenda | None = self._workspace.memory.get(Agenda)
        if agenda is None:
            tx = self._begin(now)
            agenda = tx.memory(Agenda)
            tx.keep()
        return agenda

    def run(self, command: Command[Any], user_id: int | None, key: str | None, now: datetime) -> object:
        """The command's outcome, or the `Refusal` or `CommandFailed` that it ended in."""
        earlier = self._earlier.get(key) if key else None
        try:
            if earlier is None:
                return self._attempt(command, user_id, now, key)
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

    def _begin(self, now: datetime) -> Transaction:
        return Transaction(self._workspace, self.head.seq + 1, now)

    def _attempt(
        self,
        command: Command[Any],
        user_id: int | None,
        now: datetime,
        key: str | None = None,
        deadline: Deadline | None = None,
    ) -> object:
        tx = self._begin(now)
        try:
            content = commands.encode(command)
            _authorise(tx, command, user_id)
            if deadline is not None:
                clear_deadline(tx, deadline.subject)
            outcome = command.run(tx)
            encoded = msgspec.json.encode(outcome).decode()
            seals = tx.keep()
        except Refusal:
            tx.undo()
            raise
        except (OperationalError, InterfaceError) as error:
            raise BatchLost from error
        except Exception as error:
            log.exception("%s failed", type(command).__name__)
            self._recover(tx)
            raise CommandFailed(type(command).__name__) from error
        self._journal(tx, command, content, key, False, encoded, seals)
        return outcome

    def _recover(self, tx: Transaction) -> None:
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
        if user_id is not None:
            tx.actor = actor_for(tx, user_id)
            tx.append(
                RefusalEntry,
                at=now,
                user_id=user_id,
                member_id=tx.actor.member_id,
                client_id=tx.actor.client_id,
                command=type(command).__name__,
                code=refusal.code,
                rule=refusal.rule,
                text=refusal.text,
            )
        outcome = msgspec.json.encode(refusal.to_builtins()).decode()
        self._journal(tx, command, commands.encode(command), key, True, outcome, tx.keep())

    def _journal(
        self,
        tx: Transaction,
        command: Command[Any],
        content: bytes,
        key: str | None,
        refused: bool,
        outcome: str,
        seals: dict[str, str],
    ) -> None:
        entry = {
            "id": tx.seq,
            "at": tx.now,
            "user_id": tx.actor.user_id,
            "command": type(command).__name__,
            "content": journal.content_text(content),
            "refused": refused,
            "outcome": outcome,
            "seals": msgspec.json.encode(seals).decode(),
        }
        entry["hash"] = self.head.hash = journal.entry_hash(self.head.hash, entry)
        self.head.seq = tx.seq
        self._workspace.rows.append(_JOURNAL, entry)
        self.events.extend(tx.events)
        if key is not None:
            fingerprint = commands.fingerprint(command)
            self._earlier[key] = _Earlier(fingerprint, refused, outcome)
            self._workspace.rows.append(_KEYS, {"key": key, "fingerprint": fingerprint, "seq": tx.seq})

    def write(self) -> None:
        """Write what is buffered and move the head. A head that another writer has moved fails the batch."""
        values = {"id": 1, "seq": self.head.seq, "hash": self.head.hash, "alive_at": self.head.alive_at}
        if self._is_first_batch:
            self._workspace.rows.append(_HEAD, values)
        else:
            move = update(_HEAD).where(_HEAD.c.seq == self._first_seq).values(values)
            if self._workspace.connection.execute(move).rowcount != 1:
                raise BatchLost("another writer has added to the journal")
        self._workspace.flush()


def _authorise(tx: Transaction, command: Command[Any], user_id: int | None) -> None:
    if user_id is not None:
        tx.actor = actor_for(tx, user_id)
        tx.check_access()
    tx.actor.require(command.roles)
    if tx.actor.mode is Mode.VIEW and not command.personal:
        raise forbidden(_("Your authority is for viewing only."), code="view_only", rule="MEM-3")


def _first_outcome(command: Command[Any], earlier: _Earlier) -> object:
    if earlier.refused:
        return Refusal.from_builtins(msgspec.json.decode(earlier.outcome))
    return msgspec.json.decode(earlier.outcome, type=commands.outcome_type(type(command).__name__))
