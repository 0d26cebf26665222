"""The REPO books of government securities, with a ticket and the reader's own orders."""

from urllib.parse import urlencode

from litestar.params import FromPath

from app.pages import timelines
from app.pages.fields import Choice, Number, Radio
from app.pages.forms import Entries, Form, Item, Preview
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import party_picker, picker
from app.pages.request import PageRequest, Reply, form_page
from auctions.repo.orders import CancelRepoOrder, PlaceRepoOrder
from auctions.repo.queries import LevelView, OrderView, list_eligible, list_repo_orders, repo_depth
from auctions.repo.states import RepoSide
from auctions.repo.tables import OrderState
from core.base.subjects import Subject, number_of
from core.base.text import Text, _

_SIDES = {RepoSide.LEND: _("Lend money"), RepoSide.BORROW: _("Borrow money")}
_STATES = {
    OrderState.OPEN: (_("Open"), "live"),
    OrderState.FILLED: (_("Filled"), "good"),
    OrderState.CANCELLED: (_("Cancelled"), "quiet"),
}


def _term(term: str) -> Text:
    return (
        _("{count} d", count=int(term[:-1])) if term.endswith("d") else _("{count} mo", count=int(term[:-1]))
    )


def _answer(level: LevelView) -> str:
    """Fills in the ticket that would meet it."""
    figures = {
        "rate_percent": f"{level.rate_percent:.4f}" if level.rate_percent * 100 % 1 else level.rate_percent,
        "quantity": level.quantity,
    }
    return "?" + urlencode(
        {"security": level.security, "term": level.term, "side": level.side.other, **figures}
    )


def _level_columns(may_trade: bool) -> list[Column[LevelView]]:
    return [
        Column(_("Security"), lambda one: one.security, style="tight"),
        Column(_("Term"), lambda one: _term(one.term), style="tight"),
        Column(_("Side"), lambda one: _SIDES[one.side]),
        Column(
            _("Rate, % a year"),
            lambda one: one.rate_percent,
            style="figure",
            link=_answer if may_trade else None,
        ),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    ]


def _order_columns(may_trade: bool) -> list[Column[OrderView]]:
    cancelling: Column[OrderView] = Column(
        _("Action"),
        lambda one: CancelRepoOrder.caption if one.state is OrderState.OPEN else None,
        link=lambda one: f"/repo-book/{one.id}/cancel",
        exported=False,
    )
    return [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Account"), lambda one: one.account, style="tight"),
        Column(_("Security"), lambda one: one.security, style="tight"),
        Column(_("Term"), lambda one: _term(one.term), style="tight"),
        Column(_("Side"), lambda one: _SIDES[one.side]),
        Column(_("Rate, % a year"), lambda one: one.rate_percent, style="figure"),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
        Column(_("Filled"), lambda one: one.quantity - one.remaining, style="figure"),
        Column(_("Status"), lambda one: _STATES[one.state][0], badge=lambda one: _STATES[one.state][1]),
        *([cancelling] if may_trade else []),
    ]


async def _ticket(visit: PageRequest) -> Form:
    books = [one for one in await visit.ask(list_eligible) if one.terms]
    lent = {one.security: f"{one.security} · {visit.money(one.price)}" for one in books}
    fields: list[Item] = [
        *await party_picker(visit),
        picker("security", _("Security"), lent),
        Radio("side", _("Side"), _SIDES),
        Choice("term", _("Term"), {term: _term(term) for one in books for term in one.terms}),
        Number("rate_percent", _("Rate, % a year"), half=True),
        Number("quantity", _("Quantity"), half=True),
        Preview(timelines.of_repo),
    ]
    return Form(PlaceRepoOrder.caption, fields, back="/repo-book", prefilled_by_link=True)


@form_page("/repo-book")
async def book(request: PageRequest) -> Reply:
    may_trade = request.may(PlaceRepoOrder)
    form = await _ticket(request) if may_trade else None

    async def act(entries: Entries) -> Reply:
        placed = await request.send_command(PlaceRepoOrder(**entries))
        text = _(
            "The order is placed. REPOs made: {count}. Not filled: {remaining}.",
            count=len(placed.repos),
            remaining=placed.remaining,
        )
        return request.go(f"/repos/{placed.repos[0]}" if len(placed.repos) == 1 else "/repo-book", text)

    taken = await request.take(form, act) if form else 200
    if not isinstance(taken, int):
        return taken
    listing = Listing(
        "repo-orders",
        _("Orders"),
        list_repo_orders,
        _order_columns(may_trade),
        _("Your REPO orders will be listed here."),
    )
    levels = await request.ask(repo_depth)
    return await show_listing(
        request, listing, "repo_book.html", taken, form=form, levels=levels, columns=_level_columns(may_trade)
    )


@form_page("/repo-book/{order_id:int}/cancel")
async def cancel(request: PageRequest, order_id: FromPath[int]) -> Reply:
    request.expect(CancelRepoOrder)
    form = Form(CancelRepoOrder.caption, about=number_of(Subject.REPO_ORDER.of(order_id)), back="/repo-book")
    return await request.offer(form, lambda _entries: CancelRepoOrder(order_id), _("The order is cancelled."))


ROUTES = (book, cancel)
