"""REPOs with what is due when, and what a side can do about one."""

from typing import Any

from litestar import get
from litestar.params import FromPath, FromQuery

from app.pages import names
from app.pages.fields import Day, Field, Number, Seen
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from auctions.repo import changes
from auctions.repo.changes import Move
from auctions.repo.income import INCOME_RULE, income_in_words
from auctions.repo.orders import PlaceRepoOrder
from auctions.repo.queries import DebtView, EntryView, LegView, RepoView, list_repos, repo_history, show_repo
from auctions.repo.states import MOVES, SIDE_NAMES, STATE_NAMES, RepoSide, State
from clearing.debts import CAUSE_NAMES
from core.base.numbers import parse_number
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, Value, _

_SECTION = (_("REPO"), "/repos")
_COMMANDS: dict[str, Any] = {
    Move.PROPOSE: changes.ProposeRepoChange,
    Move.ACCEPT: changes.AcceptRepoChange,
    Move.DECLINE: changes.DeclineRepoChange,
    Move.REPAY_EARLY: changes.RepayRepoEarly,
    Move.REPAY: changes.RepayRepo,
    Move.PAY_DEBT: changes.PayRepoDebt,
}


def _tone(one: RepoView) -> str:
    return {State.REPAID: "good", State.LATE: "warn"}.get(one.state, "info" if one.state in MOVES else "bad")


def _duty(one: RepoView) -> Text | None:
    """What the reader's side gives in the next leg."""
    if not (one.own_sides and one.money_due_at):
        return None
    is_first = one.state is State.AGREED
    if (RepoSide.LEND if is_first else RepoSide.BORROW) in one.own_sides:
        amount = one.first_leg if is_first else one.second_leg.amount + (one.penalty or 0)
        return _("Have {amount} free before {moment}.", amount=amount, moment=one.money_due_at)
    if one.securities_due_at is None:
        return None
    return _(
        "Have {quantity} of the securities in the account before {moment}.",
        quantity=one.quantity,
        moment=one.securities_due_at,
    )


_COLUMNS: list[Column[RepoView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/repos/{one.id}", style="tight"),
    Column(_("Your side"), lambda one: SIDE_NAMES[one.own_sides[0]] if one.own_sides else None),
    Column(_("Security"), lambda one: one.security, style="tight"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Rate, % a year"), lambda one: one.second_leg.rate_percent, style="figure"),
    Column(_("First leg"), lambda one: one.first_leg, style="figure"),
    Column(_("Second leg"), lambda one: one.second_leg.amount, style="figure"),
    Column(_("Day of the second leg"), lambda one: one.second_leg.day, style="tight"),
    Column(_("State"), lambda one: STATE_NAMES[one.state], badge=_tone),
    Column(_("Due from you"), _duty, style="beneath"),
]
_HISTORY: list[Column[EntryView]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Event"), lambda one: one.text),
]
_DEBTS: list[Column[DebtView]] = [
    Column(_("Who pays"), lambda one: SIDE_NAMES[one.debtor]),
    Column(_("What for"), lambda one: CAUSE_NAMES[one.cause]),
    Column(_("Sum of money"), lambda one: one.amount, style="figure"),
    Column(_("Overdue"), lambda one: one.unpaid, style="figure"),
]


def _terms(visit: PageRequest, leg: LegView) -> Text:
    return _(
        "{amount} on {day}, at {rate} %", amount=visit.money(leg.amount), day=leg.day, rate=leg.rate_percent
    )


@get("/repos")
async def repos(request: PageRequest, show: FromQuery[str] = "running") -> Reply:
    buttons = [
        (_("Offer a REPO"), "/negotiations/new?repo=true"),
        (_("Show a quote"), "/quotes/new?repo=true"),
    ]
    listing = Listing(
        "repos",
        _SECTION[0],
        lambda context, browse: list_repos(context, browse, show == "running"),
        [column for column in _COLUMNS if not (request.actor.is_staff and column is _COLUMNS[1])],
        _("There is no REPO here."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        buttons=[*(buttons if request.may(PlaceRepoOrder) else ()), (_("REPO register"), "/repo-register")],
        tabs={"running": _("Under way"), "all": _("All")},
    )
    return await show_listing(request, listing)


@get("/repos/{repo_id:int}")
async def repo(request: PageRequest, repo_id: FromPath[int]) -> Reply:
    view, hidden = await request.ask(show_repo, repo_id), _("Not disclosed in this trading regime")
    facts = [
        Fact(_("Deal"), number_of(Subject.DEAL.of(view.deal_id)), f"/deals/{view.deal_id}"),
        Fact(_("Trading regime"), names.REGIMES[view.regime]),
        Fact(_("Lender"), view.lender or hidden),
        Fact(_("Borrower"), view.borrower or hidden),
        Fact(_("Security"), view.security, f"/securities/{view.security}"),
        Fact(_("Quantity"), view.quantity),
        Fact(_("Price of one security, with accrued interest"), request.money(view.price)),
        Fact(_("Haircut, %"), view.haircut_percent),
        Fact(
            _("First leg"), _("{amount} on {day}", amount=request.money(view.first_leg), day=view.first_day)
        ),
        Fact(_("Second leg"), _terms(request, view.second_leg)),
        Fact(_("Income on the securities"), income_in_words(view.income)),
        Fact(_("Proposed change"), _terms(request, view.proposal) if view.proposal else None),
        Fact(_("Penalty if repaid today"), view.penalty and request.money(view.penalty)),
    ]
    record = RecordPage(
        _("REPO against {security}", security=view.security),
        _SECTION,
        facts,
        number=view.number,
        state=(STATE_NAMES[view.state], _tone(view)),
        note=_duty(view),
        buttons=[(_COMMANDS[move].caption, f"/repos/{repo_id}/{move}") for move in view.moves],
        tables=[
            (_("Payments besides the legs"), _DEBTS, view.debts),
            (_("History"), _HISTORY, await request.ask(repo_history, repo_id)),
        ],
    )
    return await request.page(TEMPLATE, record=record)


def _asked(visit: PageRequest, view: RepoView, move: str) -> tuple[list[Field], list[tuple[Text, Value]]]:
    """A move's fields, and the facts that it adds."""
    if move == Move.PROPOSE:
        rate = Number(
            "rate_percent",
            _("Rate, % a year"),
            initial=view.second_leg.rate_percent,
            half=True,
            hint=_("It counts from the first leg."),
        )
        return [rate, Day("day", _("Day of the second leg"), initial=view.second_leg.day, half=True)], []
    if move == Move.ACCEPT:
        seen = Seen("proposal_id", _("Proposed change"), initial=view.proposal.id if view.proposal else 0)
        return [seen], [(_("Proposed change"), _terms(visit, view.proposal))] if view.proposal else []
    if move == Move.REPAY_EARLY and view.early:
        return [], [(_("Repaid early"), _terms(visit, view.early))]
    return [], [(_("Penalty if repaid today"), visit.money(view.penalty))] if view.penalty else []


@form_page("/repos/{repo_id:int}/{move:str}")
async def make_move(request: PageRequest, repo_id: FromPath[int], move: FromPath[str]) -> Reply:
    if (command := _COMMANDS.get(move)) is None:
        raise not_found()
    view = await request.ask(show_repo, repo_id)
    if request.method == "GET" and move not in view.moves:
        raise conflict("not_offered", _("You cannot do this now."), rule="REPO-7")
    fields, facts = _asked(request, view, move)
    facts = [(_("Second leg"), _terms(request, view.second_leg)), *facts]
    if move in (Move.PROPOSE, Move.ACCEPT):
        facts.append((_("Income on the securities"), INCOME_RULE))
    form = Form(
        command.caption,
        fields,
        about=f"{view.number} · {view.security}",
        facts=facts,
        back=f"/repos/{repo_id}",
    )

    def made(entries: Entries) -> Any:
        return (
            command(repo_id, int(parse_number(entries["proposal_id"], ".")))
            if move == Move.ACCEPT
            else command(repo_id, **entries)
        )

    return await request.offer(form, made, _("The decision is recorded."))


ROUTES = (repos, repo, make_move)
