"""Searching the journal."""

from functools import partial

import msgspec
from litestar import get
from litestar.params import FromPath, FromQuery

from app.pages.listing import Column, Listing, show_listing
from app.pages.record import Fact, RecordPage
from app.pages.request import PageRequest, Reply
from core.base.dates import parse_day
from core.base.text import Text, _
from core.reference.journal_queries import JournalDetail, search_journal, show_entry

_SECTION = (_("Journal"), "/journal")


def _sender(entry: JournalDetail) -> Text | str:
    return entry.user or _("The exchange")


def _state(entry: JournalDetail) -> tuple[Text, str]:
    return (_("Refused"), "bad") if entry.refused else (_("Accepted"), "good")


@get("/journal")
async def journal(request: PageRequest, show: FromQuery[str] = "all", day: FromQuery[str] = "") -> Reply:
    chosen = parse_day(day) if day.strip() else None
    columns: list[Column[JournalDetail]] = [
        Column(_("Number"), lambda one: str(one.id), link=lambda one: f"/journal/{one.id}", style="figure"),
        Column(_("Date and time"), lambda one: request.reader.moment(one.at, seconds=True), style="tight"),
        Column(_("User"), _sender),
        Column(_("Action"), lambda one: one.caption),
        Column(_("Command"), lambda one: one.command),
        Column(_("Status"), lambda one: _state(one)[0], badge=lambda one: _state(one)[1]),
    ]
    listing = Listing(
        "journal",
        _SECTION[0],
        partial(search_journal, day=chosen, only_refused=show == "refused"),
        columns,
        _("Nothing matches this search."),
        intro=_(
            "Every command, in order. Search by its number, its name, a login, or any word or code in it."
        ),
        tabs={"all": _("All"), "refused": _("Refusals")},
    )
    return await show_listing(request, listing, "journal.html", day=chosen)


@get("/journal/{seq:int}")
async def entry(request: PageRequest, seq: FromPath[int]) -> Reply:
    view = await request.ask(show_entry, seq)
    facts = [
        Fact(_("Date and time"), request.reader.moment(view.at, seconds=True)),
        Fact(_("User"), _sender(view)),
        Fact(_("Command"), view.command),
        Fact(_("Hash"), view.hash),
    ]
    note = _("What it says is confidential.") if view.content is None else None
    record = RecordPage(
        view.caption or view.command, _SECTION, facts, number=f"№ {view.id}", state=_state(view), note=note
    )
    parts = {_("Content"): view.content, _("Outcome"): view.outcome}
    told = {title: msgspec.json.format(text) for title, text in parts.items() if text and text != "null"}
    return await request.page("journal_entry.html", record=record, told=told)


ROUTES = (journal, entry)
