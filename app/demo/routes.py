"""The routes that only a sandbox has."""

import asyncio
from base64 import b64encode
from datetime import datetime
from functools import partial
from typing import Annotated

from litestar import Response, Router, get, post
from litestar.params import JSONBody
from msgspec import Meta, Struct

from app.api.request import ApiRequest, Body, api_router
from app.demo.bank_statements import sample_statement, sample_table
from app.demo.cast import PERSONAS
from app.demo.national_keys import sign_with_test_key
from app.demo.plans import sample_plan
from app.demo.sandbox import Sandbox
from app.demo.tours import Progress
from app.http.caller import Caller
from app.http.downloads import attachment
from app.pages.fields import Files, texts
from app.pages.login import start_login
from app.pages.request import PageRequest, Reply, local_path, page_router
from app.service.limits import LARGEST_SIGNED_UPLOAD_BYTES
from core.base.access import SYSTEM, Role
from core.base.refusal import not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.days import MIDNIGHT
from core.store.deadlines import next_due


class ClockView(Struct):
    now: datetime


class ClockMove(Body):
    to: Annotated[datetime, Meta(tz=True)]


def _sandbox(request: Caller) -> Sandbox:
    if not isinstance(request.service.sandbox, Sandbox):
        raise not_found()
    return request.service.sandbox


def _clock(request: Caller) -> ClockView:
    return ClockView(request.service.exchange.clock.now().astimezone(request.service.zone))


@get("/sandbox/clock", summary="The sandbox's time")
async def clock(request: ApiRequest) -> ClockView:
    return _clock(request)


@post("/sandbox/clock", summary="Move the sandbox's clock forward", status_code=200, security=[{"token": []}])
async def move_clock(request: ApiRequest, data: JSONBody[ClockMove]) -> ClockView:
    await request.identify()
    request.require_login()
    request.actor.require({Role.OPERATOR})
    await asyncio.to_thread(_sandbox(request).move_to, data.to)
    return _clock(request)


async def _sent(request: PageRequest, name: str) -> str:
    return "".join(texts(await request.form(), name)[:1])


async def _become(request: PageRequest, login: str, then: str) -> Reply:
    if all(persona.login != login for persona in PERSONAS):
        raise not_found()
    request.scope["state"]["actor"] = await asyncio.to_thread(_sandbox(request).stage.actor, login)
    return await start_login(request, then)


@post("/sandbox/act-as")
async def act_as(request: PageRequest) -> Reply:
    return await _become(
        request, await _sent(request, "login"), local_path(await _sent(request, "next"), "/desk")
    )


@post("/sandbox/tour")
async def tour(request: PageRequest) -> Reply:
    """Go to a tour's stop as its persona, and skip the wait before it."""
    if (progress := Progress.read(await _sent(request, "stop") or "purchase.1")) is None:
        raise not_found()
    sandbox, stop = _sandbox(request), progress.stop
    if stop.before:
        await asyncio.to_thread(stop.before, sandbox.stage)
    place = await asyncio.to_thread(sandbox.stage.exchange.read, SYSTEM, stop.find)
    if place is None:
        why = _("Finish this step first.") if progress.number > 1 else _("Start a purchase first.")
        return request.go(local_path(await _sent(request, "next")), why)
    if place.not_before and place.not_before > _clock(request).now:
        await asyncio.to_thread(sandbox.move_to, place.not_before)
    if stop.after:
        await asyncio.to_thread(stop.after, sandbox.stage)
    reply = await _become(request, stop.persona.login, place.path) if stop.persona else request.go(place.path)
    request.set_cookie(reply, "tour", str(progress))
    return reply


@post("/sandbox/end-tour")
async def end_tour(request: PageRequest) -> Reply:
    reply = request.go("/")
    reply.delete_cookie(request.service.cookie_name("tour"))
    return reply


@post("/sandbox/skip")
async def skip(request: PageRequest) -> Reply:
    """To one auction's next deadline, or to the next of all."""
    auction, then = await _sent(request, "auction"), local_path(await _sent(request, "next"))
    due = await request.ask(
        next_due, Subject.AUCTION.of(auction) if auction.isdecimal() else None, but=MIDNIGHT
    )
    if due is None:
        return request.go(then)
    await asyncio.to_thread(_sandbox(request).move_to, due)
    return request.go(then, _("The clock has moved to {moment}.", moment=due))


@post("/sandbox/test-key", status_code=200, request_max_body_size=LARGEST_SIGNED_UPLOAD_BYTES)
async def test_key(request: PageRequest) -> Reply:
    """Does what NCALayer would, with a key of the sandbox's own authority."""
    file, *_others = await Files("content", _("File")).read(await request.form())
    wanted = [" ".join((await _sent(request, name)).split())[:64] for name in ("company", "tax_id")]
    signing = partial(sign_with_test_key, _sandbox(request).stage, request.actor, file.content, *wanted)
    return Response(
        b64encode(await request.wait_for(request.service.queues.keys, signing)), media_type="text/plain"
    )


@get("/bank/statements/sample")
async def sample(request: PageRequest) -> Reply:
    return attachment(
        await request.ask(sample_table if "table" in request.query_params else sample_statement)
    )


@get("/plan/sample")
async def plan(request: PageRequest) -> Reply:
    return attachment(await asyncio.to_thread(sample_plan))


def routers() -> list[Router]:
    return [
        api_router("Sandbox", [clock, move_clock], login=False),
        page_router([act_as, tour, end_tour, skip, test_key], login=False),
        page_router([sample, plan]),
    ]
