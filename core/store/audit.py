"""Whether the work that waits in the tables can still be read."""

from collections.abc import Iterator

import msgspec
from sqlmodel import Session, col, select

from core.store import command as commands
from core.store.deferred import DeferredCommand
from core.store.outbox import job_in
from core.store.tables import Deadline, OutboxJob

_UNREADABLE = (KeyError, msgspec.DecodeError)


def audit_waiting_work(session: Session) -> Iterator[str]:
    for deadline in session.exec(select(Deadline).order_by(col(Deadline.id))):
        try:
            commands.decode(deadline.command, deadline.content)
        except _UNREADABLE:
            yield f"the deadline of {deadline.subject} holds a {deadline.command} that cannot be read"
    for row in session.exec(
        select(OutboxJob).where(col(OutboxJob.done_at).is_(None)).order_by(col(OutboxJob.id))
    ):
        try:
            if isinstance(job := job_in(row), DeferredCommand):
                commands.decode(job.command, job.content)
        except _UNREADABLE:
            yield f"outbox job {row.id} holds a {row.kind} that cannot be read"
