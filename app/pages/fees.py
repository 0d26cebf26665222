"""The tariff, charges and invoices."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Field
from app.pages.forms import Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import member_picker
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from app.service.paths import path_of
from clearing.accounts import show_account
from clearing.fees.invoices import InvoiceMember, PayInvoice, WaiveInvoice
from clearing.fees.queries import (
    CHARGE_NAMES,
    ChargeView,
    InvoiceView,
    TariffLine,
    list_charges,
    list_invoices,
    list_tariffs,
    show_invoice,
)
from clearing.fees.tables import UNPAID
from clearing.fees.tables import InvoiceState as State
from core.base.access import MEMBER_STAFF
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.store.paging import PageQuery
from reporting.invoices import invoice_to_issue

_STATES: dict[State, tuple[Text, str]] = {
    State.OPEN: (_("To pay"), "info"),
    State.OVERDUE: (_("Overdue"), "bad"),
    State.PAID: (_("Paid"), "good"),
    State.WAIVED: (_("Waived"), "quiet"),
}
_TARIFF_COLUMNS: list[Column[TariffLine]] = [
    Column(_("Regime"), lambda one: names.REGIMES[one.regime]),
    Column(_("Who pays"), lambda one: names.SIDES[one.payer] if one.payer else _("Each side")),
    Column(_("Rate, %"), lambda one: one.percent, style="figure"),
    Column(_("At least"), lambda one: one.least, style="figure"),
    Column(_("At most"), lambda one: one.largest, style="figure"),
    Column(
        _("How it is paid"),
        lambda one: (
            _("With the payment")
            if one.payer
            else _("Held with the order")
            if one.held
            else _("By monthly invoice")
        ),
    ),
]
_INVOICE_COLUMNS: list[Column[InvoiceView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/invoices/{one.id}", style="tight"),
    Column(_("Member"), lambda one: one.member.name),
    Column(_("Last day"), lambda one: one.last_day, style="tight"),
    Column(_("Total"), lambda one: one.total, style="figure"),
    Column(_("To pay"), lambda one: one.outstanding or None, style="figure"),
    Column(_("Payment by"), lambda one: one.due_day, style="tight"),
    Column(_("Status"), lambda one: _STATES[one.state][0], badge=lambda one: _STATES[one.state][1]),
]
_CHARGE_COLUMNS: list[Column[ChargeView]] = [
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Kind"), lambda one: CHARGE_NAMES[one.kind]),
    Column(
        _("About"),
        lambda one: one.subject and number_of(one.subject),
        link=lambda one: one.subject and path_of(one.subject),
        style="tight",
    ),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
    Column(_("Taken from holds"), lambda one: one.amount if one.taken else None, style="figure"),
]


@get("/tariff")
async def tariff(request: PageRequest) -> Reply:
    return await request.page("tariff.html", tariffs=await request.ask(list_tariffs), columns=_TARIFF_COLUMNS)


@get("/invoices")
async def invoices(request: PageRequest) -> Reply:
    states = UNPAID if request.query_params.get("show") == "unpaid" else ()
    early = [(_("Invoice now"), "/invoices/new")] if request.may(InvoiceMember) else []
    listing = Listing(
        "invoices",
        _("Invoices"),
        lambda context, browse: list_invoices(context, browse, states),
        _INVOICE_COLUMNS,
        _("There are no invoices here. They are issued at each month's end."),
        intro=_("Sums are in {currency}.", currency=request.currency),
        buttons=[*early, (_("Not yet invoiced"), "/invoices/charges")],
        tabs={"all": _("All"), "unpaid": _("To pay")},
    )
    return await show_listing(request, listing)


@get("/invoices/charges")
async def charges(request: PageRequest) -> Reply:
    empty = _("Every charge is on an invoice.")
    intro = _("Sums are in {currency}.", currency=request.currency)
    listing = Listing("charges", _("Not yet invoiced"), list_charges, _CHARGE_COLUMNS, empty, intro=intro)
    return await show_listing(request, listing)


@form_page("/invoices/new")
async def invoice_now(request: PageRequest) -> Reply:
    request.expect(InvoiceMember)
    intro = _("The member gets an invoice for its charges so far, ahead of the month's end.")
    form = Form(_("Invoice now"), [await member_picker(request)], intro=intro, back="/invoices")
    return await request.offer(
        form,
        lambda entries: InvoiceMember(**entries),
        _("The invoice is issued."),
        lambda created: f"/invoices/{created.id}",
    )


@get("/invoices/{invoice_id:int}")
async def invoice(request: PageRequest, invoice_id: FromPath[int]) -> Reply:
    detail = await request.ask(show_invoice, invoice_id)
    shown, here = detail.invoice, f"/invoices/{invoice_id}"
    is_unpaid, account = shown.state in UNPAID, shown.member.account
    moves = ((PayInvoice, _("Pay the invoice"), "pay"), (WaiveInvoice, _("Waive the invoice"), "waive"))
    how = _(
        "Name the account {account} in the purpose of payment. What is unpaid at the end of the due day is "
        "taken from that account.",
        account=account,
    )
    record = RecordPage(
        _("Invoice"),
        (_("Invoices"), "/invoices"),
        [
            Fact(_("Member"), shown.member.name, f"/accounts/{account}"),
            Fact(_("Date of issue"), shown.issued_at),
            Fact(_("Total"), request.money(shown.total)),
            *(Fact(_("VAT included, {rate} %", rate=v.percent), request.money(v.amount)) for v in detail.vat),
            Fact(_("Taken from holds"), request.money(shown.taken)),
            Fact(_("To pay"), request.money(shown.outstanding) if shown.outstanding else None),
            Fact(_("Payment by"), shown.due_day if shown.outstanding else None),
            Fact(_STATES[shown.state][0], shown.closed_at),
            Fact(_("Reason"), shown.reason),
        ],
        number=shown.number,
        state=_STATES[shown.state],
        note=how if is_unpaid else None,
        buttons=[
            *((title, f"{here}/{path}") for move, title, path in moves if is_unpaid and request.may(move)),
            (_("Signed PDF"), f"{here}/invoice.pdf"),
        ],
        tables=[(_("Charges"), _CHARGE_COLUMNS, detail.charges)],
    )
    return await request.page(TEMPLATE, record=record)


@get("/invoices/{invoice_id:int}/invoice.pdf")
async def file(request: PageRequest, invoice_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(invoice_to_issue, invoice_id))


@form_page("/invoices/{invoice_id:int}/pay")
async def pay(request: PageRequest, invoice_id: FromPath[int]) -> Reply:
    request.expect(PayInvoice)
    shown = (await request.ask(show_invoice, invoice_id)).invoice
    free = (await request.ask(show_account, shown.member.account)).free
    facts = [
        (_("To pay"), request.money(shown.payable)),
        (_("Account"), shown.member.account),
        (_("Free"), request.money(free)),
    ]
    form = Form(_("Pay the invoice"), about=shown.number, facts=facts, back=f"/invoices/{invoice_id}")
    return await request.offer(form, lambda _entries: PayInvoice(invoice_id), _("The invoice is paid."))


@form_page("/invoices/{invoice_id:int}/waive")
async def waive(request: PageRequest, invoice_id: FromPath[int]) -> Reply:
    request.expect(WaiveInvoice)
    shown = (await request.ask(show_invoice, invoice_id)).invoice
    form = Form(
        _("Waive the invoice"),
        [Field("reason", _("Reason"))],
        about=f"{shown.number} · {shown.member.name}",
        facts=[(_("To pay"), request.money(shown.payable))],
        dangerous=True,
        back=f"/invoices/{invoice_id}",
    )
    done = _("The invoice is waived.")
    return await request.offer(form, lambda entries: WaiveInvoice(invoice_id, **entries), done)


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in MEMBER_STAFF:
        for one in list_invoices(context, PageQuery(limit=MOST_OF_A_KIND), UNPAID).items:
            page, due_at = f"/invoices/{one.id}", context.calendar.end_of(one.due_day)
            yield Task(_("Invoice"), one.number, page, _("Pay the invoice"), f"{page}/pay", due_at)


ROUTES = (invoices, charges, invoice_now, invoice, file, pay, waive)
PUBLIC_ROUTES = (tariff,)
