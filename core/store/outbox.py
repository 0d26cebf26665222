"""Work that is queued inside a command and done outside the writer."""

from datetime import timedelta
from enum import StrEnum
from typing import ClassVar

import msgspec
from msgspec import Struct
from sqlalchemy import bindparam
from sqlmodel import col, select

from core.base.access import Role
from core.store.command import Command
from core.store.context import StoreContext
from core.store.tables import OutboxJob
from core.store.transaction import StoreTransaction

FIRST_RETRY = timedelta(seconds=5)
LONGEST_RETRY = timedelta(minutes=15)


_BY_NAME: dict[str, type["Job"]] = {}


class Lane(StrEnum):
    DOCUMENTS = "documents"
    ERRANDS = "errands"
    SETTLEMENT = "settlement"
    REGULATOR = "regulator"
    MAIL = "mail"
    SURVEILLANCE = "surveillance"
    SEARCHES = "searches"
    WEBHOOKS = "webhooks"
    KEY_STATUS = "key_status"


class Job(Struct):
    """Its `stored_name` and fields are stored, and must stay readable."""

    stored_name: ClassVar[str]
    lane: ClassVar[Lane]

    def __init_subclass__(cls) -> None:
        cls.stored_name = vars(cls).get("stored_name", cls.__name__)
        _BY_NAME[cls.stored_name] = cls


def job_in(row: OutboxJob) -> Job:
    return msgspec.json.decode(row.content, type=_BY_NAME[row.kind])


class JobQueued(Struct):
    """An event that wakes the worker."""


def enqueue(tx: StoreTransaction, *jobs: Job) -> None:
    for job in jobs:
        kind, content = job.stored_name, msgspec.json.encode(job).decode()
        tx.append(OutboxJob, lane=job.lane.value, kind=kind, content=content, try_at=tx.now, failures=0)
    tx.emit(JobQueued())


def finish_job(tx: StoreTransaction, job_id: int) -> None:
    """Mark a job done, in the command that stores its result."""
    job = tx.get(OutboxJob, job_id)
    job.done_at = job.done_at or tx.now


class FinishJob(Command[None]):
    """For a job that leaves nothing to store."""

    stored_name = "FinishJob"
    roles = (Role.SYSTEM,)

    job_id: int

    def run(self, tx: StoreTransaction) -> None:
        finish_job(tx, self.job_id)


# Built once: every lane asks every two seconds, and orders wait for the GIL meanwhile.
_DUE = (
    select(OutboxJob)
    .where(OutboxJob.lane == bindparam("lane"), col(OutboxJob.done_at).is_(None))
    .where(OutboxJob.try_at <= bindparam("now"))
    .order_by(col(OutboxJob.try_at).desc(), col(OutboxJob.id).desc())
    .limit(bindparam("most"))
)


def due_jobs(context: StoreContext, lane: Lane, limit: int) -> list[OutboxJob]:
    """The latest to fall due come first, so that a long backlog does not hold up what somebody waits for."""
    context.actor.require({Role.SYSTEM})
    return list(context.session.exec(_DUE, params={"lane": lane.value, "now": context.now, "most": limit}))


def waiting_job(context: StoreContext, job: Job) -> OutboxJob | None:
    same = (OutboxJob.kind == job.stored_name, OutboxJob.content == msgspec.json.encode(job).decode())
    waiting = select(OutboxJob).where(OutboxJob.lane == job.lane.value, col(OutboxJob.done_at).is_(None))
    return context.session.exec(waiting.where(*same)).first()


class RetryJobLater(Command[None]):
    """Each failure doubles the wait, up to a cap. A job is never given up."""

    stored_name = "RetryJobLater"
    roles = (Role.SYSTEM,)

    job_id: int
    error: str

    def run(self, tx: StoreTransaction) -> None:
        job = tx.get(OutboxJob, self.job_id)
        job.try_at = tx.now + min(FIRST_RETRY * 2 ** min(job.failures, 16), LONGEST_RETRY)
        job.failures += 1
        job.last_error = self.error
