"""Instructions to an outside depository or bank."""

from datetime import datetime
from typing import Literal

from litestar import get, post
from litestar.params import FromPath, FromQuery, JSONBody
from msgspec import Struct

from app.api.custody.settlement_link import OutsideAnswer
from app.api.request import ApiRequest, Before, Body, FileBody, Limit, Reason, Search
from app.service.actions.outside_balances import uploaded_balances
from clearing.settlement import queries
from clearing.settlement.answers import CancelInstruction, EnterAnswer, Heard, ResendInstruction, ReviewAnswer
from clearing.settlement.comparison import CompareBalances
from clearing.settlement.queries import AnswerView, ComparisonView, DifferenceView, InstructionView
from clearing.settlement.tables import InstructionState
from core.base.text import Text
from core.store.paging import PAGE_SIZE, Page, PageQuery

TAG = "Settlement"


class EnteredAnswer(OutsideAnswer, kw_only=True):
    grounds: str


class BalancesTable(Body):
    file: FileBody
    as_of: datetime | None = None
    decimal_mark: Literal[".", ","] | None = None


class ComparedTable(Struct):
    id: int
    differences: int
    warnings: list[Text]


@get("/settlements", summary="Instructions to the outside party")
async def instructions(
    request: ApiRequest,
    in_state: FromQuery[InstructionState | None] = None,
    search: Search = "",
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[InstructionView]:
    return await request.ask(queries.list_instructions, PageQuery(search, before, limit), in_state)


@get("/settlements/{instruction_id:int}", summary="An instruction and its legs")
async def instruction(request: ApiRequest, instruction_id: FromPath[int]) -> InstructionView:
    return await request.ask(queries.show_instruction, instruction_id)


@post(
    "/settlements/{instruction_id:int}/resend", summary="Send a rejected instruction again", status_code=204
)
async def resend(request: ApiRequest, instruction_id: FromPath[int]) -> None:
    await request.send_command(ResendInstruction(instruction_id))


@post("/settlements/{instruction_id:int}/cancel", summary="Cancel a rejected instruction", status_code=204)
async def cancel(request: ApiRequest, instruction_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(CancelInstruction(instruction_id, data.reason))


@get("/settlement-answers", summary="The outside party's answers, with those that were refused")
async def answers(
    request: ApiRequest,
    instruction: FromQuery[int | None] = None,
    to_review: FromQuery[bool] = False,
    before: Before = None,
    limit: Limit = PAGE_SIZE,
) -> Page[AnswerView]:
    return await request.ask(
        queries.list_answers, PageQuery("", before, limit), instruction, to_review=to_review
    )


@post("/settlement-answers", summary="Enter an answer that came by other means", status_code=200)
async def enter_answer(request: ApiRequest, data: JSONBody[EnteredAnswer]) -> Heard:
    return await request.send_command(EnterAnswer(data.said(), data.grounds))


@post(
    "/settlement-answers/{answer_id:int}/review",
    summary="Record findings on a refused answer",
    status_code=204,
)
async def review_answer(request: ApiRequest, answer_id: FromPath[int], data: JSONBody[Reason]) -> None:
    await request.send_command(ReviewAnswer(answer_id, data.reason))


@get("/settlement-comparisons", summary="Comparisons of outside balances with the ledger")
async def comparisons(
    request: ApiRequest, before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[ComparisonView]:
    return await request.ask(queries.list_comparisons, PageQuery("", before, limit))


@post("/settlement-comparisons", summary="Compare a table of outside balances with the ledger")
async def compare(request: ApiRequest, data: JSONBody[BalancesTable]) -> ComparedTable:
    balances = await uploaded_balances(request, data.file.content, data.decimal_mark)
    compared = await request.send_command(CompareBalances(balances, data.as_of))
    return ComparedTable(compared.id, compared.differences, balances.warnings)


@get("/settlement-comparisons/{comparison_id:int}/differences", summary="What a comparison found")
async def differences(
    request: ApiRequest, comparison_id: FromPath[int], before: Before = None, limit: Limit = PAGE_SIZE
) -> Page[DifferenceView]:
    return await request.ask(queries.list_differences, comparison_id, PageQuery("", before, limit))


ROUTES = (
    instructions,
    instruction,
    resend,
    cancel,
    answers,
    enter_answer,
    review_answer,
    comparisons,
    compare,
    differences,
)
