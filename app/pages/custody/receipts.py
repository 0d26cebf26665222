"""Receipts in custody, and the forms that bring them in and take them out."""

from typing import Any

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.custody import words
from app.pages.fields import Choice, Day, Field, Files, Number, Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import picker
from app.pages.record import TEMPLATE, Fact, RecordPage, measured
from app.pages.request import PageRequest, Reply, form_page
from app.service.paths import path_of
from clearing.receipts import queries
from clearing.receipts.custody import RequestDeposit, RequestRedemption
from clearing.receipts.pledges import OfferPledge
from clearing.receipts.queries import HoldingView, Movement, ReceiptHold, ReceiptView
from core.base.refusal import Refusal
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.instruments.queries import listed_instruments
from core.reference.members.parties import visible_parties

SECTION = (_("Warehouse receipts"), "/receipts")

_RECEIPTS: list[Column[ReceiptView]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Goods"), lambda one: one.goods, link=lambda one: f"/receipts/{one.id}"),
    Column(_("Warehouse"), lambda one: one.warehouse),
    Column(_("Number on the receipt"), lambda one: one.warehouse_number),
    Column(_("Quantity"), lambda one: one.total, style="figure"),
    Column(_("Free"), lambda one: one.free, style="figure"),
    Column(_("Unit"), lambda one: one.unit),
]
_HOLDINGS: list[Column[HoldingView]] = [
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Holder"), lambda one: one.holder, link=lambda one: f"/accounts/{one.account}"),
    Column(_("Quantity"), lambda one: one.total, style="figure"),
    Column(_("Free"), lambda one: one.free, style="figure"),
]
_MOVEMENTS: list[Column[Movement]] = [
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(_("Kind"), lambda one: names.TRANSFERS[one.kind]),
    Column(
        _("About"),
        lambda one: number_of(one.subject or ""),
        link=lambda one: one.subject and path_of(one.subject),
    ),
    Column(_("From the account"), lambda one: one.from_account),
    Column(_("To the account"), lambda one: one.to_account),
    Column(_("Quantity"), lambda one: one.quantity, style="figure"),
]


def _hold_columns(visit: PageRequest) -> list[Column[ReceiptHold]]:
    def purpose(hold: ReceiptHold) -> Text | str:
        return _("Redemption") if hold.backs.startswith(Subject.RECEIPT.prefix) else number_of(hold.backs)

    def page(hold: ReceiptHold) -> str | None:
        if hold.backs.startswith(Subject.SETTLEMENT.prefix) and not visit.actor.is_staff:
            return None
        return "/receipt-requests" if hold.backs.startswith(Subject.RECEIPT.prefix) else path_of(hold.backs)

    return [
        Column(_("Account"), lambda one: one.account, style="tight"),
        Column(_("About"), purpose, link=page),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
    ]


@get("/receipts")
async def receipts(request: PageRequest) -> Reply:
    buttons = [(_("Deposit a warehouse receipt"), "/receipts/new")] if request.may(RequestDeposit) else []
    buttons += [(_("Deposits and redemptions"), "/receipt-requests"), (_("Pledges"), "/pledges")]
    intro = _("A receipt in custody can be sold against payment, pledged, or redeemed for its goods.")
    empty = _("No receipt has been deposited yet.")
    listing = Listing(
        "receipts", SECTION[0], queries.list_receipts, _RECEIPTS, empty, intro=intro, buttons=buttons
    )
    return await show_listing(request, listing)


@get("/receipts/{receipt_id:int}")
async def receipt(request: PageRequest, receipt_id: FromPath[int]) -> Reply:
    view, path = await request.ask(queries.show_receipt, receipt_id), f"/receipts/{receipt_id}"
    buttons = [(_("Pledge the receipt"), f"{path}/pledge"), (_("Take the goods out"), f"{path}/redeem")]
    facts = [
        Fact(_("Kind"), words.KINDS[view.kind]),
        Fact(_("Warehouse"), view.warehouse),
        Fact(_("Number on the receipt"), view.warehouse_number),
        Fact(_("Quantity"), measured(request, view.total, view.unit)),
        Fact(_("Free"), measured(request, view.free, view.unit)),
    ]
    record = RecordPage(
        view.goods,
        SECTION,
        facts,
        number=view.number,
        buttons=buttons if view.free and request.may(OfferPledge) else [],
        tables=[
            (_("Holdings"), _HOLDINGS, view.holdings),
            (_("Holds"), _hold_columns(request), await request.ask(queries.holds_on, receipt_id)),
        ],
    )
    history = Listing(
        view.number,
        _("Transfers"),
        lambda context, browse: queries.list_movements(context, receipt_id, browse),
        _MOVEMENTS,
        _("Nothing has moved yet."),
        searchable=False,
    )
    return await show_listing(request, history, TEMPLATE, record=record)


@form_page("/receipts/new")
async def deposit(request: PageRequest) -> Reply:
    request.expect(RequestDeposit)
    holders = {one.account: f"{one.name} ({one.account})" for one in await request.ask(visible_parties)}
    listed = {
        one.code: f"{one.commodity.name}, {one.commodity.unit}"
        for one in await request.ask(listed_instruments, only_commodities=True)
    }
    hint = _("For goods that are not on the list, leave this empty and name them below.")
    fields = [
        picker("account", _("Holder"), holders),
        Radio("kind", _("Kind"), words.KINDS),
        Field("warehouse", _("Warehouse"), half=True),
        Field("warehouse_number", _("Number on the receipt"), half=True),
        Choice("instrument", _("Instrument"), listed, optional=True, hint=hint),
        Field("goods", _("Goods"), optional=True, half=True),
        Field("unit", _("Unit"), optional=True, half=True),
        Number("quantity", _("Quantity"), half=True),
        Files("scan", _("Scan of the receipt"), many=False),
    ]

    def command(entries: Entries) -> RequestDeposit:
        if entries["instrument"] and (
            typed := next((one for one in ("goods", "unit") if entries[one].strip()), None)
        ):
            text = _("A listed instrument has its own name and unit. Choose it or name the goods, not both.")
            raise Refusal("instrument_and_goods", text, field=typed)
        return RequestDeposit(**entries | {"scan": entries["scan"][0]})

    form = Form(_("Deposit a warehouse receipt"), fields, back="/receipts")
    done = _("The request is with the clearing officers.")
    return await request.offer(form, command, done, lambda made: f"/receipt-requests/{made.id}")


async def _part_form(visit: PageRequest, receipt_id: int, title: Text, *more: Field, **options: Any) -> Form:
    """Asks whose holding, and how much of it."""
    view = await visit.ask(queries.show_receipt, receipt_id)
    holders = {one.account: f"{one.holder} ({one.account})" for one in view.holdings}
    fields = [
        picker("account", _("Holder"), holders),
        Number("quantity", _("Quantity"), view.unit, half=True),
        *more,
    ]
    facts = [(_("Free"), measured(visit, view.free, view.unit))]
    about = f"{view.number} · {view.goods}"
    return Form(title, fields, about=about, facts=facts, back=f"/receipts/{receipt_id}", **options)


@form_page("/receipts/{receipt_id:int}/redeem")
async def redeem(request: PageRequest, receipt_id: FromPath[int]) -> Reply:
    request.expect(RequestRedemption)
    intro = _("The quantity is held until a clearing officer confirms that the goods were given out.")
    return await request.offer(
        await _part_form(request, receipt_id, _("Take the goods out"), intro=intro),
        lambda entries: RequestRedemption(receipt_id, **entries),
        _("The request is with the clearing officers."),
        lambda made: f"/receipt-requests/{made.id}",
    )


@form_page("/receipts/{receipt_id:int}/pledge")
async def offer_pledge(request: PageRequest, receipt_id: FromPath[int]) -> Reply:
    request.expect(OfferPledge)
    fields = (
        Field("pledgee", _("Pledgee's account"), half=True, hint=_("The pledgee tells you its code.")),
        Number("amount", _("Sum secured"), request.currency, half=True),
        Day("until", _("Last day of the pledge"), half=True),
    )
    warning = _(
        "Once it is accepted, only the pledgee can release it. After its last day the pledgee can demand it."
    )
    return await request.offer(
        await _part_form(request, receipt_id, _("Pledge the receipt"), *fields, warning=warning),
        lambda entries: OfferPledge(receipt_id, **entries),
        _("A warehouse receipt is offered as a pledge."),
        lambda made: f"/pledges/{made.id}",
    )


ROUTES = (receipts, receipt, deposit, redeem, offer_pledge)
