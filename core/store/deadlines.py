"""Deadlines are rows. `due_work` says when the sequencer runs them (GEN-3)."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Self

from sqlmodel import Session, col, delete, select

from core.base.access import Role
from core.base.text import _
from core.store import command as commands
from core.store.command import Command
from core.store.context import StoreContext
from core.store.tables import Deadline
from core.store.transaction import StoreTransaction

RETRY_AFTER = timedelta(minutes=1)
LONGEST_RETRY = timedelta(minutes=15)
_LONGEST_ERROR = 300
_IN_ORDER = select(Deadline).order_by(col(Deadline.due_at), col(Deadline.id)).limit(1)


@dataclass(frozen=True)
class Agenda:
    """The earliest deadline, kept in memory so that no command has to query for it."""

    first: Deadline | None
    first_urgent: Deadline | None = None
    """Of those that do not yield."""

    @classmethod
    def load(cls, session: Session) -> Self:
        first = urgent = session.exec(_IN_ORDER).first()
        if first is not None and commands.yields(first.command):
            urgent = session.exec(_IN_ORDER.where(col(Deadline.command).not_in(commands.YIELDING))).first()
        for found in (first, urgent):
            if found is not None and found in session:
                session.expunge(found)
        return cls(first, urgent)


def set_deadline(tx: StoreTransaction, subject: str, due_at: datetime, command: Command[Any]) -> None:
    """A subject has one deadline at a time; this replaces the one it had."""
    clear_deadline(tx, subject)
    content = commands.encode(command).decode()
    tx.add(Deadline(due_at=due_at, subject=subject, command=command.stored_name, content=content))


def clear_deadline(tx: StoreTransaction, subject: str) -> None:
    tx.session.exec(delete(Deadline).where(col(Deadline.subject) == subject))
    tx.forget(Agenda)


def next_due(context: StoreContext, subject: str | None = None, *, but: str = "") -> datetime | None:
    query = select(Deadline.due_at).where(Deadline.subject != but).order_by(col(Deadline.due_at)).limit(1)
    return context.session.exec(query.where(Deadline.subject == subject) if subject else query).first()


class DeferDeadline(Command[None]):
    """Put off a deadline whose command failed, so that it neither blocks the others nor is lost."""

    stored_name = "DeferDeadline"
    roles = (Role.SYSTEM,)

    deadline_id: int
    error: str = ""

    def run(self, tx: StoreTransaction) -> None:
        deadline = tx.get(Deadline, self.deadline_id)
        deadline.failing_since = deadline.failing_since or deadline.due_at
        deadline.due_at = tx.now + min(RETRY_AFTER * 2 ** min(deadline.failures, 16), LONGEST_RETRY)
        deadline.failures += 1
        first_line = self.error.partition("\n")[0][:_LONGEST_ERROR]
        deadline.last_error = "".join(filter(str.isprintable, first_line))
        tx.forget(Agenda)


class RetryDeadlines(Command[None]):
    """Those that are failing, without waiting for their next try."""

    caption = _("Try again now")
    roles = (Role.OPERATOR,)
    in_steps = True

    def run(self, tx: StoreTransaction) -> None:
        for deadline in failing_deadlines(tx):
            deadline.due_at = deadline.failing_since or tx.now
        tx.forget(Agenda)


def failing_deadlines(context: StoreContext) -> list[Deadline]:
    query = select(Deadline).where(Deadline.failures > 0)
    return list(context.session.exec(query.order_by(col(Deadline.failing_since), col(Deadline.id))))
