"""Work that is promised inside a command and done outside the writer."""

from datetime import timedelta

import msgspec
from msgspec import Struct
from sqlmodel import col, select

from core.access import Role
from core.store.command import Command
from core.store.context import Context
from core.store.tables import OutboxJob
from core.store.transaction import Transaction

FIRST_RETRY = timedelta(seconds=5)
LONGEST_RETRY = timedelta(minutes=15)


class JobQueued(Struct):
    """An event that wakes the worker."""


def enqueue(tx: Transaction, job: Struct) -> None:
    tx.add(OutboxJob(kind=type(job).__name__, content=msgspec.json.encode(job).decode(), try_at=tx.now))
    tx.emit(JobQueued())


def finish_job(tx: Transaction, job_id: int) -> bool:
    """Mark a job done in the command that stores its result. False if it had been done already."""
    job = tx.get(OutboxJob, job_id)
    if job.done_at is not None:
        return False
    job.done_at = tx.now
    return True


def due_jobs(context: Context, limit: int) -> list[OutboxJob]:
    context.actor.require({Role.SYSTEM})
    waiting = select(OutboxJob).where(col(OutboxJob.done_at).is_(None), OutboxJob.try_at <= context.now)
    return list(context.session.exec(waiting.order_by(col(OutboxJob.id)).limit(limit)))


class RetryJobLater(Command[None]):
    """Each failure doubles the wait, up to a cap. A job is never given up."""

    roles = (Role.SYSTEM,)

    job_id: int
    error: str

    def run(self, tx: Transaction) -> None:
        job = tx.get(OutboxJob, self.job_id)
        job.try_at = tx.now + min(FIRST_RETRY * 2 ** min(job.failures, 16), LONGEST_RETRY)
        job.failures += 1
        job.last_error = self.error
