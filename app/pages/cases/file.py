"""The list of a reader's cases, and one case's file."""

from functools import partial

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.http.reports import signed_now
from app.pages.cases import words
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply
from arbitration.disputes.queries import CaseLine, download_evidence, list_cases, show_case
from core.base.text import _
from reporting.decisions.awards import award_to_issue

_COLUMNS: list[Column[CaseLine]] = [
    Column(_("Case"), lambda one: one.number, link=lambda one: f"/cases/{one.id}", style="tight"),
    Column(_("Goods"), lambda one: one.goods),
    Column(_("Claimant"), lambda one: one.claimant),
    Column(_("Respondent"), lambda one: one.respondent),
    Column(_("State"), lambda one: words.STATES[one.state], badge=lambda one: words.tone_of(one.state)),
    Column(_("Deadline"), lambda one: one.due_at, style="tight"),
]


@get("/cases")
async def cases(request: PageRequest, show: FromQuery[str] = "all") -> Reply:
    listing = Listing(
        "cases",
        _("Disputes"),
        partial(list_cases, only_open=show == "open"),
        _COLUMNS,
        _("There are no disputes here."),
        intro=_("A dispute starts on its deal's page. Only the parties, the panel and the secretary see it."),
        tabs={"all": _("All"), "open": _("Under way")},
    )
    return await show_listing(request, listing)


@get("/cases/{case_id:int}")
async def case(request: PageRequest, case_id: FromPath[int]) -> Reply:
    return await request.page("cases/case.html", case=await request.ask(show_case, case_id), words=words)


@get("/cases/{case_id:int}/files/{file_id:int}")
async def evidence(request: PageRequest, case_id: FromPath[int], file_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(download_evidence, case_id, file_id))


@get("/cases/{case_id:int}/decision.pdf")
async def decision(request: PageRequest, case_id: FromPath[int]) -> Reply:
    return await signed_now(request, await request.ask(award_to_issue, case_id))


ROUTES = (cases, case, evidence, decision)
