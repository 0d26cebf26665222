"""Stored papers, applying to many lots, and the console."""

from datetime import date
from decimal import Decimal

from litestar import Response, delete, get, post, put
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import field

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Search, uploads
from app.http.downloads import attachment
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.brokerage.applying import (
    ApplicationCost,
    ApplyToLots,
    OpenLot,
    list_open_lots,
    preview_application,
)
from auctions.brokerage.console import ConsoleRow, show_console
from auctions.procurement.bids import SetFloor
from auctions.procurement.paper_store import (
    RemovePaper,
    StoredPaperView,
    StorePaper,
    download_stored_paper,
    list_stored_papers,
)
from auctions.search.tables import LotCriteria
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Bidding"


class PaperToStore(Body):
    account: str
    title: str
    file: FileBody
    valid_until: date | None = None


class ChosenLots(Body):
    auctions: list[int]
    account: str | None = None


class ManyLotsApplication(ChosenLots):
    note: str = ""
    papers: list[FileBody] = field(default_factory=list)
    stored_papers: list[int] = field(default_factory=list)
    places_deposit: bool = False


class Floor(Body):
    price: Decimal | None


@get("/papers", summary="The stored papers of the caller's accounts")
async def papers(
    request: ApiRequest,
    account: FromQuery[str | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[StoredPaperView]:
    return await request.ask(list_stored_papers, PageQuery(search, before, limit), account)


@post("/papers", summary="Store a paper, for use in applications", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def store_paper(request: ApiRequest, data: JSONBody[PaperToStore]) -> Created:
    return await request.send_command(
        StorePaper(data.account, data.title, data.file.upload(), data.valid_until)
    )


@get("/papers/{paper_id:int}", summary="A stored paper's file")
async def paper(request: ApiRequest, paper_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_stored_paper, paper_id))


@delete("/papers/{paper_id:int}", summary="Remove a stored paper")
async def remove_paper(request: ApiRequest, paper_id: FromPath[int]) -> None:
    await request.send_command(RemovePaper(paper_id))


@get("/bidding/open-lots", summary="The lots that an account can apply to")
async def open_lots(
    request: ApiRequest, account: FromQuery[str | None] = None, search: Search = ""
) -> list[OpenLot]:
    return await request.ask(list_open_lots, account, LotCriteria(search))


@post(
    "/bidding/applications/preview", summary="What the deposits come to, and what is short", status_code=200
)
async def preview(request: ApiRequest, data: JSONBody[ChosenLots]) -> ApplicationCost:
    return await request.ask(preview_application, data.account, data.auctions)


@post(
    "/bidding/applications",
    summary="Apply to many lots, and place their deposits",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def apply(request: ApiRequest, data: JSONBody[ManyLotsApplication]) -> None:
    await request.send_command(
        ApplyToLots(
            data.auctions,
            data.account,
            data.note,
            uploads(data.papers),
            data.stored_papers,
            data.places_deposit,
        )
    )


@get("/bidding", summary="The rooms of all the auctions in which the caller's side bids")
async def console(request: ApiRequest) -> list[ConsoleRow]:
    return await request.ask(show_console)


@put(
    "/auctions/{auction_id:int}/floor",
    summary="Note the worst price to bid; null removes it",
    status_code=204,
)
async def set_floor(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Floor]) -> None:
    await request.send_command(SetFloor(auction_id, data.price))


ROUTES = (papers, store_paper, paper, remove_paper, open_lots, preview, apply, console, set_floor)
