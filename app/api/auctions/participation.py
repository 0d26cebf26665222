"""Questions, applications, the admitted list and deposits."""

from litestar import post
from litestar.params import FromPath, JSONBody
from msgspec import field

from app.api.auctions.announcing import AUCTION
from app.api.request import ApiRequest, Body, FileBody, uploads
from app.service.limits import LARGEST_UPLOAD_BYTES
from auctions.procurement.applications import (
    AddPapers,
    AdmitApplicant,
    Apply,
    FileList,
    PlaceDeposit,
    RefuseApplicant,
    WithdrawApplication,
)
from auctions.procurement.moves import Moved
from auctions.procurement.questions import AnswerQuestion, AskQuestion
from auctions.procurement.tables import RefusalGround
from core.store.command import Created

TAG = "Taking part"
APPLICATION = AUCTION + "/applications/{application_id:int}"


class NewQuestion(Body):
    text: str
    account: str | None = None


class Answer(Body):
    answer: str


class NewApplication(Body):
    account: str | None = None
    note: str = ""
    papers: list[FileBody] = field(default_factory=list)
    with_stored_papers: bool = False
    places_deposit: bool = False


class MorePapers(Body):
    papers: list[FileBody]


class Rejection(Body):
    ground: RefusalGround
    reason: str


@post(AUCTION + "/questions", summary="Ask the initiator")
async def ask(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[NewQuestion]) -> Created:
    return await request.send_command(AskQuestion(auction_id, data.text, data.account))


@post(AUCTION + "/questions/{question_id:int}/answer", summary="Answer in public", status_code=204)
async def answer(
    request: ApiRequest, auction_id: FromPath[int], question_id: FromPath[int], data: JSONBody[Answer]
) -> None:
    await request.send_command(AnswerQuestion(auction_id, question_id, data.answer))


@post(AUCTION + "/applications", summary="Apply to take part", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def apply(
    request: ApiRequest, auction_id: FromPath[int], data: JSONBody[NewApplication | None] = None
) -> Created:
    data = data or NewApplication()
    papers = uploads(data.papers)
    return await request.send_command(
        Apply(auction_id, data.account, data.note, papers, data.with_stored_papers, data.places_deposit)
    )


@post(
    AUCTION + "/papers",
    summary="Add papers to the caller's application",
    status_code=204,
    request_max_body_size=LARGEST_UPLOAD_BYTES,
)
async def add_papers(request: ApiRequest, auction_id: FromPath[int], data: JSONBody[MorePapers]) -> None:
    await request.send_command(AddPapers(auction_id, uploads(data.papers)))


@post(AUCTION + "/withdraw", summary="Withdraw the caller's application", status_code=204)
async def withdraw(request: ApiRequest, auction_id: FromPath[int]) -> None:
    await request.send_command(WithdrawApplication(auction_id))


@post(APPLICATION + "/admit", summary="Admit an applicant", status_code=204)
async def admit(request: ApiRequest, auction_id: FromPath[int], application_id: FromPath[int]) -> None:
    await request.send_command(AdmitApplicant(auction_id, application_id))


@post(APPLICATION + "/refuse", summary="Refuse an applicant", status_code=204)
async def refuse(
    request: ApiRequest, auction_id: FromPath[int], application_id: FromPath[int], data: JSONBody[Rejection]
) -> None:
    await request.send_command(RefuseApplicant(auction_id, application_id, data.ground, data.reason))


@post(AUCTION + "/list", summary="File the admitted list", status_code=200)
async def file_list(request: ApiRequest, auction_id: FromPath[int]) -> Moved:
    return await request.send_command(FileList(auction_id))


@post(AUCTION + "/deposit", summary="Place the deposit of the caller's client", status_code=204)
async def deposit(request: ApiRequest, auction_id: FromPath[int]) -> None:
    await request.send_command(PlaceDeposit(auction_id))


ROUTES = (ask, answer, apply, add_papers, withdraw, admit, refuse, file_list, deposit)
