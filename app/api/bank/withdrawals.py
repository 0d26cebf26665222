"""Taking money out."""

from datetime import date
from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.api.request import ApiRequest, Before, Body, Limit, Reason, Search
from app.http.downloads import attachment
from clearing.bank.batches import BatchView, ExportWithdrawals, PaymentFormat, batch_file, list_batches
from clearing.bank.orders import CompletePaymentOrder, PaymentOrderView, preview_orders
from clearing.bank.tables import WithdrawalState
from clearing.bank.withdrawal_queries import (
    WithdrawalDetail,
    WithdrawalView,
    list_withdrawals,
    show_withdrawal,
)
from clearing.bank.withdrawals import (
    ApproveWithdrawal,
    CancelWithdrawal,
    RecordRejection,
    RefuseWithdrawal,
    RequestWithdrawal,
)
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Withdrawals"
WITHDRAWAL = "/withdrawals/{withdrawal_id:int}"


class NewWithdrawal(Body):
    account: str
    amount: Decimal


class NewPaymentBatch(Body):
    iban: str = ""
    value_date: date | None = None
    only_complete: bool = False


class PaymentCodes(Body):
    bic: str = ""
    kbe: str = ""
    knp: str = ""


@post("/withdrawals", summary="Request a withdrawal to the holder's registered IBAN")
async def request_withdrawal(request: ApiRequest, data: JSONBody[NewWithdrawal]) -> Created:
    return await request.send_command(RequestWithdrawal(data.account, data.amount))


@get("/withdrawals", summary="The withdrawals that the caller may see")
async def withdrawals(
    request: ApiRequest,
    status: FromQuery[WithdrawalState | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[WithdrawalView]:
    return await request.ask(list_withdrawals, PageQuery(search, before, limit), [status] if status else [])


@get(WITHDRAWAL, summary="A withdrawal and its steps")
async def withdrawal(request: ApiRequest, withdrawal_id: FromPath[int]) -> WithdrawalDetail:
    return await request.ask(show_withdrawal, withdrawal_id)


@post(WITHDRAWAL + "/approval", summary="Approve a withdrawal", status_code=204)
async def approve(request: ApiRequest, withdrawal_id: FromPath[int]) -> None:
    await request.send_command(ApproveWithdrawal(withdrawal_id))


@post(WITHDRAWAL + "/refusal", summary="Refuse a withdrawal", status_code=204)
async def refuse(request: ApiRequest, withdrawal_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(RefuseWithdrawal(withdrawal_id, data.reason))


@post(WITHDRAWAL + "/cancellation", summary="Cancel a withdrawal that is not exported", status_code=204)
async def cancel(request: ApiRequest, withdrawal_id: FromPath[int]) -> None:
    await request.send_command(CancelWithdrawal(withdrawal_id))


@post(WITHDRAWAL + "/rejection", summary="Record that the bank will not pay", status_code=204)
async def reject(request: ApiRequest, withdrawal_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(RecordRejection(withdrawal_id, data.reason))


@post(WITHDRAWAL + "/codes", summary="Give a payment order its BIC, KBe or KNP", status_code=204)
async def complete(request: ApiRequest, withdrawal_id: FromPath[int], data: JSONBody[PaymentCodes]) -> None:
    await request.send_command(CompletePaymentOrder(withdrawal_id, data.bic, data.kbe, data.knp))


@get("/payment-batches/preview", summary="The orders that an export would hold, and what each lacks")
async def preview(request: ApiRequest, iban: FromQuery[str] = "") -> list[PaymentOrderView]:
    return await request.ask(preview_orders, iban)


@post("/payment-batches", summary="Export the approved withdrawals as payment orders")
async def export(request: ApiRequest, data: JSONBody[NewPaymentBatch]) -> Created:
    return await request.send_command(ExportWithdrawals(data.iban, data.value_date, data.only_complete))


@get("/payment-batches", summary="Exported batches")
async def batches(request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[BatchView]:
    return await request.ask(list_batches, PageQuery("", before, limit))


@get("/payment-batches/{batch_id:int}/file", summary="A batch as 1C payment orders or pain.001")
async def file(
    request: ApiRequest, batch_id: FromPath[int], format: FromQuery[PaymentFormat] = PaymentFormat.ONE_C
) -> Response[bytes]:
    return attachment(await request.ask(batch_file, batch_id, format))


ROUTES = (
    request_withdrawal,
    withdrawals,
    withdrawal,
    approve,
    refuse,
    cancel,
    reject,
    complete,
    preview,
    export,
    batches,
    file,
)
