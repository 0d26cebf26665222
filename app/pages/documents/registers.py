"""Closed sessions: a member's summaries, and the registrar's registers."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath

from app.http.reports import signed_now
from app.pages import names
from app.pages.deal_columns import NAMED_DEAL_COLUMNS
from app.pages.fields import Radio
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.profile import YOUR_PASSWORD
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import Task
from app.service.actions.signing import sign_register
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.store.paging import PageQuery
from reporting.registers.session_registers import (
    ClosedSession,
    SignRegister,
    list_closed_sessions,
    list_register,
    register_to_issue,
    show_closed_session,
)
from reporting.registers.summaries import ChooseReports, summary_to_issue, takes_summary

_ON_THE_DESK = 3
_CHOICES = {False: _("A report on each deal"), True: _("One summary for the session")}
_COLUMNS: list[Column[ClosedSession]] = [
    Column(_("Session"), lambda one: one.number, style="tight"),
    Column(_("Market"), lambda one: names.market_name(one.market)),
    Column(_("Opening"), lambda one: one.opens_at, style="tight"),
    Column(_("Closing"), lambda one: one.closes_at, style="tight"),
]
_SUMMARY: Column[ClosedSession] = Column(
    _("Summary report on exchange deals"),
    lambda _one: "PDF",
    link=lambda one: f"/registers/{one.id}/summary.pdf",
    exported=False,
)
_REGISTER: Column[ClosedSession] = Column(
    _("Register of exchange deals"),
    lambda one: _("Signed") if one.register_signed_at else _("Awaits the registrar"),
    link=lambda one: f"/registers/{one.id}",
)


@get("/registers")
async def sessions(request: PageRequest) -> Reply:
    is_staff = request.actor.is_staff
    choice = None if is_staff else _CHOICES[await request.ask(takes_summary)]
    listing = Listing(
        "closed-sessions",
        _("Closed sessions"),
        list_closed_sessions,
        [*_COLUMNS, _REGISTER if is_staff else _SUMMARY],
        _("No session has closed yet."),
        intro=choice and _("Issued when a session closes: {choice}.", choice=choice),
        buttons=[(_("Choose the reports"), "/registers/choice")] if request.may(ChooseReports) else [],
        searchable=False,
    )
    return await show_listing(request, listing)


@form_page("/registers/choice")
async def choose(request: PageRequest) -> Reply:
    request.expect(ChooseReports)
    hint = _("For deals in the order book. The other kind can still be had on request.")
    field = Radio(
        "summary", _("Signed reports"), _CHOICES, initial=await request.ask(takes_summary), hint=hint
    )
    form = Form(_("Choose the reports"), [field], submit=_("Save"), back="/registers")
    return await request.offer(form, lambda entries: ChooseReports(**entries), _("The choice is saved."))


@get("/registers/{session_id:int}/summary.pdf")
async def summary(request: PageRequest, session_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(summary_to_issue, session_id))


@get("/registers/{session_id:int}")
async def register(request: PageRequest, session_id: FromPath[int]) -> Reply:
    session, here = await request.ask(show_closed_session, session_id), f"/registers/{session_id}"
    signing = [(_("Sign the register"), f"{here}/sign")] if request.may(SignRegister) else []
    listing = Listing(
        f"{session.number}-register",
        _("Register of exchange deals"),
        lambda context, browse: list_register(context, session_id, browse),
        NAMED_DEAL_COLUMNS,
        _("There were no deals in this period."),
        intro=_("The session of {day}, and other deals since the session before it.", day=session.day),
        buttons=[(_("Signed PDF"), f"{here}/register.pdf")] if session.register_signed_at else signing,
    )
    return await show_listing(request, listing)


@form_page("/registers/{session_id:int}/sign")
async def sign(request: PageRequest, session_id: FromPath[int]) -> Reply:
    request.expect(SignRegister)
    session = await request.ask(show_closed_session, session_id)
    facts: list[tuple[Text, Value]] = [
        (_("Session"), session.number),
        (_("Market"), names.market_name(session.market)),
        (_("Date"), session.day),
    ]
    form = Form(_("Sign the register"), [YOUR_PASSWORD], facts=facts, back=f"/registers/{session_id}")

    async def act(entries: Entries) -> Reply:
        await sign_register(request, session_id, entries["password"])
        return request.go(form.back, _("The register is signed."))

    return await request.handle(form, act)


@get("/registers/{session_id:int}/register.pdf")
async def file(request: PageRequest, session_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(register_to_issue, session_id))


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in SignRegister.roles:
        for one in list_closed_sessions(context, PageQuery(limit=_ON_THE_DESK), only_unsigned=True).items:
            page = f"/registers/{one.id}"
            detail = _("{market}, {day}", market=names.market_name(one.market), day=one.day)
            yield Task(_("Register of exchange deals"), detail, page, _("Sign the register"), page, None)


ROUTES = (sessions, choose, summary, register, sign, file)
