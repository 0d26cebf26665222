"""Pledges of receipts."""

from typing import Any

from litestar import get
from litestar.params import FromPath

from app.pages.custody import words
from app.pages.fields import Paragraph
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, measured
from app.pages.request import PageRequest, Reply, form_page
from clearing.receipts import pledges
from clearing.receipts.pledge_queries import PledgeView, list_pledges, show_pledge
from clearing.receipts.pledges import Move
from core.base.refusal import not_found
from core.base.text import Text, Value, _

_SECTION = (_("Pledges"), "/pledges")
_COMMANDS: dict[str, Any] = {
    Move.ACCEPT: pledges.AcceptPledge,
    Move.CALL_OFF: pledges.CallOffPledge,
    Move.RELEASE: pledges.ReleasePledge,
    Move.DEMAND: pledges.DemandPledge,
    Move.HAND_OVER: pledges.HandOverPledge,
    Move.REFUSE_DEMAND: pledges.RefusePledgeDemand,
}
_COLUMNS: list[Column[PledgeView]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Goods"), lambda one: one.goods, link=lambda one: f"/pledges/{one.id}"),
    Column(_("Pledgor"), lambda one: one.pledgor_name),
    Column(_("Pledgee"), lambda one: one.pledgee_name or one.pledgee),
    Column(_("Sum secured"), lambda one: one.amount, style="figure"),
    Column(_("Last day of the pledge"), lambda one: one.until),
    Column(
        _("State"), lambda one: words.PLEDGES[one.state][0], badge=lambda one: words.PLEDGES[one.state][1]
    ),
]


def _facts(visit: PageRequest, view: PledgeView) -> list[tuple[Text, Value]]:
    return [
        (_("Pledgor"), f"{view.pledgor_name} ({view.pledgor})"),
        (_("Pledgee"), f"{view.pledgee_name} ({view.pledgee})" if view.pledgee_name else view.pledgee),
        (_("Warehouse"), view.warehouse),
        (_("Number on the receipt"), view.warehouse_number),
        (_("Quantity"), measured(visit, view.quantity, view.unit)),
        (_("Sum secured"), visit.money(view.amount)),
        (_("Last day of the pledge"), view.until),
    ]


@get("/pledges")
async def all_pledges(request: PageRequest) -> Reply:
    empty = _("There are no pledges. A holder offers one from the page of its receipt.")
    return await show_listing(request, Listing("pledges", _SECTION[0], list_pledges, _COLUMNS, empty))


@get("/pledges/{pledge_id:int}")
async def pledge(request: PageRequest, pledge_id: FromPath[int]) -> Reply:
    view = await request.ask(show_pledge, pledge_id)
    facts = [
        Fact(
            _("Kind"),
            _("Warrant of a double receipt") if view.is_warrant else _("Pledge of a simple receipt"),
        ),
        *(Fact(*fact) for fact in _facts(request, view)),
        Fact(_("Start of the pledge"), view.accepted_at),
        Fact(_("End of the pledge"), view.ended_at),
        Fact(_("Reason"), view.note),
    ]
    moves = [move for move in view.moves if request.may(_COMMANDS[move])]
    buttons = [(_COMMANDS[move].caption, f"/pledges/{pledge_id}/{move}") for move in moves]
    record = RecordPage(
        view.goods, _SECTION, facts, number=view.number, state=words.PLEDGES[view.state], buttons=buttons
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/pledges/{pledge_id:int}/{move:str}")
async def make_move(request: PageRequest, pledge_id: FromPath[int], move: FromPath[str]) -> Reply:
    if (command := _COMMANDS.get(move)) is None:
        raise not_found()
    request.expect(command)
    view = await request.ask(show_pledge, pledge_id)
    form = Form(
        command.caption,
        [Paragraph("reason", _("Reason"))] if "reason" in command.__struct_fields__ else [],
        about=f"{view.number} · {view.goods}",
        facts=_facts(request, view),
        dangerous=move in (Move.HAND_OVER, Move.RELEASE),
        back=f"/pledges/{pledge_id}",
    )
    return await request.offer(
        form, lambda entries: command(pledge_id, **entries), _("The decision is recorded.")
    )


ROUTES = (all_pledges, pledge, make_move)
