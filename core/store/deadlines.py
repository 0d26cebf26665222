"""Deadlines are rows. The sequencer runs those that are due before any other command (GEN-3)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from sqlmodel import Session, col, delete, select

from core.access import Role
from core.store import command as commands
from core.store.command import Command
from core.store.context import Context
from core.store.tables import Deadline
from core.store.transaction import Transaction

RETRY_AFTER = timedelta(minutes=1)


@dataclass(frozen=True)
class Agenda:
    """The earliest deadline, kept in memory so that no command has to query for it."""

    first: Deadline | None

    @classmethod
    def load(cls, session: Session) -> Self:
        first = session.exec(select(Deadline).order_by(col(Deadline.due_at), col(Deadline.id))).first()
        if first is not None:
            session.expunge(first)
        return cls(first)


def set_deadline(tx: Transaction, subject: str, due_at: datetime, command: Command[Any]) -> None:
    """A subject has one deadline at a time; this replaces the one it had."""
    clear_deadline(tx, subject)
    content = commands.encode(command).decode()
    tx.add(Deadline(due_at=due_at, subject=subject, command=type(command).__name__, content=content))


def clear_deadline(tx: Transaction, subject: str) -> None:
    tx.session.exec(delete(Deadline).where(col(Deadline.subject) == subject))
    tx.forget(Agenda)


def next_due(context: Context, subject: str | None = None, *, but: str = "") -> datetime | None:
    query = select(Deadline.due_at).where(Deadline.subject != but).order_by(col(Deadline.due_at)).limit(1)
    return context.session.exec(query.where(Deadline.subject == subject) if subject else query).first()


class DeferDeadline(Command[None]):
    """Put off a deadline whose command failed, so that it neither blocks the others nor is lost."""

    roles = (Role.SYSTEM,)

    deadline_id: int

    def run(self, tx: Transaction) -> None:
        tx.get(Deadline, self.deadline_id).due_at = tx.now + RETRY_AFTER
        tx.forget(Agenda)
