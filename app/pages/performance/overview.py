"""The list of performances, one performance, and what they leave on a desk."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages.listing import Column, Listing, show_listing
from app.pages.performance import words
from app.pages.request import PageRequest, Reply
from app.pages.task import Task
from auctions.tenders.deliveries import show_deliveries
from clearing.performance.listing import PerformanceLine, Selection, list_performances
from clearing.performance.loaded import OFFICERS, PARTIES
from clearing.performance.queries import (
    MOVES_OF_ACTIONS,
    Move,
    PerformanceView,
    download_paper,
    show_performance,
)
from core.base.text import _
from core.reference.context import Context
from core.store.paging import PageQuery

_ON_A_DESK = PageQuery(limit=5)
_COLUMNS: list[Column[PerformanceLine]] = [
    Column(_("Deal"), lambda one: one.number, link=lambda one: f"/performance/{one.deal_id}", style="tight"),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Buyer"), lambda one: one.buyer),
    Column(_("Seller"), lambda one: one.seller),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("Paid"), lambda one: one.paid, style="figure"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Delivered"), lambda one: one.delivered, style="figure"),
    Column(_("Next step by"), lambda one: one.due, style="tight"),
    Column(
        _("Status"),
        lambda one: _("Overdue") if one.overdue else words.STATES[one.state][0],
        badge=lambda one: "bad" if one.overdue else words.STATES[one.state][1],
    ),
]


@get("/performance")
async def performances(request: PageRequest, show: FromQuery[Selection] = Selection.OPEN) -> Reply:
    listing = Listing(
        "performance",
        _("Performance"),
        lambda context, browse: list_performances(context, show, browse),
        _COLUMNS,
        _("There are no such deals. A deal in the book appears here when its session closes."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        tabs={
            Selection.OPEN: _("Under way"),
            Selection.WAITING: _("Waiting for you"),
            Selection.OVERDUE: _("Overdue"),
            Selection.WITHOUT_FIGURES: _("Words and dates may differ"),
            Selection.ENDED: _("Ended"),
        },
    )
    return await show_listing(request, listing)


@get("/performance/{deal_id:int}")
async def performance(request: PageRequest, deal_id: FromPath[int]) -> Reply:
    shown = await request.ask(show_performance, deal_id)
    items = await request.ask(show_deliveries, deal_id)
    return await request.page(
        "performance/performance.html", case=shown, items=items, words=words, main=_main_move(shown)
    )


@get("/performance/{deal_id:int}/papers/{paper_id:int}")
async def paper(request: PageRequest, deal_id: FromPath[int], paper_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_paper, deal_id, paper_id))


def _main_move(case: PerformanceView) -> Move | None:
    """The one that the reader is expected to make, if any."""
    expected = (
        *(MOVES_OF_ACTIONS[duty.action] for duty in case.duties),
        Move.CONFIRM_DEFAULT,
        Move.CLAIM,
        Move.PAY_DEBT,
    )
    return next((move for move in expected if move in case.moves), None)


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role not in (*PARTIES, *OFFICERS):
        return
    waiting = list_performances(context, Selection.WAITING, _ON_A_DESK)
    for line in waiting.items:
        case, page = show_performance(context, line.deal_id), f"/performance/{line.deal_id}"
        answers = [step.moves[0] for step in case.steps if step.moves[:1] in ([Move.CONFIRM], [Move.ACCEPT])]
        move = next(iter(answers), _main_move(case))
        own = [duty.due for duty in case.duties if duty.side in case.deal.own_sides and not answers]
        due = next(iter(own), line.due)
        due_at = context.calendar.end_of(due) if due else None
        yield Task(
            line.goods, line.number, page, words.MOVES[move] if move else _("Performance"), page, due_at
        )
    if waiting.next:
        page = f"/performance?show={Selection.WAITING}"
        yield Task(_("Performance"), _("More deals wait for you."), page, _("See them all"), page, None)


ROUTES = (performances, performance, paper)
