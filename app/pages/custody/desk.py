"""What custody asks of a reader."""

from collections.abc import Iterator
from datetime import timedelta

from app.pages.custody import words
from app.pages.task import MOST_OF_A_KIND, Task
from clearing.receipts.holders import HOLDERS, OFFICERS
from clearing.receipts.pledge_queries import list_pledges
from clearing.receipts.pledges import Move
from clearing.receipts.queries import list_requests
from clearing.receipts.tables import PledgeState, RequestState
from clearing.settlement.queries import list_answers, list_instructions
from clearing.settlement.tables import InstructionState
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import PageQuery

_FEW = PageQuery(limit=MOST_OF_A_KIND)
_LONG_SILENCE = timedelta(hours=1)


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in HOLDERS:
        for pledge in list_pledges(context, PageQuery(), PledgeState.OFFERED).items:
            if Move.ACCEPT in pledge.moves:
                yield _task(
                    pledge.goods, _("A warehouse receipt is offered as a pledge."), f"/pledges/{pledge.id}"
                )
    elif context.actor.role in OFFICERS:
        yield from _officers_tasks(context)


def _officers_tasks(context: Context) -> Iterator[Task]:
    for request in list_requests(context, _FEW, RequestState.WAITING).items:
        detail = f"{request.holder} · {request.goods}"
        yield _task(words.PURPOSES[request.purpose], detail, f"/receipt-requests/{request.id}")
    for pledge in list_pledges(context, _FEW, PledgeState.DEMANDED).items:
        yield _task(pledge.goods, _("The pledgee demands the receipt."), f"/pledges/{pledge.id}")
    for one in list_instructions(context, _FEW, InstructionState.REJECTED).items:
        yield _task(
            one.number,
            _("The instruction is rejected. Send it again or cancel it."),
            f"/settlements/{one.id}",
        )
    for one in list_instructions(context, _FEW, InstructionState.SENT).items:
        if one.failure or context.now - (one.delivered_at or context.now) > _LONG_SILENCE:
            detail_text = _("Not delivered") if one.failure else _("Waits for an answer")
            yield _task(one.number, detail_text, f"/settlements/{one.id}")
    for answer in list_answers(context, _FEW, to_review=True).items:
        title = number_of(Subject.SETTLEMENT.of(answer.instruction_id))
        yield _task(title, words.VERDICTS[answer.verdict][0], f"/settlement-answers/{answer.id}")


def _task(title: Text | str, detail: Text | str, page: str) -> Task:
    return Task(title, detail, page, _("Look into it"), page, None)
