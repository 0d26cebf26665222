"""Admission, listing levels and rates; holdings, blocks and payouts."""

from datetime import date
from decimal import Decimal

from litestar import get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Body, Reason
from auctions.listing.levels import EnterIssuerFigures, SetLevel, StatedFigures
from auctions.listing.queries import Standing, show_standing
from auctions.listing.tables import Level
from clearing.securities import custody
from clearing.securities.payouts import PayHolders
from clearing.securities.queries import BlockView, HoldingView, list_blocks, list_holdings
from core.reference.instruments.listing import BookTerms, Specified
from core.reference.securities.admission import AdmitSecurity, Prospectus
from core.reference.securities.issuers import AdmitIssuer
from core.reference.securities.rates import SetRate
from core.store.command import Created

TAG = "Securities"
SECURITY = "/securities/{code:str}"


class NewSecurity(Body):
    market: str
    prospectus: Prospectus
    book: BookTerms
    code: str = ""


class NewIssuer(Body):
    account: str
    code: str
    charges_for_registration: bool
    listed: bool = False


class NewRate(Body):
    name: str
    day: date
    value: Decimal


class NewLevel(Reason):
    level: Level


class SecuritiesMovement(Reason):
    account: str
    quantity: Decimal


@post("/securities", summary="Admit a security")
async def admit(request: ApiRequest, data: JSONBody[NewSecurity]) -> Specified:
    return await request.send_command(AdmitSecurity(**asdict(data)))


@post("/issuers", summary="Admit an issuer of certificates of deposit")
async def admit_issuer(request: ApiRequest, data: JSONBody[NewIssuer]) -> Created:
    return await request.send_command(AdmitIssuer(**asdict(data)))


@post("/rates", summary="Set a currency's rate, `central_bank_rate` or `calculation_index`")
async def set_rate(request: ApiRequest, data: JSONBody[NewRate]) -> Created:
    return await request.send_command(SetRate(**asdict(data)))


@get(SECURITY + "/level", summary="A security's level; for staff and the issuer, with the criteria")
async def standing(request: ApiRequest, code: FromPath[str]) -> Standing:
    return await request.ask(show_standing, code)


@post(SECURITY + "/level", summary="Move a security to a level, or off the list", status_code=204)
async def set_level(request: ApiRequest, code: FromPath[str], data: JSONBody[NewLevel]) -> None:
    await request.send_command(SetLevel(code, data.level, data.reason))


@post(SECURITY + "/issuer-figures", summary="Enter the issuer's figures, for the criteria", status_code=204)
async def enter_figures(request: ApiRequest, code: FromPath[str], data: JSONBody[StatedFigures]) -> None:
    await request.send_command(EnterIssuerFigures(code, data))


@get("/holdings", summary="The caller's holdings of securities; for staff, all")
async def holdings(request: ApiRequest, security: FromQuery[str | None] = None) -> list[HoldingView]:
    return await request.ask(list_holdings, security)


@post(SECURITY + "/credits", summary="Credit securities to an account")
async def credit(request: ApiRequest, code: FromPath[str], data: JSONBody[SecuritiesMovement]) -> Created:
    return await request.send_command(custody.DepositSecurities(code, **asdict(data)))


@post(SECURITY + "/write-offs", summary="Write securities off an account")
async def write_off(request: ApiRequest, code: FromPath[str], data: JSONBody[SecuritiesMovement]) -> Created:
    return await request.send_command(custody.WithdrawSecurities(code, **asdict(data)))


@get(SECURITY + "/blocks", summary="The blocks in force")
async def blocks(request: ApiRequest, code: FromPath[str]) -> list[BlockView]:
    return await request.ask(list_blocks, code)


@post(SECURITY + "/blocks", summary="Block securities")
async def block(request: ApiRequest, code: FromPath[str], data: JSONBody[SecuritiesMovement]) -> Created:
    return await request.send_command(custody.BlockSecurities(code, **asdict(data)))


@post("/blocks/{block_id:int}/lift", summary="Lift a block", status_code=204)
async def lift(request: ApiRequest, block_id: FromPath[int]) -> None:
    await request.send_command(custody.LiftBlock(block_id))


@post(
    "/payouts/{payout_id:int}/pay",
    summary="Make a payout that could not be made on its date",
    status_code=204,
)
async def pay_holders(request: ApiRequest, payout_id: FromPath[int]) -> None:
    await request.send_command(PayHolders(payout_id))


ROUTES = (
    admit,
    admit_issuer,
    set_rate,
    standing,
    set_level,
    enter_figures,
    holdings,
    credit,
    write_off,
    blocks,
    block,
    lift,
    pay_holders,
)
