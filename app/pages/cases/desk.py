"""What cases ask of a reader, and what a deal's page offers."""

from collections.abc import Iterator

from app.pages.cases import words
from app.pages.task import Task
from arbitration.disputes import claims
from arbitration.disputes.queries import list_cases
from clearing.securities import annulment
from clearing.tables import Deal
from core.base.access import Mode
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import PageQuery


def tasks(context: Context) -> Iterator[Task]:
    for case in list_cases(context, PageQuery(), only_open=True).items:
        if duty := words.duty_of(case.moves, case.has_signed):
            page = f"/cases/{case.id}"
            yield Task(
                f"{case.number} · {case.goods}",
                words.STATES[case.state],
                page,
                words.MOVES[duty],
                page,
                case.due_at,
            )


def deal_buttons(context: Context, deal_id: int) -> list[tuple[Text, str]]:
    """The reader has been found to see the deal."""
    deal, actor = context.get(Deal, deal_id), context.actor
    cases = list_cases(context, PageQuery(limit=1), deal_id=deal_id).items
    buttons = [(_("Case {number}", number=one.number), f"/cases/{one.id}") for one in cases]
    if actor.mode is Mode.TRADE and claims.hindrance(context, deal) is None:
        buttons.append((claims.OpenDispute.caption, f"/deals/{deal_id}/dispute"))
    if actor.role in annulment.AnnulDeal.roles and annulment.hindrance(context, deal) is None:
        buttons.append((annulment.AnnulDeal.caption, f"/deals/{deal_id}/annul"))
    return buttons
