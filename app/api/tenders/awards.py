"""One lot's complaints and award, and appeals against the register of defaulters."""

from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body, FileBody, Reason, uploads
from app.http.reports import signed_now
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.complaints import Complain, DecideComplaint
from auctions.procurement.moves import Moved
from auctions.procurement.requests import WithdrawRequest
from auctions.procurement.tables import ComplaintKind
from auctions.tenders import awards
from auctions.tenders.defaulters import AppealListing, DecideListing
from auctions.tenders.deliveries import DeliverItems, ItemDelivery, show_deliveries
from auctions.tenders.lot_queries import LotDetail, show_lot
from clearing.deals import DealMade
from clearing.performance.moves import Stepped
from core.store.command import Created
from reporting.bid_reports import bid_report_to_issue

TAG = "Purchases"
AUCTION = "/auctions/{auction_id:int}"
Id = FromPath[int]


class NewComplaint(Body):
    kind: ComplaintKind
    text: str
    account: str | None = None


class ReasonedDecision(Body):
    upheld: bool
    reasons: str


class ItemsDelivered(Body):
    quantities: dict[int, Decimal]
    papers: list[FileBody]
    note: str = ""


class ItemSums(Body):
    sums: list[Decimal]


@post(AUCTION + "/withdraw-request", summary="Withdraw a request before bidding opens", status_code=200)
async def withdraw(request: ApiRequest, auction_id: Id, data: JSONBody[Reason]) -> Moved:
    return await request.send_command(WithdrawRequest(auction_id, data.reason))


@post(AUCTION + "/complaints", summary="Complain about the terms, a refusal or the result")
async def complain(request: ApiRequest, auction_id: Id, data: JSONBody[NewComplaint]) -> Created:
    return await request.send_command(Complain(auction_id, data.kind, data.text, data.account))


@post("/complaints/{complaint_id:int}/decision", summary="Decide on a complaint", status_code=204)
async def decide(request: ApiRequest, complaint_id: Id, data: JSONBody[ReasonedDecision]) -> None:
    await request.send_command(DecideComplaint(complaint_id, data.upheld, data.reasons))


@get(AUCTION + "/bid-report.pdf", summary="The signed bid report")
async def bid_report(request: ApiRequest, auction_id: Id) -> Response[bytes]:
    return await signed_now(request, await request.ask(bid_report_to_issue, auction_id))


@get(AUCTION + "/lot", summary="A lot's items and awards; null for an auction of no purchase")
async def lot(request: ApiRequest, auction_id: Id) -> LotDetail | None:
    return await request.ask(show_lot, auction_id)


@post(AUCTION + "/award/spread", summary="Spread the winning price over the items", status_code=204)
async def spread(request: ApiRequest, auction_id: Id, data: JSONBody[ItemSums]) -> None:
    await request.send_command(awards.SpreadPrice(auction_id, data.sums))


@post(AUCTION + "/award/decline", summary="Refuse to sign, or decline a lot on offer", status_code=204)
async def decline(request: ApiRequest, auction_id: Id) -> None:
    await request.send_command(awards.DeclineAward(auction_id))


@post(
    AUCTION + "/award/confirm", summary="Confirm the default of a winner that did not sign", status_code=204
)
async def confirm(request: ApiRequest, auction_id: Id, data: JSONBody[Reason]) -> None:
    await request.send_command(awards.ConfirmNotSigned(auction_id, data.reason))


@post(AUCTION + "/award/offer", summary="Offer the lot to the next bidder", status_code=204)
async def offer(request: ApiRequest, auction_id: Id) -> None:
    await request.send_command(awards.OfferToNextBidder(auction_id))


@post(AUCTION + "/award/take", summary="Take a lot on offer, which makes the deal")
async def take(request: ApiRequest, auction_id: Id) -> DealMade:
    return await request.send_command(awards.TakeOffer(auction_id))


@post(
    "/defaulters/{defaulter_id:int}/appeal",
    summary="Appeal against an entry in the register",
    status_code=204,
)
async def appeal(request: ApiRequest, defaulter_id: Id, data: JSONBody[Reason]) -> None:
    await request.send_command(AppealListing(defaulter_id, data.reason))


@post("/defaulters/{defaulter_id:int}/decision", summary="Decide on a defaulter's appeal", status_code=204)
async def decide_appeal(request: ApiRequest, defaulter_id: Id, data: JSONBody[ReasonedDecision]) -> None:
    await request.send_command(DecideListing(defaulter_id, data.upheld, data.reasons))


@get("/performance/{deal_id:int}/items", summary="What has been delivered of each item of a lot")
async def deliveries(request: ApiRequest, deal_id: Id) -> list[ItemDelivery]:
    return await request.ask(show_deliveries, deal_id)


@post(
    "/performance/{deal_id:int}/items",
    summary="Report a delivery item by item",
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def deliver_items(request: ApiRequest, deal_id: Id, data: JSONBody[ItemsDelivered]) -> Stepped:
    return await request.send_command(DeliverItems(deal_id, data.quantities, uploads(data.papers), data.note))


ROUTES = (
    deliveries,
    deliver_items,
    withdraw,
    complain,
    decide,
    bid_report,
    lot,
    spread,
    decline,
    confirm,
    offer,
    take,
    appeal,
    decide_appeal,
)
