"""Margin calls, and options that are about to lapse."""

from collections.abc import Iterator

from app.pages.derivatives.positions import CALL_STATES
from app.pages.task import Task
from auctions.derivatives.calls import MeetMarginCall
from auctions.derivatives.expiry import ExerciseOption
from auctions.derivatives.queries import list_margin_calls, list_positions
from auctions.derivatives.tables import ContractKind
from core.base.text import _
from core.reference.context import Context

_WARNING_WORKING_DAYS = 2


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in MeetMarginCall.roles:
        for call in list_margin_calls(context):
            yield Task(
                call.holder,
                CALL_STATES[call.state],
                "/positions",
                MeetMarginCall.caption,
                f"/accounts/{call.account}/margin-call",
                call.due_at,
            )
    if context.actor.role in ExerciseOption.roles:
        soon = context.calendar.add_working_days(context.today, _WARNING_WORKING_DAYS)
        for one in list_positions(context):
            if one.kind is not ContractKind.FUTURE and one.quantity > 0 and one.expires_on <= soon:
                page = f"/derivatives/{one.instrument}"
                text = _("It lapses when {day} closes.", day=one.expires_on)
                yield Task(
                    f"{one.instrument} · {one.account}",
                    text,
                    page,
                    ExerciseOption.caption,
                    f"{page}/exercise",
                    None,
                )
