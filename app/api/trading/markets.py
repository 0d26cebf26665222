"""Instruments, sessions and halts: what members read of the market, and what the operator decides."""

from datetime import date, time
from decimal import Decimal
from functools import partial

from litestar import Response, get, post, put
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, Limit, Reason, Search
from app.http.downloads import SheetFormat, attachment, register_of_orders
from auctions.book.market_data import TapeEntry, list_tape
from auctions.book.memory_queries import Depth, show_depth
from auctions.book.state_purchases import (
    CancelStatePurchase,
    ScheduleStatePurchase,
    StatePurchaseDetail,
    show_state_purchase,
)
from auctions.book.state_requests import (
    GrantStateRequest,
    RefuseStateRequest,
    RequestStatePurchase,
    StateRequestView,
    list_state_requests,
)
from core.reference.instruments.listing import Commodity, ListInstrument, ReviseInstrument, Specified
from core.reference.members.restrictions import (
    LiftRestriction,
    RestrictionKind,
    RestrictionView,
    RestrictMember,
    list_restrictions,
)
from core.reference.sessions.decisions import AnnounceSession, EndSession
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.store.command import Created
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Markets"
INSTRUMENT = "/instruments/{code:str}"


class NewInstrument(Body):
    code: str
    commodity: Commodity


class SpecialSession(Body):
    day: date
    opens: time
    closes: time
    reason: str
    market: str = "commodities"


class NewHalt(Reason):
    instrument: str | None = None
    market: str = "commodities"


class Resuming(NewHalt):
    limit_percent: Decimal | None = None


class NewRestriction(Reason):
    ground: RestrictionKind
    market: str = "commodities"


class NewPurchase(Body):
    instrument: str
    day: date
    customer: str
    quantity: Decimal
    note: str = ""
    customer_account: str | None = None


class NewStateRequest(Body):
    instrument: str
    day: date
    quantity: Decimal
    note: str = ""
    account: str | None = None


class StateRequestGrant(Body):
    day: date | None = None


@post("/instruments", summary="List a commodity")
async def list_instrument(request: ApiRequest, data: JSONBody[NewInstrument]) -> Specified:
    return await request.send_command(ListInstrument(data.code, data.commodity))


@put(INSTRUMENT, summary="Revise a specification, or take a commodity off the list")
async def revise(request: ApiRequest, code: FromPath[str], data: JSONBody[Commodity]) -> Specified:
    return await request.send_command(ReviseInstrument(code, data))


@get(INSTRUMENT + "/depth", summary="The book's best prices with their quantities")
async def depth(request: ApiRequest, code: FromPath[str], limit: Limit = PAGE_SIZE) -> Depth:
    return await request.look(partial(show_depth, code=code, most_levels=PageQuery(limit=limit).size))


@get(INSTRUMENT + "/tape", summary="The book's deals, without their parties")
async def tape(
    request: ApiRequest, code: FromPath[str], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[TapeEntry]:
    return await request.ask(list_tape, code, PageQuery("", before, limit))


@get("/book-days/{day_id:int}/register", summary="A closed session's orders, for `birzha recompute`")
async def register(
    request: ApiRequest, day_id: FromPath[int], format: FromQuery[SheetFormat] = SheetFormat.CSV
) -> Response[bytes]:
    return attachment(await request.export(register_of_orders, day_id, format))


@post("/sessions", summary="Announce a special session")
async def announce_session(request: ApiRequest, data: JSONBody[SpecialSession]) -> Created:
    return await request.send_command(AnnounceSession(**asdict(data)))


@post(
    "/sessions/{session_id:int}/end", summary="End a session early, or cancel a special one", status_code=204
)
async def end_session(request: ApiRequest, session_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(EndSession(session_id, data.reason))


@post("/halt", summary="Halt an instrument or, without one, the market", status_code=204)
async def halt(request: ApiRequest, data: JSONBody[NewHalt]) -> None:
    await request.send_command(HaltTrading(**asdict(data)))


@post("/resume", summary="End a halt, if need be with a new price limit", status_code=204)
async def resume(request: ApiRequest, data: JSONBody[Resuming]) -> None:
    await request.send_command(ResumeTrading(**asdict(data)))


@get("/members/{code:str}/restrictions", summary="What keeps a member from making new deals")
async def restrictions(request: ApiRequest, code: FromPath[str]) -> list[RestrictionView]:
    return await request.ask(list_restrictions, code)


@post("/members/{code:str}/restrictions", summary="Keep a member from making new deals")
async def restrict(request: ApiRequest, code: FromPath[str], data: JSONBody[NewRestriction]) -> Created:
    return await request.send_command(RestrictMember(code, data.ground, data.reason, data.market))


@post("/restrictions/{restriction_id:int}/lift", summary="Lift a restriction", status_code=204)
async def lift(request: ApiRequest, restriction_id: FromPath[int]) -> None:
    await request.send_command(LiftRestriction(restriction_id))


@post("/state-purchases", summary="Put a purchase on the schedule of state procurement")
async def schedule_purchase(request: ApiRequest, data: JSONBody[NewPurchase]) -> Created:
    return await request.send_command(ScheduleStatePurchase(**asdict(data)))


@post("/state-purchases/{purchase_id:int}/cancel", summary="Cancel a scheduled purchase", status_code=204)
async def cancel_purchase(request: ApiRequest, purchase_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(CancelStatePurchase(purchase_id, data.reason))


@get("/state-purchases/{purchase_id:int}", summary="A state purchase, for its customer also with the orders")
async def state_purchase(request: ApiRequest, purchase_id: FromPath[int]) -> StatePurchaseDetail:
    return await request.ask(show_state_purchase, purchase_id)


@get("/state-requests", summary="Requests for state purchases")
async def state_requests(
    request: ApiRequest, search: Search = "", before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[StateRequestView]:
    return await request.ask(list_state_requests, PageQuery(search, before, limit))


@post("/state-requests", summary="Ask for a line in the schedule of state procurement")
async def ask_for_purchase(request: ApiRequest, data: JSONBody[NewStateRequest]) -> Created:
    return await request.send_command(RequestStatePurchase(**asdict(data)))


@post("/state-requests/{request_id:int}/grant", summary="Publish the purchase that was asked for")
async def grant_purchase(
    request: ApiRequest, request_id: FromPath[int], data: JSONBody[StateRequestGrant]
) -> Created:
    return await request.send_command(GrantStateRequest(request_id, data.day))


@post(
    "/state-requests/{request_id:int}/refusal",
    summary="Refuse a request for a state purchase",
    status_code=204,
)
async def refuse_purchase(request: ApiRequest, request_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(RefuseStateRequest(request_id, data.reason))


ROUTES = (
    state_purchase,
    state_requests,
    ask_for_purchase,
    grant_purchase,
    refuse_purchase,
    list_instrument,
    revise,
    depth,
    tape,
    register,
    announce_session,
    end_session,
    halt,
    resume,
    restrictions,
    restrict,
    lift,
    schedule_purchase,
    cancel_purchase,
)
