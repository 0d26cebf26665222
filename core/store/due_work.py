"""Which deadline runs next, and what becomes of one that fails.

A deadline runs before any command that arrived after it (GEN-3), unless it yields. One that yields runs
between batches, and at the latest before a command that names its subject.
"""

import logging
from datetime import datetime, timedelta
from typing import Any

import msgspec
from sqlmodel import col, select

from core.base.refusal import Refusal
from core.store import command as commands
from core.store.batch import Batch, CommandFailed
from core.store.command import Command
from core.store.context import StoreContext
from core.store.deadlines import Agenda, DeferDeadline
from core.store.tables import Deadline

log = logging.getLogger(__name__)

LONGEST_YIELD = timedelta(minutes=1)
"""A deadline that is due so much later does not overtake one that yields, so a catch-up keeps its order."""


class DueWork:
    def __init__(self, batch: Batch) -> None:
        self._batch = batch

    def run_before(self, command: Command[Any] | None) -> None:
        while (deadline := self._first_due()) and (deadline := self._blocking(deadline, command)):
            self._run(deadline)

    def run_next(self) -> bool:
        """False if nothing is due."""
        if deadline := self._first_due():
            self._run(deadline)
        return deadline is not None

    def has_backlog(self, *, is_awaited: bool) -> bool:
        """Unless somebody awaits it, a deadline that does not yield is left for the next request."""
        first = self._first_due()
        return first is not None and (is_awaited or commands.yields(first.command))

    def comes_by(self, moment: datetime) -> bool:
        """Whether a deadline that is not yet due will be by then."""
        first, now = self._batch.memory(Agenda).first, self._batch.head.alive_at
        if first is None or now is None or first.due_at > moment:
            return False
        coming = select(Deadline.id).where(Deadline.due_at > now, Deadline.due_at <= moment).limit(1)
        return self._batch.read(lambda context: context.session.exec(coming).first()) is not None

    @property
    def _now(self) -> datetime:
        return self._batch.now

    def _first_due(self) -> Deadline | None:
        first = self._batch.memory(Agenda).first
        return first if first is not None and first.due_at <= self._now else None

    def _blocking(self, first: Deadline, command: Command[Any] | None) -> Deadline | None:
        urgent = self._batch.memory(Agenda).first_urgent
        if urgent is not None and urgent.due_at <= self._now:
            return first if first.due_at <= urgent.due_at - LONGEST_YIELD else urgent
        subjects = commands.subjects_of(command) if command is not None else []
        return self._batch.read(lambda context: _due_for(context, subjects)) if subjects else None

    def _run(self, deadline: Deadline) -> None:
        command: Command[Any] | None = None
        try:
            command = commands.decode(deadline.command, deadline.content)
            self._batch.run_deadline(command, deadline)
        except (Refusal, CommandFailed, KeyError, msgspec.DecodeError) as error:
            log.exception("The deadline of %s failed", deadline.subject)
            if not (command is not None and self._run_fallback(command, deadline)):
                cause = error.__cause__ or error
                self._batch.run_deadline(DeferDeadline(deadline.id, f"{type(cause).__name__}: {cause}"), None)

    def _run_fallback(self, failed: Command[Any], deadline: Deadline) -> bool:
        if (fallback := failed.fallback()) is None:
            return False
        try:
            self._batch.run_deadline(fallback, deadline)
        except (Refusal, CommandFailed):
            return False
        return True


def _due_for(context: StoreContext, subjects: list[str]) -> Deadline | None:
    named = select(Deadline).where(col(Deadline.subject).in_(subjects), Deadline.due_at <= context.now)
    if found := context.session.exec(named.order_by(col(Deadline.due_at), col(Deadline.id))).first():
        context.session.expunge(found)
    return found
