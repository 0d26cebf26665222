"""Requests to deposit a receipt or to redeem one, and the officers' decisions."""

from litestar import get
from litestar.params import FromPath

from app.http.downloads import attachment
from app.pages.custody import words
from app.pages.fields import Field, Paragraph
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, measured
from app.pages.request import PageRequest, Reply, form_page
from clearing.receipts.custody import GrantReceiptRequest, RefuseReceiptRequest, WithdrawReceiptRequest
from clearing.receipts.queries import RequestView, list_requests, scan_of, show_request
from clearing.receipts.tables import Purpose, RequestState
from core.base.subjects import Subject, number_of
from core.base.text import Text, _

_SECTION = (_("Deposits and redemptions"), "/receipt-requests")
_GRANTS = {Purpose.DEPOSIT: _("Take into custody"), Purpose.REDEMPTION: _("Confirm that the goods are out")}
_COLUMNS: list[Column[RequestView]] = [
    Column(_("Date and time"), lambda one: one.asked_at, style="tight"),
    Column(
        _("Kind"), lambda one: words.PURPOSES[one.purpose], link=lambda one: f"/receipt-requests/{one.id}"
    ),
    Column(_("Holder"), lambda one: one.holder),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
    Column(
        _("State"), lambda one: words.REQUESTS[one.state][0], badge=lambda one: words.REQUESTS[one.state][1]
    ),
]


def _facts(visit: PageRequest, view: RequestView) -> list[tuple[Text, Text | str]]:
    return [
        (_("Holder"), f"{view.holder} ({view.account})"),
        (_("Kind"), words.KINDS[view.kind]),
        (_("Warehouse"), view.warehouse),
        (_("Number on the receipt"), view.warehouse_number),
        (_("Goods"), view.goods),
        (_("Quantity"), measured(visit, view.quantity, view.unit)),
    ]


def _form(visit: PageRequest, view: RequestView, title: Text, *fields: Field) -> Form:
    return Form(title, fields, facts=_facts(visit, view), back=f"/receipt-requests/{view.id}")


@get("/receipt-requests")
async def requests(request: PageRequest) -> Reply:
    listing = Listing(
        "receipt-requests",
        _SECTION[0],
        list_requests,
        _COLUMNS,
        _("Requests to deposit or redeem a warehouse receipt are listed here."),
    )
    return await show_listing(request, listing)


@get("/receipt-requests/{request_id:int}")
async def one_request(request: PageRequest, request_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_request, request_id), f"/receipt-requests/{request_id}"
    buttons = []
    if view.state is RequestState.WAITING and request.may(GrantReceiptRequest):
        buttons = [(_GRANTS[view.purpose], f"{path}/grant"), (_("Refuse the request"), f"{path}/refuse")]
    elif view.state is RequestState.WAITING and view.has_scan and request.may(WithdrawReceiptRequest):
        buttons = [(_("Take the request back"), f"{path}/withdraw")]
    receipt = view.receipt_id and number_of(Subject.RECEIPT.of(view.receipt_id))
    facts = [
        Fact(_("Date and time"), view.asked_at),
        *(Fact(*fact) for fact in _facts(request, view)),
        Fact(_("Scan of the receipt"), _("Download") if view.has_scan else None, f"{path}/scan"),
        Fact(_("Warehouse receipt"), receipt, f"/receipts/{view.receipt_id}"),
        Fact(_("Date of the decision"), view.closed_at),
        Fact(_("Note"), view.note),
    ]
    record = RecordPage(
        words.PURPOSES[view.purpose], _SECTION, facts, state=words.REQUESTS[view.state], buttons=buttons
    )
    return await request.page(TEMPLATE, record=record)


@get("/receipt-requests/{request_id:int}/scan")
async def scan(request: PageRequest, request_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(scan_of, request_id))


@form_page("/receipt-requests/{request_id:int}/grant")
async def grant(request: PageRequest, request_id: FromPath[int]) -> Reply:
    request.expect(GrantReceiptRequest)
    view = await request.ask(show_request, request_id)
    note = Paragraph("note", _("Note"), optional=True, hint=_("Such as how the warehouse confirmed it."))
    return await request.offer(
        _form(request, view, _GRANTS[view.purpose], note),
        lambda entries: GrantReceiptRequest(request_id, **entries),
        _("The decision is recorded."),
    )


@form_page("/receipt-requests/{request_id:int}/refuse")
async def refuse(request: PageRequest, request_id: FromPath[int]) -> Reply:
    request.expect(RefuseReceiptRequest)
    view = await request.ask(show_request, request_id)
    return await request.offer(
        _form(request, view, _("Refuse the request"), Paragraph("reason", _("Reason"))),
        lambda entries: RefuseReceiptRequest(request_id, **entries),
        _("The decision is recorded."),
    )


@form_page("/receipt-requests/{request_id:int}/withdraw")
async def withdraw(request: PageRequest, request_id: FromPath[int]) -> Reply:
    request.expect(WithdrawReceiptRequest)
    form = _form(request, await request.ask(show_request, request_id), _("Take the request back"))
    return await request.offer(
        form, lambda _entries: WithdrawReceiptRequest(request_id), _("The decision is recorded.")
    )


ROUTES = (requests, one_request, scan, grant, refuse, withdraw)
