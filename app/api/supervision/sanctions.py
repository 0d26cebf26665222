"""Disciplinary proceedings."""

from decimal import Decimal
from functools import partial

from litestar import Response, get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec.structs import asdict

from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.http.downloads import attachment
from app.http.reports import signed_now
from app.service.limits import LARGEST_UPLOAD_BYTES
from arbitration.sanctions import proceedings as steps
from arbitration.sanctions.queries import (
    ProceedingView,
    download_step_paper,
    list_proceedings,
    show_proceeding,
)
from arbitration.sanctions.tables import Kind
from core.store.command import Created
from core.store.files import Upload
from core.store.paging import PAGE_SIZE, Page, PageQuery
from reporting.decisions.sanctions import sanction_to_issue

TAG = "Sanctions"
PROCEEDING, DECISION = "/proceedings/{proceeding_id:int}", "/sanction-decisions/{decision_id:int}"
step = partial(post, status_code=204, request_max_body_size=LARGEST_UPLOAD_BYTES)


class NewCharge(Body):
    member: str
    charge: str
    market: str = "commodities"
    paper: FileBody | None = None


class Plea(Body):
    text: str
    paper: FileBody | None = None


class NewSanction(Body):
    kind: Kind
    reasons: str
    days: int | None = None
    months: int | None = None
    fine: Decimal | None = None


class AppealDecision(Body):
    quashed: bool
    text: str


def _upload(paper: FileBody | None) -> Upload | None:
    return paper.upload() if paper else None


@get("/proceedings", summary="Disciplinary proceedings; for a member, its own")
async def proceedings(
    request: ApiRequest,
    only_open: FromQuery[bool] = False,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[ProceedingView]:
    return await request.ask(list_proceedings, PageQuery(search, before, limit), only_open)


@step("/proceedings", summary="Give a member notice of a charge", status_code=201)
async def charge(request: ApiRequest, data: JSONBody[NewCharge]) -> Created:
    return await request.send_command(
        steps.OpenProceeding(data.member, data.charge, data.market, _upload(data.paper))
    )


@get(PROCEEDING, summary="A proceeding")
async def proceeding(request: ApiRequest, proceeding_id: FromPath[int]) -> ProceedingView:
    return await request.ask(show_proceeding, proceeding_id)


@get(PROCEEDING + "/steps/{step_id:int}/paper", summary="The paper attached to a step")
async def paper(request: ApiRequest, proceeding_id: FromPath[int], step_id: FromPath[int]) -> Response[bytes]:
    return attachment(await request.ask(download_step_paper, proceeding_id, step_id))


@step(PROCEEDING + "/answer", summary="Answer the charge")
async def answer(request: ApiRequest, proceeding_id: FromPath[int], data: JSONBody[Plea]) -> None:
    await request.send_command(steps.AnswerCharge(proceeding_id, data.text, _upload(data.paper)))


@step(PROCEEDING + "/drop", summary="Drop the charge")
async def drop(request: ApiRequest, proceeding_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(steps.DropCharge(proceeding_id, data.reason))


@step(PROCEEDING + "/sanction", summary="Impose a sanction")
async def impose(request: ApiRequest, proceeding_id: FromPath[int], data: JSONBody[NewSanction]) -> None:
    await request.send_command(steps.ImposeSanction(proceeding_id, **asdict(data)))


@step(PROCEEDING + "/appeal", summary="Appeal against the sanction")
async def appeal(request: ApiRequest, proceeding_id: FromPath[int], data: JSONBody[Plea]) -> None:
    await request.send_command(steps.AppealSanction(proceeding_id, data.text, _upload(data.paper)))


@step(PROCEEDING + "/appeal/decide", summary="Decide on the appeal")
async def decide_appeal(
    request: ApiRequest, proceeding_id: FromPath[int], data: JSONBody[AppealDecision]
) -> None:
    await request.send_command(steps.DecideAppeal(proceeding_id, **asdict(data)))


@get(DECISION + "/decision.pdf", summary="The signed decision")
async def decision(request: ApiRequest, decision_id: FromPath[int]) -> Response[bytes]:
    return await signed_now(request, await request.ask(sanction_to_issue, decision_id))


@step(DECISION + "/reported", summary="Mark a decision as reported to the regulator")
async def reported(request: ApiRequest, decision_id: FromPath[int]) -> None:
    await request.send_command(steps.MarkReported(decision_id))


ROUTES = (
    proceedings,
    charge,
    proceeding,
    paper,
    answer,
    drop,
    impose,
    appeal,
    decide_appeal,
    decision,
    reported,
)
