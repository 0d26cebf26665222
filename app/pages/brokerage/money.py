"""Money between a broker and its clients."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Choice, Field, Number, Radio
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from clearing.brokers import moves
from clearing.brokers.moves import AnswerMove, CancelMove, MoneyMoveView, MoveMoney, PassOnPayment
from clearing.brokers.tables import MoveState
from core.base.access import CLIENT_USERS, MEMBER_STAFF
from core.base.refusal import not_found
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.reference.members.parties import visible_parties
from core.store.paging import PageQuery

PAGE, _TITLE = "/money-moves", _("Money moves")
_MOVE = PAGE + "/{move_id:int}"
_STATES = {
    MoveState.AWAITING_CONSENT: (_("Awaiting the client's consent"), "warn"),
    MoveState.DONE: (_("Done"), "good"),
    MoveState.DECLINED: (_("Declined"), "bad"),
    MoveState.CANCELLED: (_("Cancelled"), ""),
}
_COLUMNS: list[Column[MoneyMoveView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"{PAGE}/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("From the account"), lambda one: one.from_holder),
    Column(_("To the account"), lambda one: one.to_holder),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
    Column(_("Reason"), lambda one: one.reason),
    Column(_("Status"), lambda one: _STATES[one.state][0], badge=lambda one: _STATES[one.state][1]),
]


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in CLIENT_USERS:
        for move in moves.list_moves(context, PageQuery(limit=MOST_OF_A_KIND), only_waiting=True).items:
            page = f"{PAGE}/{move.id}"
            yield Task(move.reason, move.number, page, AnswerMove.caption, f"{page}/answer", None)
    elif context.actor.role in MEMBER_STAFF:
        for one in moves.payments_for_clients(context)[:MOST_OF_A_KIND]:
            title = _("A payment of {amount} for {client}", amount=one.amount, client=one.client)
            page = f"/payments-for-clients/{one.entry_id}/pass-on"
            yield Task(title, one.purpose, page, PassOnPayment.caption, page, None)


def _facts(request: PageRequest, move: MoneyMoveView) -> list[tuple[Text, Value]]:
    return [
        (_("From the account"), move.from_holder or _("Not disclosed")),
        (_("To the account"), move.to_holder),
        (_("Amount"), request.money(move.amount)),
        (_("Reason"), move.reason),
    ]


@get(PAGE)
async def listed(request: PageRequest) -> Reply:
    intro = _(
        "A broker moves its own money to a client at once, and a client's only with that client's consent."
    )
    buttons = offered(request, (MoveMoney, f"{PAGE}/new"))
    listing = Listing(
        "money-moves",
        _TITLE,
        moves.list_moves,
        _COLUMNS,
        _("No money has been moved yet."),
        intro=intro,
        buttons=buttons,
    )
    return await show_listing(request, listing)


@form_page(PAGE + "/new")
async def move_money(request: PageRequest) -> Reply:
    request.expect(MoveMoney)
    parties = await request.ask(visible_parties)
    accounts = {one.account: f"{one.name} ({one.account})" for one in parties}
    fields = [
        Choice(
            "from_account",
            _("From the account"),
            accounts,
            initial=next(one.account for one in parties if not one.is_client),
        ),
        Choice("to_account", _("To the account"), accounts),
        Number("amount", _("Amount"), request.currency, half=True),
        Field("reason", _("Reason")),
    ]
    warning = _("Money that has reached a client comes back only with its consent.")
    form = Form(MoveMoney.caption, fields, warning=warning, back=PAGE)
    return await request.offer(
        form, lambda entries: MoveMoney(**entries), RECORDED, lambda move: f"{PAGE}/{move.id}"
    )


@get(_MOVE)
async def one_move(request: PageRequest, move_id: FromPath[int]) -> Reply:
    move, here = await request.ask(moves.show_move, move_id), f"{PAGE}/{move_id}"
    forms = ((AnswerMove, f"{here}/answer"), (CancelMove, f"{here}/cancel"))
    page = RecordPage(
        move.number,
        (_TITLE, PAGE),
        [Fact(_("Date and time"), move.at), *(Fact(*one) for one in _facts(request, move))],
        state=_STATES[move.state],
        buttons=offered(request, *forms) if move.state is MoveState.AWAITING_CONSENT else (),
    )
    return await request.page(TEMPLATE, record=page)


@form_page(_MOVE + "/answer")
async def answer(request: PageRequest, move_id: FromPath[int]) -> Reply:
    request.expect(AnswerMove)
    facts = _facts(request, await request.ask(moves.show_move, move_id))
    choice = Radio(
        "answer", _("Answer"), {"yes": _("I consent, and the money leaves my account"), "no": _("I decline")}
    )

    def command(entries: Entries) -> AnswerMove:
        return AnswerMove(move_id, entries["answer"] == "yes")

    form = Form(AnswerMove.caption, [choice], submit=_("Send"), facts=facts, back=f"{PAGE}/{move_id}")
    return await request.offer(form, command, RECORDED)


@form_page(_MOVE + "/cancel")
async def cancel(request: PageRequest, move_id: FromPath[int]) -> Reply:
    request.expect(CancelMove)
    facts = _facts(request, await request.ask(moves.show_move, move_id))
    form = Form(CancelMove.caption, facts=facts, back=f"{PAGE}/{move_id}")
    return await request.offer(form, lambda _entries: CancelMove(move_id), RECORDED)


@form_page("/payments-for-clients/{entry_id:int}/pass-on")
async def pass_on(request: PageRequest, entry_id: FromPath[int]) -> Reply:
    request.expect(PassOnPayment)
    form = Form(
        PassOnPayment.caption,
        warning=_("Money that has reached a client comes back only with its consent."),
        back=PAGE,
    )
    for one in (one for one in await request.ask(moves.payments_for_clients) if one.entry_id == entry_id):
        form.facts = [
            (_("Date"), one.day),
            (_("Payer"), one.payer),
            (_("Purpose"), one.purpose),
            (_("Amount"), request.money(one.amount)),
            (_("To the account"), f"{one.client} ({one.account})"),
        ]
    if request.method == "GET" and not form.facts:
        raise not_found()
    return await request.offer(form, lambda _entries: PassOnPayment(entry_id), _("The account is credited."))


ROUTES = (listed, move_money, one_move, answer, cancel, pass_on)
