"""The bidding room, the bid report and acceptance."""

from decimal import Decimal

from litestar import get, post
from litestar.params import FromPath, JSONBody
from litestar.response import ServerSentEvent

from app.api.auctions.announcing import AUCTION
from app.api.request import ApiRequest, Body
from app.http.replies import to_json
from app.http.room_feed import room_feed
from auctions.procurement.bids import AcceptBid, BidPlaced, BidPreview, Origin, PlaceBid, preview_bid
from auctions.procurement.queries.room import Place, RoomView, bid_report, show_room
from clearing.deals import DealMade

TAG = "Bidding"


class LotPrice(Body):
    price: Decimal


@get(AUCTION + "/room", summary="The bidding room as the caller sees it")
async def room(request: ApiRequest, auction_id: FromPath[int]) -> RoomView:
    return await request.ask(show_room, auction_id)


@get(AUCTION + "/room/feed", summary="The room as server-sent events: `clock`, `room` and `closed`")
async def feed(request: ApiRequest, auction_id: FromPath[int]) -> ServerSentEvent:
    return await room_feed(request, auction_id, lambda view: to_json(view, request.reader).decode())


@post(AUCTION + "/bids/preview", summary="Check a bid without placing it", status_code=200)
async def preview(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[LotPrice]) -> BidPreview:
    return await request.ask(preview_bid, auction_id, data.price)


@post(AUCTION + "/bids", summary="Place a bid, which cannot be withdrawn")
async def bid(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[LotPrice]) -> BidPlaced:
    return await request.send_command(PlaceBid(auction_id, data.price, Origin(request.address)))


@get(AUCTION + "/bid-report", summary="Each participant's best bid, after the close")
async def report(request: ApiRequest, auction_id: FromPath[int]) -> list[Place]:
    return await request.ask(bid_report, auction_id)


@post(AUCTION + "/accept", summary="Accept the winning bid with a counter order at its price")
async def accept(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[LotPrice]) -> DealMade:
    return await request.send_command(AcceptBid(auction_id, data.price))


ROUTES = (room, feed, preview, bid, report, accept)
