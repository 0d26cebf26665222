"""A request's way from draft to announcement, and the operator's decisions."""

from datetime import date, time

from litestar import Response, get, post, put
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import field

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.http.downloads import attachment
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.decisions import AnnounceAuction, CancelAuction, PostponeAuction, RefuseRequest
from auctions.procurement.interruptions import ResumeAuction
from auctions.procurement.moves import Moved
from auctions.procurement.queries.detail import AuctionView, show_auction
from auctions.procurement.queries.listing import AuctionSummary, Phase, list_own_auctions
from auctions.procurement.queries.papers import download_file
from auctions.procurement.requests import (
    DiscardRequest,
    DraftRequest,
    EditRequest,
    FileRequest,
    NewAttachment,
    RepeatRequest,
)
from auctions.procurement.states import Ending
from auctions.procurement.tables import AttachmentKind
from auctions.procurement.terms import Terms
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Auctions"
AUCTION = "/auctions/{auction_id:int}"


class AttachmentBody(FileBody):
    kind: AttachmentKind = AttachmentKind.OTHER


class Draft(Body):
    terms: Terms
    account: str | None = None
    attachments: list[AttachmentBody] = field(default_factory=list)


class Revision(Body):
    terms: Terms
    attachments: list[AttachmentBody] = field(default_factory=list)
    removed_files: list[int] = field(default_factory=list)


class Filing(Body):
    revision: int | None = None


class Schedule(Body):
    day: date | None = None
    opens: time | None = None
    bidding_minutes: int | None = None


class Postponement(Body):
    day: date
    reason: str
    opens: time | None = None


class Cancellation(Body):
    ground: Ending
    reason: str


class Resumption(Body):
    after_minutes: int


def _attached(files: list[AttachmentBody]) -> list[NewAttachment]:
    return [NewAttachment(file.kind, file.upload()) for file in files]


@get("/auctions", summary="The auctions that the caller started or applied to; for staff, all")
async def own_auctions(
    request: ApiRequest,
    phase: FromQuery[Phase] = Phase.ANY,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[AuctionSummary]:
    return await request.ask(list_own_auctions, phase, PageQuery(search, before, limit))


@post("/auctions", summary="Draft a request", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def draft(request: ApiRequest, data: JSONBody[Draft]) -> Moved:
    return await request.send_command(DraftRequest(data.terms, data.account, _attached(data.attachments)))


@get(AUCTION, summary="An auction, with all that the caller may see and do")
async def auction(request: ApiRequest, auction_id: FromPath[int]) -> AuctionView:
    return await request.ask(show_auction, auction_id)


@put(AUCTION, summary="Edit a draft", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def edit(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Revision]) -> Moved:
    command = EditRequest(auction_id, data.terms, _attached(data.attachments), data.removed_files)
    return await request.send_command(command)


@get(AUCTION + "/files/{file_id:int}", summary="An attachment or an applicant's paper")
async def file(request: ApiRequest, auction_id: FromPath[int], file_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_file, auction_id, file_id))


@post(AUCTION + "/discard", summary="Discard a draft", status_code=200)
async def discard(request: ApiRequest, auction_id: FromPath[int]) -> Moved:
    return await request.send_command(DiscardRequest(auction_id))


@post(AUCTION + "/file", summary="File a request with the exchange", status_code=200)
async def file_request(
    request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Filing | None] = None
) -> Moved:
    return await request.send_command(FileRequest(auction_id, data.revision if data else None))


@post(AUCTION + "/announce", summary="Accept a request and announce the auction", status_code=200)
async def announce(
    request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Schedule | None] = None
) -> Moved:
    data = data or Schedule()
    return await request.send_command(AnnounceAuction(auction_id, data.day, data.opens, data.bidding_minutes))


@post(AUCTION + "/refuse", summary="Refuse a request", status_code=200)
async def refuse(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Reason]) -> Moved:
    return await request.send_command(RefuseRequest(auction_id, data.reason))


@post(AUCTION + "/postpone", summary="Move an auction to a later date", status_code=200)
async def postpone(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Postponement]) -> Moved:
    return await request.send_command(PostponeAuction(auction_id, data.day, data.reason, data.opens))


@post(AUCTION + "/resume", summary="Give back the time that an outage took", status_code=200)
async def resume(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Resumption]) -> Moved:
    return await request.send_command(ResumeAuction(auction_id, data.after_minutes))


@post(AUCTION + "/cancel", summary="Cancel an auction", status_code=200)
async def cancel(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Cancellation]) -> Moved:
    return await request.send_command(CancelAuction(auction_id, data.ground, data.reason))


@post(AUCTION + "/repeat", summary="Draft a new request from one that ended without a deal")
async def repeat(request: ApiRequest, auction_id: FromPath[int]) -> Moved:
    return await request.send_command(RepeatRequest(auction_id))


ROUTES = (
    own_auctions,
    draft,
    auction,
    edit,
    file,
    discard,
    file_request,
    announce,
    refuse,
    postpone,
    resume,
    cancel,
    repeat,
)
