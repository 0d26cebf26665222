"""Auctions of many units, and the pledges that may end in one."""

from datetime import date
from decimal import Decimal

from litestar import delete, get, post
from litestar.params import FromPath, FromQuery, JSONBody

from app.api.request import ApiRequest, Before, Body, Limit, Reason, Search
from auctions.placement.announcing import AnnouncePlacement
from auctions.placement.bids import BidInPlacement, BidStep, BidTaken, WithdrawPlacementBid
from auctions.placement.decisions import CancelPlacement, DecidePlacement
from auctions.placement.payments import PayForAllotment
from auctions.placement.queries import PlacementDetail, Preview, preview_decision, show_placement
from auctions.placement.requests import (
    ClosePlacementRequest,
    GrantPlacementRequest,
    PlacementRequestView,
    RequestPlacement,
    list_placement_requests,
)
from auctions.placement.terms import PlacementTerms
from auctions.pledges.queries import SecurityPledgeView, list_security_pledges, show_security_pledge
from auctions.pledges.sales import PledgeSecurities, ReleaseSecurityPledge, SaleTerms, SellPledge
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Placements and pledges"
PLACEMENT = "/placements/{placement_id:int}"
PLEDGE = "/security-pledges/{pledge_id:int}"


class NewPlacementBid(Body):
    account: str
    steps: list[BidStep]


class CutOff(Body):
    cut_off: Decimal | None = None
    volume: Decimal | None = None


class NewSecurityPledge(Body):
    security: str
    quantity: Decimal


class PlacementDates(Body):
    day: date | None = None
    settles_on: date | None = None


@get("/placement-requests", summary="Requests for placements: an initiator's own, or for the operator all")
async def requests(
    request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[PlacementRequestView]:
    return await request.ask(list_placement_requests, PageQuery("", before, limit))


@post("/placement-requests", summary="Ask the operator to announce an auction")
async def ask(request: ApiRequest, data: JSONBody[PlacementTerms]) -> Created:
    return await request.send_command(RequestPlacement(data))


@post("/placement-requests/{request_id:int}/grant", summary="Announce the auction that was asked for")
async def grant(request: ApiRequest, request_id: FromPath[int], data: JSONBody[PlacementDates]) -> Created:
    return await request.send_command(GrantPlacementRequest(request_id, data.day, data.settles_on))


@post(
    "/placement-requests/{request_id:int}/close", summary="Refuse a request, or take it back", status_code=204
)
async def close_request(request: ApiRequest, request_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(ClosePlacementRequest(request_id, data.reason))


@post("/placements", summary="Announce a placement, a buy-back or a REPO auction")
async def announce(request: ApiRequest, data: JSONBody[PlacementTerms]) -> Created:
    return await request.send_command(AnnouncePlacement(data))


@get(PLACEMENT, summary="An auction, with the bids that the caller may see")
async def placement(request: ApiRequest, placement_id: FromPath[int]) -> PlacementDetail:
    return await request.ask(show_placement, placement_id)


@post(PLACEMENT + "/bids", summary="Bid, in one step or several; returns the bid's `group`")
async def bid(request: ApiRequest, placement_id: FromPath[int], data: JSONBody[NewPlacementBid]) -> BidTaken:
    return await request.send_command(BidInPlacement(placement_id, data.account, data.steps))


@delete(PLACEMENT + "/bids/{group:int}", summary="Withdraw a bid with all its steps")
async def withdraw(request: ApiRequest, placement_id: FromPath[int], group: FromPath[int]) -> None:
    await request.send_command(WithdrawPlacementBid(placement_id, group))


@get(PLACEMENT + "/preview", summary="For the initiator: the demand, and what a cut-off would give")
async def preview(
    request: ApiRequest,
    placement_id: FromPath[int],
    cut_off: FromQuery[Decimal | None] = None,
    volume: FromQuery[Decimal | None] = None,
) -> Preview:
    return await request.ask(preview_decision, placement_id, cut_off, volume)


@post(PLACEMENT + "/decision", summary="Set the cut-off and the volume", status_code=204)
async def decide(request: ApiRequest, placement_id: FromPath[int], data: JSONBody[CutOff]) -> None:
    await request.send_command(DecidePlacement(placement_id, data.cut_off, data.volume))


@post(PLACEMENT + "/cancel", summary="Cancel an auction", status_code=204)
async def cancel(request: ApiRequest, placement_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(CancelPlacement(placement_id, data.reason))


@post("/deals/{deal_id:int}/payment", summary="Pay for what was won in the sale of a pledge", status_code=204)
async def pay(request: ApiRequest, deal_id: FromPath[int]) -> None:
    await request.send_command(PayForAllotment(deal_id))


@get("/security-pledges", summary="Securities pledged to the exchange")
async def pledges(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[SecurityPledgeView]:
    return await request.ask(list_security_pledges, PageQuery(search, before, limit))


@post("/security-pledges", summary="Pledge the member's own securities")
async def give_pledge(request: ApiRequest, data: JSONBody[NewSecurityPledge]) -> Created:
    return await request.send_command(PledgeSecurities(data.security, data.quantity))


@get(PLEDGE, summary="A pledge of securities")
async def pledge(request: ApiRequest, pledge_id: FromPath[int]) -> SecurityPledgeView:
    return await request.ask(show_security_pledge, pledge_id)


@post(PLEDGE + "/release", summary="Release a pledge of securities", status_code=204)
async def release(request: ApiRequest, pledge_id: FromPath[int]) -> None:
    await request.send_command(ReleaseSecurityPledge(pledge_id))


@post(PLEDGE + "/sale", summary="Announce the special auction; returns its id")
async def sell(request: ApiRequest, pledge_id: FromPath[int], data: JSONBody[SaleTerms]) -> Created:
    return await request.send_command(SellPledge(pledge_id, data))


ROUTES = (
    announce,
    placement,
    bid,
    withdraw,
    preview,
    decide,
    cancel,
    requests,
    ask,
    grant,
    close_request,
    pay,
    pledges,
    give_pledge,
    pledge,
    release,
    sell,
)
