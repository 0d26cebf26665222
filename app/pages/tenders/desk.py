"""What purchases, complaints and awards leave for a reader's desk."""

from collections.abc import Iterator

from app.pages import tender_words as words
from app.pages.task import MOST_OF_A_KIND, Task
from auctions.procurement.complaints import DECIDERS, DecideComplaint, complaints_to_decide
from auctions.tenders.defaulters import DecideListing, list_defaulters
from auctions.tenders.duties import PurchaseAction, purchase_tasks
from auctions.tenders.lot_queries import awards_to_act_on
from core.base.access import Role
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.store.paging import PageQuery


def tasks(context: Context) -> Iterator[Task]:
    for task in purchase_tasks(context):
        page = f"/purchases/{task.purchase_id}"
        form = page if task.action is PurchaseAction.BID else f"{page}/{task.action}"
        yield Task(task.title, task.number, page, words.ACTIONS[task.action], form, task.due_at)
    for procedure, award in awards_to_act_on(context, MOST_OF_A_KIND):
        page, action = f"/auctions/{procedure.auction.id}", award.actions[0]
        due_at = award.due_at if award.due_at > context.now else None
        yield Task(
            procedure.terms.lot,
            procedure.number,
            page,
            words.AWARD_ACTIONS[action],
            f"{page}/award/{action}",
            due_at,
        )
    for one in complaints_to_decide(context) if context.actor.role in DECIDERS else ():
        number, page = number_of(Subject.AUCTION.of(one.auction_id)), f"/auctions/{one.auction_id}"
        yield Task(
            words.COMPLAINTS[one.kind],
            number,
            page,
            DecideComplaint.caption,
            f"/complaints/{one.id}/decide",
            one.due_at,
        )
    if context.actor.role is Role.OPERATOR:
        for listed in list_defaulters(context, PageQuery(limit=MOST_OF_A_KIND), only_appealed=True).items:
            yield Task(
                listed.name,
                listed.auction,
                "/defaulters",
                DecideListing.caption,
                f"/defaulters/{listed.id}/decide",
                None,
            )
