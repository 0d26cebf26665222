"""State procurement: a customer's request, the public schedule, and each purchase with its outcome."""

from collections.abc import Iterator
from datetime import date

from litestar import get
from litestar.params import FromPath

from app.pages.fields import Choice, Day, Field, Number, Paragraph
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import party_picker
from app.pages.record import TEMPLATE, Fact, RecordPage, measured, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from app.pages.trading.pickers import instrument_picker
from app.service.paths import path_of
from auctions.book.market_data import TapeEntry
from auctions.book.state_purchases import (
    CancelStatePurchase,
    PurchaseView,
    ScheduleStatePurchase,
    StateOutcome,
    earliest_purchase_day,
    list_state_purchases,
    show_state_purchase,
)
from auctions.book.state_requests import (
    GrantStateRequest,
    RefuseStateRequest,
    RequestStatePurchase,
    StateRequestView,
    list_state_requests,
    state_request_view,
)
from auctions.book.tables import StatePurchase, StateRequest
from auctions.book.views import OrderView
from core.base.subjects import Subject, number_of
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.members.parties import visible_parties
from core.store.paging import PageQuery

_SECTION = (_("State procurement"), "/state-purchases")
_OUTCOMES: dict[StateOutcome, tuple[Text, str]] = {
    StateOutcome.PLANNED: (_("Planned"), "info"),
    StateOutcome.CALLED_OFF: (_("Called off"), "bad"),
    StateOutcome.BOUGHT: (_("Bought"), "good"),
    StateOutcome.BOUGHT_IN_PART: (_("Bought in part"), "warn"),
    StateOutcome.NOT_BOUGHT: (_("Not bought"), "bad"),
    StateOutcome.UNKNOWN: (_("Its day has passed"), "quiet"),
}
_COLUMNS: list[Column[PurchaseView]] = [
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Goods"), lambda one: one.goods, link=lambda one: f"/state-purchases/{one.id}"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(_("Customer"), lambda one: one.customer),
    Column(_("Announced"), lambda one: one.published_at, style="tight"),
    Column(_("Bought"), lambda one: one.bought, style="figure"),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("Status"), lambda one: _OUTCOMES[one.outcome][0], badge=lambda one: _OUTCOMES[one.outcome][1]),
    Column(_("Note"), lambda one: one.cancelled_because or one.note, style="beneath"),
]
_ORDER_COLUMNS: list[Column[OrderView]] = [
    Column(_("Order"), lambda one: number_of(Subject.ORDER.of(one.id)), style="tight"),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Price"), lambda one: one.price, style="figure"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Filled"), lambda one: one.filled, style="figure"),
]
_DEAL_COLUMNS: list[Column[TapeEntry]] = [
    Column(_("Deal"), lambda one: number_of(Subject.DEAL.of(one.id)), style="tight"),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Price"), lambda one: one.price, style="figure"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
]
_REQUEST_COLUMNS: list[Column[StateRequestView]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Customer"), lambda one: f"{one.customer} · {one.broker}"),
    Column(_("Instrument"), lambda one: one.instrument, style="tight"),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(
        _("Status"),
        lambda one: _("Awaits review") if one.waits else _("Announced") if one.purchase_id else _("Refused"),
        link=lambda one: f"/state-purchases/{one.purchase_id}" if one.purchase_id else None,
    ),
    Column(_("Note"), lambda one: one.refused_because or one.note, style="beneath"),
]
_ANSWERS: list[Column[StateRequestView]] = [
    Column(
        _("Action"),
        lambda one: GrantStateRequest.caption if one.waits else None,
        link=lambda one: f"/state-requests/{one.id}/grant",
        exported=False,
    ),
    Column(
        _("Refusal"),
        lambda one: RefuseStateRequest.caption if one.waits else None,
        link=lambda one: f"/state-requests/{one.id}/refuse",
        exported=False,
    ),
]


@get("/state-purchases")
async def schedule(request: PageRequest) -> Reply:
    listing = Listing(
        "state-purchases",
        _SECTION[0],
        list_state_purchases,
        _COLUMNS,
        _("No purchase is scheduled."),
        intro=_("The state buys in the order book, on the dates that are published here."),
        buttons=offered(
            request,
            (ScheduleStatePurchase, "/state-purchases/new"),
            (RequestStatePurchase, "/state-requests/new"),
        ),
    )
    return await show_listing(request, listing)


@get("/state-purchases/{purchase_id:int}")
async def purchase(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    detail = await request.ask(show_state_purchase, purchase_id)
    view = detail.purchase
    facts = [
        Fact(_("Customer"), view.customer),
        Fact(_("Instrument"), view.instrument, f"/instruments/{view.instrument}"),
        Fact(_("Date"), view.day),
        Fact(_("Quantity"), measured(request, view.quantity, view.unit)),
        Fact(
            _("Request"),
            joined([detail.request, detail.requested_at], " · ")
            if detail.request and detail.requested_at
            else None,
        ),
        Fact(_("Announced"), view.published_at),
        Fact(_("Note"), view.note),
        Fact(_("Reason"), view.cancelled_because),
        Fact(_("Bought"), None if view.bought is None else measured(request, view.bought, view.unit)),
        Fact(_("Total"), request.money(view.total) if view.total else None),
    ]
    record = RecordPage(
        view.goods,
        _SECTION,
        facts,
        number=detail.number,
        state=_OUTCOMES[view.outcome],
        buttons=offered(request, (CancelStatePurchase, f"/state-purchases/{view.id}/cancel"))
        if view.pending
        else [],
        tables=[
            (_("Orders"), _ORDER_COLUMNS, detail.orders or []),
            (_("Deals"), _DEAL_COLUMNS, detail.deals),
        ],
    )
    return await request.page(TEMPLATE, record=record)


async def _day_field(request: PageRequest, wanted: date = date.min) -> Day:
    earliest = await request.ask(earliest_purchase_day)
    hint = _("The earliest lawful date is {day}.", day=earliest)
    return Day("day", _("Date"), earliest, initial=max(earliest, wanted), hint=hint, half=True)


async def _line_fields(request: PageRequest) -> list[Field]:
    return [
        await instrument_picker(request, in_book=True, only_commodities=True),
        Number("quantity", _("Quantity"), half=True),
        await _day_field(request),
        Paragraph("note", _("Note"), optional=True),
    ]


@form_page("/state-purchases/new")
async def schedule_purchase(request: PageRequest) -> Reply:
    request.expect(ScheduleStatePurchase)
    parties = {
        one.account: f"{one.name} ({one.account})" for one in await request.ask(visible_parties, trading=True)
    }
    tied = _("Its orders and deals on that day are the purchase's outcome.")
    fields = [
        Choice("customer_account", _("Customer"), parties, hint=tied, optional=True, depends=True),
        Field("customer", _("Or a customer that has no account yet"), optional=True, depends=True),
        *await _line_fields(request),
    ]
    form = Form(_("Schedule a purchase"), fields, back=_SECTION[1])
    return await request.offer(
        form, lambda entries: ScheduleStatePurchase(**entries), _("The purchase is published.")
    )


@form_page("/state-purchases/{purchase_id:int}/cancel")
async def cancel_purchase(request: PageRequest, purchase_id: FromPath[int]) -> Reply:
    request.expect(CancelStatePurchase)
    row = await request.ask(lambda context: context.get(StatePurchase, purchase_id))
    form = Form(
        _("Call off the purchase"),
        [Field("reason", _("Reason"), hint=_("It is published."))],
        facts=[(_("Date"), row.day), (_("Customer"), row.customer)],
        dangerous=True,
        back=_SECTION[1],
    )
    return await request.offer(
        form, lambda entries: CancelStatePurchase(purchase_id, **entries), _("The purchase is called off.")
    )


@get("/state-requests")
async def requests(request: PageRequest) -> Reply:
    listing = Listing(
        "state-requests",
        _("Requests for state purchases"),
        list_state_requests,
        [*_REQUEST_COLUMNS, *(_ANSWERS if request.may(GrantStateRequest) else [])],
        _("There are no requests yet."),
        buttons=[*offered(request, (RequestStatePurchase, "/state-requests/new")), _SECTION],
    )
    return await show_listing(request, listing)


@form_page("/state-requests/new")
async def ask(request: PageRequest) -> Reply:
    request.expect(RequestStatePurchase)
    form = Form(
        _("Ask for a state purchase"),
        [*await party_picker(request), *await _line_fields(request)],
        back="/state-requests",
    )
    return await request.offer(form, lambda entries: RequestStatePurchase(**entries), RECORDED)


async def _answer_form(request: PageRequest, request_id: int, grants: bool) -> Form:
    request.expect(GrantStateRequest)
    view = await request.ask(
        lambda context: state_request_view(context, context.get(StateRequest, request_id))
    )
    return Form(
        _("Publish the purchase") if grants else _("Refuse the request"),
        [await _day_field(request, view.day) if grants else Field("reason", _("Reason"))],
        about=view.number,
        facts=[
            (_("Customer"), view.customer),
            (_("Instrument"), view.instrument),
            (_("Quantity"), view.quantity),
        ],
        back="/state-requests",
    )


@form_page("/state-requests/{request_id:int}/grant")
async def grant(request: PageRequest, request_id: FromPath[int]) -> Reply:
    return await request.offer(
        await _answer_form(request, request_id, grants=True),
        lambda entries: GrantStateRequest(request_id, **entries),
        _("The purchase is published."),
        lambda made: f"/state-purchases/{made.id}",
    )


@form_page("/state-requests/{request_id:int}/refuse")
async def refuse(request: PageRequest, request_id: FromPath[int]) -> Reply:
    form = await _answer_form(request, request_id, grants=False)
    return await request.offer(form, lambda entries: RefuseStateRequest(request_id, **entries), RECORDED)


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in GrantStateRequest.roles:
        for one in list_state_requests(context, PageQuery(limit=MOST_OF_A_KIND), only_waiting=True).items:
            page = path_of(Subject.STATE_REQUEST.of(one.id))
            yield Task(
                _SECTION[0],
                one.customer,
                page,
                _("Publish the purchase"),
                f"/state-requests/{one.id}/grant",
                None,
            )


PUBLIC_ROUTES = (schedule, purchase)
ROUTES = (schedule_purchase, cancel_purchase, requests, ask, grant, refuse)
