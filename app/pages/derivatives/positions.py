"""A reader's positions, margin calls and variation margin, and the guarantee fund."""

from decimal import Decimal

from litestar import get
from litestar.params import FromPath

from app.pages.derivative_columns import POSITIONS
from app.pages.fields import Number
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import member_picker
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from auctions.derivatives.calls import MeetMarginCall
from auctions.derivatives.fund import PayIntoFund, ReturnFromFund
from auctions.derivatives.queries import (
    CallView,
    Contribution,
    MarkView,
    list_margin_calls,
    list_marks,
    list_positions,
    show_fund,
)
from auctions.derivatives.tables import CallState
from clearing.accounts import show_account
from core.base.text import _

_SECTION = (_("Futures and options"), "/derivatives")
CALL_STATES = {CallState.CALLED: _("Margin call"), CallState.CLOSING_ONLY: _("Closing orders only")}
_MARKS: list[Column[MarkView]] = [
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Instrument"), lambda one: one.instrument),
    Column(_("Account"), lambda one: one.account),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
]
_CONTRIBUTIONS: list[Column[Contribution]] = [
    Column(_("Member"), lambda one: one.name),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
]


@get("/positions")
async def positions(request: PageRequest) -> Reply:
    held, may_meet = await request.ask(list_positions), request.may(MeetMarginCall)
    calls: list[Column[CallView]] = [
        Column(_("Account"), lambda one: one.account, style="tight"),
        Column(_("Amount"), lambda one: one.amount, style="figure"),
        Column(_("Deadline"), lambda one: one.due_at, style="tight"),
        Column(_("State"), lambda one: CALL_STATES[one.state], badge=lambda _one: "bad"),
        Column(
            _("Action"),
            lambda _one: MeetMarginCall.caption if may_meet else None,
            link=lambda one: f"/accounts/{one.account}/margin-call",
        ),
    ]
    record = RecordPage(
        _("Positions"),
        _SECTION,
        [],
        note=None if held else _("There are no positions. A deal in a future or an option opens one."),
        tables=[
            (_("Margin calls"), calls, await request.ask(list_margin_calls)),
            (_("Open positions"), POSITIONS, [one for one in held if one.quantity]),
            (_("Closed positions, and open orders"), POSITIONS, [one for one in held if not one.quantity]),
        ],
    )
    listing = Listing(
        "variation-margin",
        _("Variation margin"),
        list_marks,
        _MARKS,
        _("Each day's close adds a line for each position in a future."),
    )
    return await show_listing(request, listing, TEMPLATE, record=record)


@form_page("/accounts/{code:str}/margin-call")
async def meet(request: PageRequest, code: FromPath[str]) -> Reply:
    request.expect(MeetMarginCall)
    account = await request.ask(show_account, code)
    lacking = sum(
        (one.lacking for one in await request.ask(list_positions) if one.account == account.party.account),
        Decimal("0.00"),
    )
    facts = [(_("Margin lacking"), request.money(lacking)), (_("Free"), request.money(account.free))]
    form = Form(MeetMarginCall.caption, about=account.party.name, facts=facts, back="/positions")
    return await request.offer(form, lambda _entries: MeetMarginCall(code), _("The margin call is met."))


@get("/guarantee-fund")
async def fund(request: PageRequest) -> Reply:
    view = await request.ask(show_fund)
    record = RecordPage(
        _("Guarantee fund"),
        _SECTION,
        [Fact(_("Total"), request.money(view.total))],
        note=_(
            "It meets a loss on futures beyond the defaulter's own money. A member's part is held on its "
            "own account."
        ),
        buttons=offered(
            request, (PayIntoFund, "/guarantee-fund/pay"), (ReturnFromFund, "/guarantee-fund/return")
        ),
        tables=[(_("Members"), _CONTRIBUTIONS, view.contributions)],
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/guarantee-fund/pay")
async def pay_in(request: PageRequest) -> Reply:
    request.expect(PayIntoFund)
    warning = _("It is held on the member's own account until a clearing officer returns it.")
    form = Form(
        PayIntoFund.caption,
        [Number("amount", _("Amount"), request.currency)],
        warning=warning,
        back="/guarantee-fund",
    )
    return await request.offer(form, lambda entries: PayIntoFund(**entries), RECORDED)


@form_page("/guarantee-fund/return")
async def pay_back(request: PageRequest) -> Reply:
    request.expect(ReturnFromFund)
    fields = [await member_picker(request), Number("amount", _("Amount"), request.currency)]
    return await request.offer(
        Form(ReturnFromFund.caption, fields, back="/guarantee-fund"),
        lambda entries: ReturnFromFund(**entries),
        RECORDED,
    )


ROUTES = (positions, meet, fund, pay_in, pay_back)
