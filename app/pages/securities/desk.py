"""What the markets in securities ask of a reader."""

from collections.abc import Iterator

from app.pages.securities.words import NETTINGS
from app.pages.task import MOST_OF_A_KIND, Task
from auctions.listing.levels import idle_securities
from auctions.placement.queries import list_placements, show_placement
from auctions.placement.states import State as PlacementState
from auctions.pledges.queries import list_security_pledges
from auctions.repo.changes import Move
from auctions.repo.queries import list_repos
from clearing.netting.queries import list_nettings
from clearing.netting.tables import State
from clearing.securities.queries import unpaid_payouts
from core.base.access import ACCOUNT_USERS, Role
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import LARGEST_PAGE, PageQuery

_FEW = PageQuery(limit=MOST_OF_A_KIND)
_LOOK = _("Look into it")
_REPO_DUTIES = {
    Move.ACCEPT: _("A change is proposed."),
    Move.REPAY: _("The borrower is late"),
    Move.PAY_DEBT: _("Compensation is owed."),
}


def tasks(context: Context) -> Iterator[Task]:
    role = context.actor.role
    if role is Role.OPERATOR:
        for security, _since in idle_securities(context, context.today):
            yield _task(
                security.code,
                _("It has not traded for long, and is up for removal."),
                f"/securities/{security.code}",
            )
    elif role is Role.CLEARING_OFFICER:
        for code, day in unpaid_payouts(context):
            yield _task(
                code, _("The payment to holders of {day} is not made.", day=day), f"/securities/{code}"
            )
        for pledge in list_security_pledges(context, PageQuery(limit=LARGEST_PAGE)).items:
            if pledge.debt and pledge.held and not pledge.placement_id:
                yield _task(
                    pledge.member,
                    _("It is overdue, and its pledge can be sold."),
                    f"/security-pledges/{pledge.id}",
                )
    elif role in ACCOUNT_USERS and not context.actor.is_staff:
        yield from _in_placements(context)
        yield from _in_settlement(context)


def _in_placements(context: Context) -> Iterator[Task]:
    for one in list_placements(context, PageQuery(), only_running=True).items:
        about = (one.security.name, one.number, page := f"/placements/{one.id}")
        if one.decides:
            yield Task(*about, _("Decide on the bids"), f"{page}/decision", one.next_at)
        elif context.actor.role is Role.TRADER and one.state is PlacementState.BIDDING:
            yield Task(*about, _("Place a bid"), page, one.next_at)
        elif one.paid_later and any(bid.payable for bid in show_placement(context, one.id).bids):
            yield Task(*about, _("Pay for the securities"), page, one.next_at)


def _in_settlement(context: Context) -> Iterator[Task]:
    for netting in list_nettings(context, _FEW, only_running=True).items:
        if netting.whole == (netting.state is State.AWAITS_ISSUER):
            page = f"/nettings/{netting.id}"
            yield Task(netting.issuer, NETTINGS[netting.state][0], page, _LOOK, page, netting.due_at)
    tomorrow = context.calendar.end_of(context.calendar.add_working_days(context.today, 1))
    for repo in list_repos(context, PageQuery(), only_running=True).items:
        duty = next((text for move, text in _REPO_DUTIES.items() if move in repo.moves), None)
        if duty or (repo.money_due_at and repo.money_due_at < tomorrow):
            page = f"/repos/{repo.id}"
            yield Task(
                f"{repo.number} · {repo.security}",
                duty or _("A leg of the REPO is due."),
                page,
                _LOOK,
                page,
                repo.money_due_at,
            )


def _task(title: str, detail: Text, page: str) -> Task:
    return Task(title, detail, page, _LOOK, page, None)
