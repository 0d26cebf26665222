"""The page from which a clearing officer runs the day, and the record of each close."""

from collections.abc import Iterator
from datetime import date

from litestar import get
from litestar.params import FromPath

from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import Task
from clearing.bank.reconciliation import reconcile
from clearing.days.closing import CloseDay
from clearing.days.queries import ClosedDayView, awaits_closing, list_closed_days, show_closed_day, show_today
from clearing.days.standing import Waiting
from core.base.text import Text, _
from core.reference.context import Context

WAITING: dict[Waiting, tuple[Text, str]] = {
    Waiting.BANK_ENTRIES: (_("Bank entries to place"), "/bank/entries"),
    Waiting.WITHDRAWALS: (_("Withdrawals to approve or send"), "/withdrawals"),
    Waiting.PERFORMANCES: (_("Deals that are overdue or disputed"), "/performance"),
    Waiting.INSTRUCTIONS: (_("Unsettled instructions"), "/settlements"),
    Waiting.INVOICES: (_("Overdue invoices"), "/invoices?show=unpaid"),
}
_COLUMNS: list[Column[ClosedDayView]] = [
    Column(_("Date"), lambda one: one.day, link=lambda one: f"/clearing/{one.day}", style="tight"),
    Column(_("Closed by"), lambda one: one.closed_by or _("By itself")),
    Column(_("Members' money"), lambda one: one.figures.members, style="figure"),
    Column(_("Held"), lambda one: one.figures.held, style="figure"),
    Column(_("Difference from the bank"), lambda one: one.bank_difference, style="figure"),
]


@get("/clearing")
async def today(request: PageRequest) -> Reply:
    shown, banks = await request.ask(show_today), await request.ask(reconcile)
    listing = Listing(
        "closed-days",
        _("Closed days"),
        list_closed_days,
        _COLUMNS,
        _("No day is closed yet."),
        searchable=False,
    )
    values = {"today": shown, "banks": banks, "kinds": WAITING, "may_close": request.may(CloseDay)}
    return await show_listing(request, listing, "ledger/today.html", **values)


@get("/clearing/{day:date}")
async def closed(request: PageRequest, day: FromPath[date]) -> Reply:
    return await request.page(
        "ledger/closed.html", closed=await request.ask(show_closed_day, day), kinds=WAITING
    )


@form_page("/clearing/{day:date}/close")
async def close(request: PageRequest, day: FromPath[date]) -> Reply:
    request.expect(CloseDay)
    waiting = (await request.ask(show_today)).figures.waiting
    form = Form(
        _("Close the day"),
        facts=[(_("Date"), day), *((WAITING[kind][0], count) for kind, count in waiting.items() if count)],
        warning=_(
            "A close cannot be undone. What still waits, and money that moves later, go with the next day."
        ),
        back="/clearing",
    )
    return await request.offer(
        form, lambda _entries: CloseDay(day), _("The day is closed."), lambda _: f"/clearing/{day}"
    )


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in CloseDay.roles and awaits_closing(context):
        detail, midnight = _("Trading is over."), context.calendar.end_of(context.today)
        yield Task(_("Clearing day"), detail, "/clearing", _("Close the day"), "/clearing", midnight)


ROUTES = (today, closed, close)
