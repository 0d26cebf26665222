"""Instructions to the outside depository or bank, and its answers."""

from litestar import get
from litestar.params import FromPath

from app.pages.custody import words
from app.pages.fields import Field, Paragraph, Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage
from app.pages.request import PageRequest, Reply, form_page
from app.service.paths import path_of
from clearing.assets import is_money
from clearing.settlement import queries
from clearing.settlement.answers import CancelInstruction, EnterAnswer, ResendInstruction, ReviewAnswer, Said
from clearing.settlement.instructions import is_linked
from clearing.settlement.queries import AnswerView, InstructionView, LegView
from clearing.settlement.tables import InstructionState, Verdict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.store.paging import PageQuery

_SECTION = (_("Settlement instructions"), "/settlements")
_ANSWERS_SECTION = (_("Answers to instructions"), "/settlement-answers")
_INSTRUCTIONS: list[Column[InstructionView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/settlements/{one.id}", style="tight"),
    Column(_("Date and time"), lambda one: one.created_at, style="tight"),
    Column(_("About"), lambda one: number_of(one.subject), link=lambda one: path_of(one.subject)),
    Column(_("Attempt"), lambda one: one.attempt, style="figure"),
    Column(_("Outside reference"), lambda one: one.reference),
    Column(
        _("State"),
        lambda one: words.INSTRUCTIONS[one.state][0],
        badge=lambda one: words.INSTRUCTIONS[one.state][1],
    ),
    Column(_("Not delivered"), lambda one: one.failure, style="beneath"),
]
_LEGS: list[Column[LegView]] = [
    Column(_("From the account"), lambda one: one.from_account),
    Column(_("To the account"), lambda one: one.to_account),
    Column(
        _("Asset"),
        lambda one: number_of(one.asset) or one.asset,
        link=lambda one: None if is_money(one.asset) else path_of(one.asset),
    ),
    Column(_("Amount"), lambda one: one.amount, style="figure"),
]
_ANSWERS: list[Column[AnswerView]] = [
    Column(_("Date and time"), lambda one: one.at, link=lambda one: f"/settlement-answers/{one.id}"),
    Column(_("Instruction"), lambda one: number_of(Subject.SETTLEMENT.of(one.instruction_id)), style="tight"),
    Column(_("Attempt"), lambda one: one.attempt, style="figure"),
    Column(_("Result"), lambda one: words.RESULTS[one.settled]),
    Column(
        _("State"),
        lambda one: words.VERDICTS[one.verdict][0],
        badge=lambda one: words.VERDICTS[one.verdict][1],
    ),
    Column(_("Findings"), lambda one: one.review, style="beneath"),
]


@get("/settlements")
async def instructions(request: PageRequest) -> Reply:
    linked = _("Deals settle only when the outside depository or bank confirms them.")
    alone = _("No outside depository or bank is linked, so deals settle at once in the exchange's ledger.")
    listing = Listing(
        "settlements",
        _SECTION[0],
        queries.list_instructions,
        _INSTRUCTIONS,
        _("There are no instructions here."),
        intro=linked if await request.ask(is_linked) else alone,
        buttons=[(_("Comparisons of balances"), "/settlement-comparisons"), _ANSWERS_SECTION],
    )
    return await show_listing(request, listing)


@get("/settlements/{instruction_id:int}")
async def instruction(request: PageRequest, instruction_id: FromPath[int]) -> Reply:
    view, path = await request.ask(queries.show_instruction, instruction_id), f"/settlements/{instruction_id}"
    buttons = {
        InstructionState.SENT: [(_("Enter an answer"), f"{path}/attempts/{view.attempt}/answer")],
        InstructionState.REJECTED: [
            (_("Send the instruction again"), f"{path}/resend"),
            *([] if view.is_final else [(_("Cancel the instruction"), f"{path}/cancel")]),
        ],
    }
    facts = [
        Fact(_("About"), number_of(view.subject), path_of(view.subject)),
        Fact(_("Date and time"), view.created_at),
        Fact(_("Attempt"), view.attempt),
        Fact(_("Taken by the outside party"), view.delivered_at),
        Fact(_("Not delivered"), view.failure),
        Fact(_("Outside reference"), view.reference),
        Fact(_("Reason"), view.reason),
    ]
    heard = await request.ask(queries.list_answers, PageQuery(), instruction_id)
    record = RecordPage(
        view.number,
        _SECTION,
        facts,
        state=words.INSTRUCTIONS[view.state],
        buttons=buttons.get(view.state, []) if request.may(EnterAnswer) else [],
        tables=[(_("Transfers"), _LEGS, view.legs), (_ANSWERS_SECTION[0], _ANSWERS, heard.items)],
    )
    return await request.page(TEMPLATE, record=record)


async def _form(visit: PageRequest, instruction_id: int, title: Text, intro: Text, *fields: Field) -> Form:
    view = await visit.ask(queries.show_instruction, instruction_id)
    about = f"{view.number} · {number_of(view.subject)}"
    return Form(title, fields, about=about, intro=intro, back=f"/settlements/{instruction_id}")


@form_page("/settlements/{instruction_id:int}/attempts/{attempt:int}/answer")
async def enter(request: PageRequest, instruction_id: FromPath[int], attempt: FromPath[int]) -> Reply:
    request.expect(EnterAnswer)
    fields = (
        Radio("settled", _("Result"), words.RESULTS),
        Field("reference", _("Outside reference"), optional=True),
        Paragraph("grounds", _("How the answer came")),
    )

    def command(entries: Entries) -> EnterAnswer:
        return EnterAnswer(
            Said(instruction_id, attempt, entries["settled"], entries["reference"]), entries["grounds"]
        )

    intro = _("It counts as the outside party's own word, and cannot be taken back.")
    form = await _form(request, instruction_id, _("Enter an answer"), intro, *fields)
    return await request.offer(form, command, _("The decision is recorded."))


@form_page("/settlements/{instruction_id:int}/resend")
async def resend(request: PageRequest, instruction_id: FromPath[int]) -> Reply:
    request.expect(ResendInstruction)
    intro = _("The same transfers are sent as a new attempt.")
    form = await _form(request, instruction_id, _("Send the instruction again"), intro)
    return await request.offer(
        form, lambda _entries: ResendInstruction(instruction_id), _("The decision is recorded.")
    )


@form_page("/settlements/{instruction_id:int}/cancel")
async def cancel(request: PageRequest, instruction_id: FromPath[int]) -> Reply:
    request.expect(CancelInstruction)
    intro = _("Nothing moves: what is held for it stays with its owners.")
    form = await _form(
        request, instruction_id, _("Cancel the instruction"), intro, Paragraph("reason", _("Reason"))
    )
    return await request.offer(
        form, lambda entries: CancelInstruction(instruction_id, **entries), _("The decision is recorded.")
    )


@get("/settlement-answers")
async def answers(request: PageRequest) -> Reply:
    empty = _("The outside party has sent no answers.")
    return await show_listing(
        request, Listing("answers", _ANSWERS_SECTION[0], queries.list_answers, _ANSWERS, empty)
    )


@get("/settlement-answers/{answer_id:int}")
async def answer(request: PageRequest, answer_id: FromPath[int]) -> Reply:
    view = await request.ask(queries.show_answer, answer_id)
    subject = Subject.SETTLEMENT.of(view.instruction_id)
    is_open = view.verdict is not Verdict.APPLIED and not view.review
    facts = [
        Fact(_("Date and time"), view.at),
        Fact(
            _("Instruction"),
            number_of(subject),
            None if view.verdict is Verdict.UNKNOWN else path_of(subject),
        ),
        Fact(_("Attempt"), view.attempt),
        Fact(_("Result"), words.RESULTS[view.settled]),
        Fact(_("Outside reference"), view.reference),
        Fact(_("Reason"), view.reason),
        Fact(_("How the answer came"), view.grounds),
        Fact(_("Findings"), view.review),
    ]
    button = (_("Record the findings"), f"/settlement-answers/{answer_id}/review")
    record = RecordPage(
        _("Answer to an instruction"),
        _ANSWERS_SECTION,
        facts,
        state=words.VERDICTS[view.verdict],
        note=_("This answer changed nothing. Ask the outside party what it has really moved.")
        if is_open
        else None,
        buttons=[button] if is_open and request.may(ReviewAnswer) else [],
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/settlement-answers/{answer_id:int}/review")
async def review(request: PageRequest, answer_id: FromPath[int]) -> Reply:
    request.expect(ReviewAnswer)
    about = number_of(
        Subject.SETTLEMENT.of((await request.ask(queries.show_answer, answer_id)).instruction_id)
    )
    fields = [Paragraph("reason", _("Findings"))]
    form = Form(_("Record the findings"), fields, about=about, back=f"/settlement-answers/{answer_id}")
    return await request.offer(
        form, lambda entries: ReviewAnswer(answer_id, **entries), _("The decision is recorded.")
    )


ROUTES = (instructions, instruction, enter, resend, cancel, answers, answer, review)
