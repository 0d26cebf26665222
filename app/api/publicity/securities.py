"""What anybody may read of securities: the list, rates, placements and the REPO register."""

from decimal import Decimal

from litestar import Response, get
from litestar.params import FromPath, FromQuery

from app.api.request import ApiRequest, Before, Limit, Search
from app.http.downloads import SheetFormat, attachment, register_of_placement
from auctions.listing.queries import ListEntry, Standing, show_standing, the_list
from auctions.placement.queries import PlacementDetail, PlacementView, list_placements, show_placement
from auctions.repo.queries import Eligible, list_eligible
from clearing.securities.queries import PayoutView, list_payouts
from core.reference.securities.issuers import IssuerView, list_issuers
from core.reference.securities.queries import SecurityView, Valuation, show_security, value_security
from core.reference.securities.rates import RateView, list_rates
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Public: securities"
SECURITY = "/public/securities/{code:str}"
PLACEMENT = "/public/placements/{placement_id:int}"


@get("/public/securities", summary="The list of securities, with their levels")
async def securities(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ListEntry]:
    return await request.ask(the_list, PageQuery(search, before, limit))


@get(SECURITY, summary="A security")
async def security(request: ApiRequest, code: FromPath[str]) -> SecurityView:
    return await request.ask(show_security, code)


@get(SECURITY + "/level", summary="A security's level, and how it has changed")
async def level(request: ApiRequest, code: FromPath[str]) -> Standing:
    return await request.ask(show_standing, code)


@get(SECURITY + "/payouts", summary="Coupons and redemption")
async def payouts(request: ApiRequest, code: FromPath[str]) -> list[PayoutView]:
    return await request.ask(list_payouts, code)


@get(SECURITY + "/valuation", summary="Yield and accrued interest at a price, today")
async def valuation(request: ApiRequest, code: FromPath[str], price: FromQuery[Decimal]) -> Valuation:
    return await request.ask(value_security, code, price)


@get("/public/issuers", summary="The admitted issuers of certificates of deposit")
async def issuers(request: ApiRequest) -> list[IssuerView]:
    return await request.ask(list_issuers)


@get("/public/rates", summary="Exchange rates, the central bank's rate and the calculation index")
async def rates(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[RateView]:
    return await request.ask(list_rates, PageQuery(search, before, limit))


@get("/public/repo-register", summary="The securities that are taken in a REPO, with price and haircut")
async def repo_register(request: ApiRequest) -> list[Eligible]:
    return await request.ask(list_eligible)


@get("/public/placements", summary="Placements, buy-backs, REPO auctions and sales of pledges")
async def placements(
    request: ApiRequest,
    running: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[PlacementView]:
    return await request.ask(list_placements, PageQuery(search, before, limit), running)


@get(PLACEMENT, summary="An auction's terms and outcome")
async def placement(request: ApiRequest, placement_id: FromPath[int]) -> PlacementDetail:
    return await request.ask(show_placement, placement_id)


@get(PLACEMENT + "/register", summary="The bids without names, for `birzha recompute placement`")
async def register(
    request: ApiRequest, placement_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Response[bytes]:
    return attachment(await request.export(register_of_placement, placement_id, format))


ROUTES = (
    securities,
    security,
    level,
    payouts,
    valuation,
    issuers,
    rates,
    repo_register,
    placements,
    placement,
    register,
)
