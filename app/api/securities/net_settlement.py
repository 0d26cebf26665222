"""Net settlement, penalties, and the papers of deals in securities."""

from decimal import Decimal

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit
from app.http.reports import signed_now
from clearing.deals import Side
from clearing.netting.lifecycle import PaySellers
from clearing.netting.penalties import Breach, ChargePenalty, Culprit
from clearing.netting.queries import NettingDetail, NettingView, list_nettings, show_netting
from clearing.securities.failures import NameDefaulter
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.securities.net_statements import statement_to_issue
from reporting.securities.papers import paper_to_issue

TAG = "Settlement of securities"
NETTING = "/nettings/{netting_id:int}"
DEAL = "/deals/{deal_id:int}"


class NewPenalty(Body):
    breach: Breach
    culprit: Culprit
    days: int = 1
    unpaid: Decimal | None = None


class Penalty(Struct):
    amount: Decimal


class Blame(Body):
    side: Side


@get("/nettings", summary="The net settlements that the caller is in")
async def nettings(request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE) -> Page[NettingView]:
    return await request.ask(list_nettings, PageQuery("", before, limit))


@get(NETTING, summary="A net settlement, with the lines that the caller may see")
async def netting(request: ApiRequest, netting_id: FromPath[int]) -> NettingDetail:
    return await request.ask(show_netting, netting_id)


@get(NETTING + "/statement.pdf", summary="The issuer's signed statement")
async def statement(request: ApiRequest, netting_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(statement_to_issue, netting_id))


@post(NETTING + "/pay-sellers", summary="Pass the buyers' money on to the sellers", status_code=204)
async def pay_sellers(request: ApiRequest, netting_id: FromPath[int]) -> None:
    await request.send_command(PaySellers(netting_id))


@get(DEAL + "/paper.pdf", summary="The caller's exchange certificate or exchange contract")
async def paper(
    request: ApiRequest, deal_id: FromPath[int], side: FromQuery[Side | None] = None
) -> Response[bytes]:
    return await signed_now(request, await request.ask(paper_to_issue, deal_id, side))


@post(DEAL + "/penalties", summary="Charge a penalty on a deal in certificates of deposit")
async def penalty(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[NewPenalty]) -> Penalty:
    return Penalty(await request.send_command(ChargePenalty(deal_id, **asdict(data))))


@post(DEAL + "/defaulter", summary="Name the side whose assets the depository found short", status_code=204)
async def defaulter(request: ApiRequest, deal_id: FromPath[int], data: JSONBody[Blame]) -> None:
    await request.send_command(NameDefaulter(deal_id, data.side))


ROUTES = (nettings, netting, statement, pay_sellers, paper, penalty, defaulter)
