"""Quotes, addressed offers, cross deals and voice deals."""

from datetime import datetime
from decimal import Decimal

from litestar import Response, delete, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.http.downloads import attachment
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.direct.cross import MakeCrossDeal
from auctions.direct.negotiations import (
    AcceptOffer,
    CounterOffer,
    DeclineOffer,
    MakeOffer,
    Negotiated,
    WithdrawOffer,
)
from auctions.direct.queries import (
    Counterparty,
    NegotiationView,
    list_counterparties,
    list_negotiations,
    show_negotiation,
)
from auctions.direct.quotes import PostQuote, QuoteView, WithdrawQuote, list_quotes
from auctions.direct.terms import DealTerms
from auctions.direct.voice import (
    BringContract,
    EnterVoiceDeal,
    RegisterContract,
    ReturnContract,
    VoiceDealMade,
)
from auctions.direct.voice_queries import VoiceView, download_contract, list_voice_deals, show_voice_deal
from auctions.repo.eligibility import RepoTerms
from auctions.sides import OrderSide
from clearing.deals import DealMade
from core.reference.terms.figures import SettlementTerms
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Direct deals"
NEGOTIATION = "/negotiations/{negotiation_id:int}"
VOICE = "/voice-deals/{voice_id:int}"


class NewQuote(Body):
    instrument: str
    side: OrderSide
    price: Decimal
    quantity: Decimal
    note: str = ""
    repo: RepoTerms | None = None
    settlement: SettlementTerms | None = None


class NewOffer(Body):
    account: str
    to_member: str
    instrument: str
    side: OrderSide
    terms: DealTerms
    note: str = ""
    quote_id: int | None = None


class Acceptance(Body):
    offer_id: int
    account: str | None = None


class NewTerms(Body):
    offer_id: int
    terms: DealTerms
    account: str | None = None
    note: str = ""


class Remark(Body):
    note: str = ""


class CrossDeal(Body):
    buyer: str
    seller: str
    instrument: str
    terms: DealTerms


class NewVoiceDeal(CrossDeal):
    made_at: datetime | None = None


@get("/counterparties", summary="The members to whom an offer can go")
async def counterparties(request: ApiRequest) -> list[Counterparty]:
    return await request.ask(list_counterparties)


@get("/quotes", summary="The indicative quotes of the open session")
async def quotes(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[QuoteView]:
    return await request.ask(list_quotes, PageQuery(search, before, limit))


@post("/quotes", summary="Show an indicative quote")
async def post_quote(request: ApiRequest, data: JSONBody[NewQuote]) -> Created:
    return await request.send_command(PostQuote(**asdict(data)))


@delete("/quotes/{quote_id:int}", summary="Withdraw a quote")
async def withdraw_quote(request: ApiRequest, quote_id: FromPath[int]) -> None:
    await request.send_command(WithdrawQuote(quote_id))


@get("/negotiations", summary="The caller's negotiations; for staff, all")
async def negotiations(
    request: ApiRequest,
    open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[NegotiationView]:
    return await request.ask(list_negotiations, PageQuery(search, before, limit), only_open=open)


@post("/negotiations", summary="Make an addressed offer")
async def offer(request: ApiRequest, data: JSONBody[NewOffer]) -> Negotiated:
    return await request.send_command(MakeOffer(**asdict(data)))


@get(NEGOTIATION, summary="A negotiation, with its whole history")
async def negotiation(request: ApiRequest, negotiation_id: FromPath[int]) -> NegotiationView:
    return await request.ask(show_negotiation, negotiation_id)


@post(NEGOTIATION + "/counter", summary="Answer with other terms", status_code=200)
async def counter(request: ApiRequest, negotiation_id: FromPath[int], data: JSONBody[NewTerms]) -> Negotiated:
    return await request.send_command(CounterOffer(negotiation_id, **asdict(data)))


@post(NEGOTIATION + "/accept", summary="Accept the latest terms, which makes the deal")
async def accept(request: ApiRequest, negotiation_id: FromPath[int], data: JSONBody[Acceptance]) -> DealMade:
    return await request.send_command(AcceptOffer(negotiation_id, **asdict(data)))


@post(NEGOTIATION + "/decline", summary="Decline the other side's terms", status_code=200)
async def decline(
    request: ApiRequest, negotiation_id: FromPath[int], data: JSONBody[Remark | None] = None
) -> Negotiated:
    return await request.send_command(DeclineOffer(negotiation_id, data.note if data else ""))


@post(NEGOTIATION + "/withdraw", summary="Withdraw the caller's own terms", status_code=200)
async def withdraw(
    request: ApiRequest, negotiation_id: FromPath[int], data: JSONBody[Remark | None] = None
) -> Negotiated:
    return await request.send_command(WithdrawOffer(negotiation_id, data.note if data else ""))


@post("/cross-deals", summary="Make a deal between two of the member's accounts")
async def cross(request: ApiRequest, data: JSONBody[CrossDeal]) -> DealMade:
    return await request.send_command(MakeCrossDeal(**asdict(data)))


@get("/voice-deals", summary="The caller's voice deals; for staff, all")
async def voice_deals(
    request: ApiRequest,
    open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[VoiceView]:
    return await request.ask(list_voice_deals, PageQuery(search, before, limit), only_open=open)


@post("/voice-deals", summary="Enter a voice deal")
async def enter_voice_deal(request: ApiRequest, data: JSONBody[NewVoiceDeal]) -> VoiceDealMade:
    return await request.send_command(EnterVoiceDeal(**asdict(data)))


@get(VOICE, summary="A voice deal, and how far its contract has come")
async def voice_deal(request: ApiRequest, voice_id: FromPath[int]) -> VoiceView:
    return await request.ask(show_voice_deal, voice_id)


@get(VOICE + "/contract", summary="The contract that was brought")
async def contract(request: ApiRequest, voice_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_contract, voice_id))


@post(
    VOICE + "/contract",
    summary="Bring the contract",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def bring(request: ApiRequest, voice_id: FromPath[int], data: JSONBody[FileBody]) -> None:
    await request.send_command(BringContract(voice_id, data.upload()))


@post(VOICE + "/register", summary="Register the contract", status_code=204)
async def register(request: ApiRequest, voice_id: FromPath[int]) -> None:
    await request.send_command(RegisterContract(voice_id))


@post(VOICE + "/return", summary="Return a wrong contract", status_code=204)
async def return_contract(request: ApiRequest, voice_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(ReturnContract(voice_id, data.reason))


ROUTES = (
    counterparties,
    quotes,
    post_quote,
    withdraw_quote,
    negotiations,
    offer,
    negotiation,
    counter,
    accept,
    decline,
    withdraw,
    cross,
    voice_deals,
    enter_voice_deal,
    voice_deal,
    contract,
    bring,
    register,
    return_contract,
)
