"""The routes that only a sandbox has."""

import asyncio
from datetime import datetime
from typing import Annotated
from urllib.parse import urlencode

from litestar import Router, get, post
from litestar.params import JSONBody
from msgspec import Meta, Struct
from msgspec.structs import asdict

from app.api.call import Body, Call, api_router
from app.demo import lots
from app.demo.cast import AS_BUYER, PERSONAS
from app.demo.sandbox import Sandbox
from app.pages.fields import texts
from app.pages.login import start_login
from app.pages.visit import Reply, Visit, local_path, page_router
from app.web.caller import Caller
from auctions.procurement.requests import lawful_dates
from core.access import Role
from core.days import MIDNIGHT
from core.refusal import not_found
from core.store.deadlines import next_due
from core.text import _


class ClockView(Struct):
    now: datetime


class ClockMove(Body):
    to: Annotated[datetime, Meta(tz=True)]


def _sandbox(request: Caller) -> Sandbox:
    if request.service.sandbox is None:
        raise not_found()
    return request.service.sandbox


def _clock(request: Caller) -> ClockView:
    return ClockView(request.service.exchange.clock.now().astimezone(request.service.zone))


@get("/sandbox/clock", summary="The sandbox's time")
async def clock(request: Call) -> ClockView:
    return _clock(request)


@post("/sandbox/clock", summary="Move the sandbox's clock forward", status_code=200, security=[{"token": []}])
async def move_clock(request: Call, data: JSONBody[ClockMove]) -> ClockView:
    await request.identify()
    request.require_login()
    request.actor.require({Role.OPERATOR})
    await asyncio.to_thread(_sandbox(request).move_to, data.to)
    return _clock(request)


async def _sent(request: Visit, name: str) -> str:
    return "".join(texts(await request.form(), name)[:1])


async def _become(request: Visit, login: str, then: str) -> Reply:
    if all(persona.login != login for persona in PERSONAS):
        raise not_found()
    request.scope["state"]["actor"] = await asyncio.to_thread(_sandbox(request).stage.actor, login)
    return await start_login(request, then)


@post("/sandbox/act-as")
async def act_as(request: Visit) -> Reply:
    return await _become(
        request, await _sent(request, "login"), local_path(await _sent(request, "next"), "/desk")
    )


@post("/sandbox/tour")
async def tour(request: Visit) -> Reply:
    """Become the buyer, with a request already typed in."""
    terms = asdict(lots.EXAMPLE.terms((await request.ask(lawful_dates)).earliest))
    typed = {name: value for name, value in terms.items() if value}
    return await _become(request, AS_BUYER.login, f"/requests/new?{urlencode(typed)}")


@post("/sandbox/skip")
async def skip(request: Visit) -> Reply:
    """To one auction's next deadline, or to the next of all."""
    auction, then = await _sent(request, "auction"), local_path(await _sent(request, "next"))
    due = await request.ask(next_due, f"auction:{auction}" if auction.isdecimal() else None, but=MIDNIGHT)
    if due is None:
        return request.go(then)
    await asyncio.to_thread(_sandbox(request).move_to, due)
    return request.go(then, _("The clock has moved to {moment}.", moment=due))


def routers() -> list[Router]:
    return [
        api_router("Sandbox", [clock, move_clock], login=False),
        page_router([act_as, tour, skip], login=False),
    ]
