"""What supervision asks of the operator, and of a member that is charged."""

from collections.abc import Iterator
from datetime import datetime

from app.pages.supervision import condition
from app.pages.supervision.alerts import PATTERNS
from app.pages.task import MOST_OF_A_KIND, Task
from arbitration.incidents.handling import GiveTimeBack, ResolveIncident
from arbitration.incidents.queries import open_incidents
from arbitration.sanctions import proceedings as steps
from arbitration.sanctions.queries import STATE_NAMES, ProceedingView, list_proceedings
from arbitration.sanctions.tables import State
from arbitration.surveillance.queries import list_alerts
from core.base.access import MEMBER_STAFF, Role
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import PageQuery


def tasks(context: Context) -> Iterator[Task]:
    role = context.actor.role
    if role is Role.OPERATOR:
        yield from condition.tasks(context)
        yield from _in_incidents(context)
        for alert in list_alerts(context, PageQuery(limit=MOST_OF_A_KIND), only_open=True).items:
            page = f"/alerts/{alert.id}"
            yield Task(
                PATTERNS[alert.pattern],
                f"{alert.number} · {alert.about}",
                page,
                _("Look into it"),
                page,
                None,
            )
    if role is Role.OPERATOR or role in MEMBER_STAFF:
        for one in list_proceedings(context, PageQuery(), only_open=True).items:
            for action, due_at in _duties(context, one):
                page = f"/proceedings/{one.id}"
                yield Task(f"{one.number} · {one.name}", STATE_NAMES[one.state], page, action, page, due_at)


def _in_incidents(context: Context) -> Iterator[Task]:
    for one in open_incidents(context):
        page = f"/incidents/{one.id}"
        action = GiveTimeBack.caption if one.ended_at else ResolveIncident.caption
        yield Task(one.description, one.number, page, action, page, one.ended_at or one.began_at)


def _duties(context: Context, one: ProceedingView) -> Iterator[tuple[Text, datetime | None]]:
    if context.actor.role is not Role.OPERATOR:
        if one.state is State.NOTICE:
            yield steps.AnswerCharge.caption, one.due_at
        return
    if one.state is State.DECIDING:
        yield _("Decide on the charge"), None
    if one.state is State.APPEALED and one.imposed_by != context.user_id:
        yield steps.DecideAppeal.caption, None
    yield from (
        (_("Tell the regulator"), made.report_due_at) for made in one.decisions if not made.reported_at
    )
