"""Saved searches, invitations and the calendar."""

from litestar import Response, delete, get, post
from litestar.params import FromPath, JSONBody

from app.api.request import ApiRequest, Body
from app.http.calendars import calendar_file
from auctions.brokerage.deadlines import own_deadlines
from auctions.search.invitations import InvitedCompany, InviteSuppliers, list_invited
from auctions.search.saved import RemoveSearch, SavedSearchView, SaveSearch, list_searches
from auctions.search.tables import LotCriteria, Mailing
from core.base.i18n import Language
from core.store.command import Created

TAG = "Finding purchases"


class NewSearch(Body):
    name: str
    criteria: LotCriteria
    account: str | None = None
    mailing: Mailing = Mailing.NEVER
    address: str = ""
    language: Language = "en"


class Invitees(Body):
    tax_ids: list[str]


@get("/searches", summary="The caller's saved searches, and its clients'")
async def searches(request: ApiRequest) -> list[SavedSearchView]:
    return await request.ask(list_searches)


@post("/searches", summary="Save a search, to be told of new lots")
async def save_search(request: ApiRequest, data: JSONBody[NewSearch]) -> Created:
    save = SaveSearch(data.name, data.criteria, data.account, data.mailing, data.address, data.language)
    return await request.send_command(save)


@delete("/searches/{search_id:int}", summary="Remove a saved search")
async def remove_search(request: ApiRequest, search_id: FromPath[int]) -> None:
    await request.send_command(RemoveSearch(search_id))


@get("/auctions/{auction_id:int}/invitations", summary="Who is invited, and the buyer's earlier suppliers")
async def invited(request: ApiRequest, auction_id: FromPath[int]) -> list[InvitedCompany]:
    return await request.ask(list_invited, auction_id)


@post(
    "/auctions/{auction_id:int}/invitations",
    summary="Invite companies to an auction or its purchase",
    status_code=204,
)
async def invite(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[Invitees]) -> None:
    await request.send_command(InviteSuppliers(auction_id, data.tax_ids))


@get("/me/deadlines.ics", summary="The dates of the caller's auctions, for a calendar")
async def deadlines(request: ApiRequest) -> Response[bytes]:
    return calendar_file(request, await request.ask(own_deadlines))


ROUTES = (searches, save_search, remove_search, invited, invite, deadlines)
