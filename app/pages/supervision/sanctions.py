"""Disciplinary proceedings."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages import names
from app.pages.fields import Field, Files, Number, Paragraph, Radio, Whole
from app.pages.forms import RECORDED, Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.pickers import member_picker
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import market_picker
from app.service.limits import LARGEST_UPLOAD_BYTES
from arbitration.sanctions import proceedings as steps
from arbitration.sanctions.queries import (
    STATE_NAMES,
    DecisionView,
    ProceedingView,
    StepView,
    download_step_paper,
    list_proceedings,
    show_proceeding,
)
from arbitration.sanctions.tables import Kind, State
from core.base.refusal import not_found
from core.base.text import Text, _
from reporting.decisions.sanctions import sanction_to_issue

_SECTION, PROCEEDING = (_("Sanctions"), "/proceedings"), "/proceedings/{proceeding_id:int}"
_KINDS: dict[Kind, Text] = {
    Kind.WARNING: _("Warning"),
    Kind.SUSPENSION: _("Suspension from this market"),
    Kind.BAR: _("A bar from all markets"),
    Kind.REMOVAL: _("Removal from the membership"),
    Kind.FINE: _("Fine"),
}
_TONES = {State.IMPOSED: "bad", State.FINAL: "bad", State.DROPPED: "quiet", State.QUASHED: "quiet"}
_COLUMNS: list[Column[ProceedingView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/proceedings/{one.id}", style="tight"),
    Column(_("Member"), lambda one: one.name),
    Column(_("Notice given"), lambda one: one.at, style="tight"),
    Column(_("Sanction"), lambda one: one.sanction),
    Column(_("State"), lambda one: STATE_NAMES[one.state], badge=lambda one: _TONES.get(one.state, "info")),
    Column(_("Deadline"), lambda one: one.due_at, style="tight"),
]
_DECISIONS: list[Column[DecisionView]] = [
    Column(
        _("Document"),
        lambda one: _("Decision on an appeal") if one.quashes else _("Decision on a sanction"),
        link=lambda one: f"/sanction-decisions/{one.id}/decision.pdf",
    ),
    Column(_("Date and time"), lambda one: one.at, style="tight"),
    Column(
        _("The regulator is told"),
        lambda one: one.reported_at or _("before {moment}", moment=one.report_due_at),
    ),
]
_PAPER, _REASON = Files("paper", _("Evidence"), many=False, optional=True), Paragraph("text", _("Reasons"), 5)
_PLEA = (Paragraph("text", _("Statement"), 8), _PAPER)
_SANCTION = (
    Radio("kind", _("Sanction"), _KINDS),
    Whole("days", _("Days of suspension"), optional=True, half=True),
    Whole("months", _("Months of a bar"), hint=_("If empty, the bar is for good."), optional=True, half=True),
    Number("fine", _("Fine"), optional=True, half=True),
    Paragraph("reasons", _("Reasons"), 5),
)
_APPEAL = (
    Radio(
        "quashed", _("Decision"), {False: _("The appeal is dismissed."), True: _("The sanction is quashed.")}
    ),
    _REASON,
)
_STEPS: dict[str, tuple[Any, tuple[State, ...], Sequence[Field]]] = {
    "answer": (steps.AnswerCharge, (State.NOTICE,), _PLEA),
    "impose": (steps.ImposeSanction, (State.DECIDING,), _SANCTION),
    "appeal": (steps.AppealSanction, (State.IMPOSED,), _PLEA),
    "decide": (steps.DecideAppeal, (State.APPEALED,), _APPEAL),
    "drop": (steps.DropCharge, (State.NOTICE, State.DECIDING), (_REASON,)),
}
"""By the last word of the address: the command, when it is offered, and its form."""


def _with_one_paper(entries: Entries) -> Entries:
    return entries | ({"paper": next(iter(entries["paper"]), None)} if "paper" in entries else {})


@get("/proceedings")
async def proceedings(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    listing = Listing(
        "sanctions",
        _SECTION[0],
        partial(list_proceedings, only_open=show == "open"),
        _COLUMNS,
        _("There are no charges here."),
        buttons=offered(request, (steps.OpenProceeding, "/proceedings/new")),
        tabs={"all": _("All"), "open": _("Under way")},
    )
    return await show_listing(request, listing)


@get(PROCEEDING)
async def proceeding(request: PageRequest, proceeding_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_proceeding, proceeding_id), f"/proceedings/{proceeding_id}"
    facts = [
        Fact(_("Market"), names.market_name(view.market)),
        Fact(_("Charge"), view.charge),
        Fact(_("Sanction"), view.sanction),
        Fact(_("Deadline"), view.due_at),
    ]
    timeline: list[Column[StepView]] = [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Event"), lambda one: one.title),
        Column(_("Evidence"), lambda one: one.paper, link=lambda one: f"{path}/papers/{one.id}"),
        Column(_("Statement"), lambda one: one.text, style="beneath"),
    ]
    buttons = offered(
        request,
        *(
            (command, f"{path}/{word}")
            for word, (command, states, _fields) in _STEPS.items()
            if view.state in states
        ),
        *((steps.MarkReported, f"{path}/reported/{one.id}") for one in view.decisions if not one.reported_at),
    )
    record = RecordPage(
        view.name,
        _SECTION,
        facts,
        number=view.number,
        state=(STATE_NAMES[view.state], _TONES.get(view.state, "info")),
        buttons=buttons,
        tables=[(_("Timeline"), timeline, view.steps), (_("Decisions"), _DECISIONS, view.decisions)],
    )
    return await request.page(TEMPLATE, record=record)


@get(PROCEEDING + "/papers/{step_id:int}")
async def paper(request: PageRequest, proceeding_id: FromPath[int], step_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_step_paper, proceeding_id, step_id))


@get("/sanction-decisions/{decision_id:int}/decision.pdf")
async def decision(request: PageRequest, decision_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(sanction_to_issue, decision_id))


@form_page("/proceedings/new", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def charge(request: PageRequest) -> Reply:
    request.expect(steps.OpenProceeding)
    fields = [
        await member_picker(request),
        *await market_picker(request),
        Paragraph("charge", _("Charge"), 5),
        _PAPER,
    ]
    return await request.offer(
        Form(steps.OpenProceeding.caption, fields, back=_SECTION[1], prefilled_by_link=True),
        lambda entries: steps.OpenProceeding(**_with_one_paper(entries)),
        RECORDED,
        lambda made: f"/proceedings/{made.id}",
    )


@form_page(PROCEEDING + "/{word:str}", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def take_step(request: PageRequest, proceeding_id: FromPath[int], word: FromPath[str]) -> Reply:
    if word not in _STEPS:
        raise not_found()
    (command, _states, fields), view = _STEPS[word], await request.ask(show_proceeding, proceeding_id)
    request.expect(command)
    form = Form(
        command.caption,
        fields,
        about=f"{view.number} · {view.name}",
        facts=[(_("Charge"), view.charge)],
        dangerous=command is steps.ImposeSanction,
        back=f"/proceedings/{proceeding_id}",
    )
    return await request.offer(
        form, lambda entries: command(proceeding_id, **_with_one_paper(entries)), RECORDED
    )


@form_page(PROCEEDING + "/reported/{decision_id:int}")
async def reported(request: PageRequest, proceeding_id: FromPath[int], decision_id: FromPath[int]) -> Reply:
    request.expect(steps.MarkReported)
    view = await request.ask(show_proceeding, proceeding_id)
    intro = _("Do this once you have handed the signed decision to the regulator yourself.")
    form = Form(
        steps.MarkReported.caption,
        about=f"{view.number} · {view.name}",
        intro=intro,
        back=f"/proceedings/{proceeding_id}",
    )
    return await request.offer(form, lambda _entries: steps.MarkReported(decision_id), RECORDED)


ROUTES = (proceedings, proceeding, paper, decision, charge, take_step, reported)
