"""Warehouse receipts and their pledges."""

from datetime import date
from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.http.downloads import attachment
from clearing.receipts import custody, pledges, queries
from clearing.receipts.pledge_queries import PledgeView, list_pledges, show_pledge
from clearing.receipts.queries import HoldingView, Movement, ReceiptView, RequestView
from clearing.receipts.tables import PledgeState, ReceiptKind, RequestState
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Warehouse receipts"


class ReceiptDeposit(Body):
    kind: ReceiptKind
    warehouse: str
    warehouse_number: str
    quantity: Decimal
    scan: FileBody
    instrument: str | None = None
    goods: str = ""
    unit: str = ""
    account: str | None = None


class ReceiptRedemption(Body):
    quantity: Decimal
    account: str | None = None


class ReceiptGrant(Body):
    note: str = ""


class PledgeOffer(Body):
    pledgee: str
    quantity: Decimal
    amount: Decimal
    until: date
    account: str | None = None


@get("/receipts", summary="The warehouse receipts that the caller holds or has held")
async def receipts(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ReceiptView]:
    return await request.ask(queries.list_receipts, PageQuery(search, before, limit))


@get("/accounts/{code:str}/receipts", summary="An account's warehouse receipts")
async def holdings(request: ApiRequest, code: FromPath[str]) -> list[HoldingView]:
    return await request.ask(queries.holdings_of, code)


@get("/receipts/{receipt_id:int}", summary="A receipt, and the caller's holdings of it")
async def receipt(request: ApiRequest, receipt_id: FromPath[int]) -> ReceiptView:
    return await request.ask(queries.show_receipt, receipt_id)


@get("/receipts/{receipt_id:int}/movements", summary="How the caller's holdings of a receipt came and went")
async def movements(
    request: ApiRequest, receipt_id: FromPath[int], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[Movement]:
    return await request.ask(queries.list_movements, receipt_id, PageQuery("", before, limit))


@post("/receipt-requests", summary="Ask to deposit a receipt")
async def deposit(request: ApiRequest, data: JSONBody[ReceiptDeposit]) -> Created:
    fields = asdict(data)
    fields["scan"] = data.scan.upload()
    return await request.send_command(custody.RequestDeposit(**fields))


@post("/receipts/{receipt_id:int}/redemptions", summary="Ask for the goods; returns the request's id")
async def redeem(
    request: ApiRequest, receipt_id: FromPath[int], data: JSONBody[ReceiptRedemption]
) -> Created:
    return await request.send_command(custody.RequestRedemption(receipt_id, **asdict(data)))


@get("/receipt-requests", summary="Requests to deposit and to redeem")
async def requests(
    request: ApiRequest,
    in_state: FromQuery[RequestState | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[RequestView]:
    return await request.ask(queries.list_requests, PageQuery(search, before, limit), in_state)


@get("/receipt-requests/{request_id:int}", summary="A request to deposit or to redeem")
async def one_request(request: ApiRequest, request_id: FromPath[int]) -> RequestView:
    return await request.ask(queries.show_request, request_id)


@get("/receipt-requests/{request_id:int}/scan", summary="The scan of a deposited receipt")
async def scan(request: ApiRequest, request_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(queries.scan_of, request_id))


@post("/receipt-requests/{request_id:int}/grant", summary="Grant a request; returns the receipt's id")
async def grant(request: ApiRequest, request_id: FromPath[int], data: JSONBody[ReceiptGrant]) -> Created:
    return await request.send_command(custody.GrantReceiptRequest(request_id, data.note))


@post("/receipt-requests/{request_id:int}/refuse", summary="Refuse a request", status_code=204)
async def refuse(request: ApiRequest, request_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(custody.RefuseReceiptRequest(request_id, data.reason))


@post(
    "/receipt-requests/{request_id:int}/withdraw", summary="Take back a request to deposit", status_code=204
)
async def withdraw(request: ApiRequest, request_id: FromPath[int]) -> None:
    await request.send_command(custody.WithdrawReceiptRequest(request_id))


@post("/receipts/{receipt_id:int}/pledges", summary="Offer a receipt as a pledge")
async def offer(request: ApiRequest, receipt_id: FromPath[int], data: JSONBody[PledgeOffer]) -> Created:
    return await request.send_command(pledges.OfferPledge(receipt_id, **asdict(data)))


@get("/pledges", summary="Pledges given and taken")
async def all_pledges(
    request: ApiRequest,
    in_state: FromQuery[PledgeState | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[PledgeView]:
    return await request.ask(list_pledges, PageQuery(search, before, limit), in_state)


@get("/pledges/{pledge_id:int}", summary="A pledge, and the moves open to the caller")
async def pledge(request: ApiRequest, pledge_id: FromPath[int]) -> PledgeView:
    return await request.ask(show_pledge, pledge_id)


@post("/pledges/{pledge_id:int}/accept", summary="Accept a pledge", status_code=204)
async def accept(request: ApiRequest, pledge_id: FromPath[int]) -> None:
    await request.send_command(pledges.AcceptPledge(pledge_id))


@post(
    "/pledges/{pledge_id:int}/call-off", summary="Call off a pledge that is not yet accepted", status_code=204
)
async def call_off(request: ApiRequest, pledge_id: FromPath[int]) -> None:
    await request.send_command(pledges.CallOffPledge(pledge_id))


@post("/pledges/{pledge_id:int}/release", summary="Release a pledge", status_code=204)
async def release(request: ApiRequest, pledge_id: FromPath[int]) -> None:
    await request.send_command(pledges.ReleasePledge(pledge_id))


@post("/pledges/{pledge_id:int}/demand", summary="Demand an overdue pledge", status_code=204)
async def demand(request: ApiRequest, pledge_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(pledges.DemandPledge(pledge_id, data.reason))


@post("/pledges/{pledge_id:int}/hand-over", summary="Hand a pledge to its pledgee", status_code=204)
async def hand_over(request: ApiRequest, pledge_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(pledges.HandOverPledge(pledge_id, data.reason))


@post("/pledges/{pledge_id:int}/refuse-demand", summary="Refuse a demand", status_code=204)
async def refuse_demand(request: ApiRequest, pledge_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(pledges.RefusePledgeDemand(pledge_id, data.reason))


ROUTES = (
    receipts,
    holdings,
    receipt,
    movements,
    deposit,
    redeem,
    requests,
    one_request,
    scan,
    grant,
    refuse,
    withdraw,
    offer,
    all_pledges,
    pledge,
    accept,
    call_off,
    release,
    demand,
    hand_over,
    refuse_demand,
)
