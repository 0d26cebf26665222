"""What the service cannot do by itself at present, for the operator."""

from datetime import date, datetime

from msgspec import Struct
from sqlmodel import col, func, select

from core.base.access import Role
from core.reference.clock_doubts import open_doubt
from core.reference.context import Context
from core.reference.days import FollowDay
from core.store import command as commands
from core.store.deadlines import failing_deadlines
from core.store.outbox import Lane
from core.store.tables import IS_FAILING, Deadline, OutboxJob


class ClockJump(Struct):
    stood_at: datetime
    jumped_to: datetime


class FailingDeadline(Struct):
    subject: str
    command: str
    day: date | None
    """The first day that a reaction to midnight has not dealt with."""
    due_at: datetime
    failures: int
    next_try_at: datetime
    error: str


class FailingLane(Struct):
    lane: Lane
    jobs: int
    error: str
    """Of the newest."""


class ServiceCondition(Struct):
    clock: ClockJump | None
    """Null unless the clock is in doubt."""
    deadlines: list[FailingDeadline]
    outbox: list[FailingLane]


def show_condition(context: Context) -> ServiceCondition:
    context.actor.require({Role.OPERATOR})
    doubt = open_doubt(context.session)
    return ServiceCondition(
        ClockJump(doubt.stood_at, doubt.jumped_to) if doubt else None,
        [_failing(row) for row in failing_deadlines(context)],
        failing_lanes(context),
    )


def failing_lanes(context: Context) -> list[FailingLane]:
    query = select(OutboxJob.lane, func.count(), func.max(OutboxJob.id)).where(IS_FAILING)
    return [
        FailingLane(Lane(lane), jobs, context.get(OutboxJob, newest).last_error or "")
        for lane, jobs, newest in context.session.exec(
            query.group_by(OutboxJob.lane).order_by(col(OutboxJob.lane))
        )
    ]


def _failing(row: Deadline) -> FailingDeadline:
    command = commands.decode(row.command, row.content) if row.command == FollowDay.stored_name else None
    return FailingDeadline(
        subject=row.subject,
        command=row.command,
        day=command.day if isinstance(command, FollowDay) else None,
        due_at=row.failing_since or row.due_at,
        failures=row.failures,
        next_try_at=row.due_at,
        error=row.last_error or "",
    )
