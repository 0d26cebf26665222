"""Charges and invoices."""

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.api.request import ApiRequest, Before, Body, Limit, Reason, Search
from app.http.reports import signed_now
from clearing.fees.invoices import InvoiceMember, PayInvoice, WaiveInvoice
from clearing.fees.queries import (
    ChargeView,
    InvoiceDetail,
    InvoiceView,
    list_charges,
    list_invoices,
    show_invoice,
)
from clearing.fees.tables import InvoiceState
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.invoices import invoice_to_issue

TAG = "Fees"
INVOICE = "/invoices/{invoice_id:int}"


class NewInvoice(Body):
    member: str


@get("/charges", summary="Charges that are not on an invoice yet")
async def charges(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ChargeView]:
    return await request.ask(list_charges, PageQuery(search, before, limit))


@get("/invoices", summary="The invoices that the caller may see")
async def invoices(
    request: ApiRequest,
    status: FromQuery[InvoiceState | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[InvoiceView]:
    return await request.ask(list_invoices, PageQuery(search, before, limit), [status] if status else [])


@post("/invoices", summary="Invoice a member ahead of the month's end")
async def invoice_now(request: ApiRequest, data: JSONBody[NewInvoice]) -> Created:
    return await request.send_command(InvoiceMember(data.member))


@get(INVOICE, summary="An invoice and its charges")
async def invoice(request: ApiRequest, invoice_id: FromPath[int]) -> InvoiceDetail:
    return await request.ask(show_invoice, invoice_id)


@get(INVOICE + "/invoice.pdf", summary="The signed invoice")
async def file(request: ApiRequest, invoice_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(invoice_to_issue, invoice_id))


@post(INVOICE + "/payment", summary="Pay an invoice from the member's own account", status_code=204)
async def pay(request: ApiRequest, invoice_id: FromPath[int]) -> None:
    await request.send_command(PayInvoice(invoice_id))


@post(INVOICE + "/waiver", summary="Waive an invoice", status_code=204)
async def waive(request: ApiRequest, invoice_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(WaiveInvoice(invoice_id, data.reason))


ROUTES = (charges, invoices, invoice_now, invoice, file, pay, waive)
