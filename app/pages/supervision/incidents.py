"""The failure log."""

from dataclasses import replace

from litestar import get
from litestar.params import FromPath

from app.pages import names
from app.pages.fields import Check, Choice, Field, Radio, Whole
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.trading.pickers import instrument_picker
from app.service.paths import path_of
from arbitration.incidents.handling import DeclareIncident, GiveTimeBack, Reach, ResolveIncident
from arbitration.incidents.queries import IncidentView, list_incidents, show_incident
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.members.admissions import open_markets

_SECTION, INCIDENT = (_("Failure log"), "/incidents"), "/incidents/{incident_id:int}"
_REACHES: dict[Reach, Text] = {
    Reach.NOTHING: _("Nothing"),
    Reach.INSTRUMENT: _("One instrument"),
    Reach.MARKET: _("One market"),
    Reach.EVERYTHING: _("All markets"),
}


def _state(one: IncidentView) -> tuple[Text, str]:
    return (_("Over"), "quiet") if one.ended_at else (_("Under way"), "bad")


_COLUMNS: list[Column[IncidentView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/incidents/{one.id}", style="tight"),
    Column(_("Began"), lambda one: one.began_at, style="tight"),
    Column(_("End"), lambda one: one.ended_at, style="tight"),
    Column(_("Event"), lambda one: one.description),
    Column(_("State"), lambda one: _state(one)[0], badge=lambda one: _state(one)[1]),
]
_WAITING: list[Column[str]] = [Column(_("Number"), number_of, link=path_of)]


@get("/incidents")
async def incidents(request: PageRequest) -> Reply:
    buttons = offered(request, (DeclareIncident, "/incidents/new"))
    listing = Listing(
        "failures",
        _SECTION[0],
        list_incidents,
        _COLUMNS,
        _("No failure has been logged."),
        buttons=buttons,
        searchable=False,
    )
    return await show_listing(request, listing)


@get(INCIDENT)
async def incident(request: PageRequest, incident_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_incident, incident_id), f"/incidents/{incident_id}"
    halted = view.instrument or "; ".join(
        request.reader.say(names.market_name(one)) for one in view.halted_markets
    )
    facts = [
        Fact(_("Began"), request.reader.moment(view.began_at, seconds=True)),
        Fact(_("Logged"), request.reader.moment(view.logged_at, seconds=True)),
        Fact(_("End"), view.ended_at and request.reader.moment(view.ended_at, seconds=True)),
        Fact(_("What is halted"), halted),
        Fact(_("What was done"), view.resolution),
        Fact(_("Working days given back"), view.days_given),
    ]
    giving = [(GiveTimeBack, f"{path}/give-time")] if view.waiting_deals else []
    waiting = [
        *(Subject.AUCTION.of(one) for one in view.waiting_auctions),
        *(Subject.DEAL.of(one) for one in view.waiting_deals),
    ]
    record = RecordPage(
        view.description,
        _SECTION,
        facts,
        number=view.number,
        state=_state(view),
        buttons=offered(request, *giving)
        if view.ended_at
        else offered(request, (ResolveIncident, f"{path}/resolve")),
        tables=[(_("Auctions and deals that lost time"), _WAITING, waiting)],
    )
    return await request.page(TEMPLATE, record=record)


@form_page("/incidents/new")
async def declare(request: PageRequest) -> Reply:
    request.expect(DeclareIncident)
    markets = {one: names.market_name(one) for one in await request.ask(open_markets)}
    fields = [
        Field("description", _("What has failed")),
        Whole("minutes_ago", _("Minutes since it began"), initial=0, half=True),
        Radio("halt", _("What is halted"), _REACHES, initial=Reach.NOTHING),
        Choice("market", _("Market"), markets, optional=True, half=True),
        replace(await instrument_picker(request), initial=None, optional=True, half=True),
        Check(
            "of_equipment",
            _("A server or a terminal has failed"),
            hint=_("The rulebook may allow a shorter halt for that."),
        ),
    ]
    form = Form(
        DeclareIncident.caption,
        fields,
        warning=_("All members and the regulator are told at once."),
        dangerous=True,
        back=_SECTION[1],
    )
    return await request.offer(
        form, lambda entries: DeclareIncident(**entries), RECORDED, lambda made: f"/incidents/{made.id}"
    )


@form_page(INCIDENT + "/resolve")
async def resolve(request: PageRequest, incident_id: FromPath[int]) -> Reply:
    request.expect(ResolveIncident)
    view = await request.ask(show_incident, incident_id)
    ending = (
        [Check("end_day", _("End the day's trading instead of resuming"))]
        if view.halted_markets and not view.instrument
        else []
    )
    form = Form(
        ResolveIncident.caption,
        [Field("resolution", _("What was done")), *ending],
        about=view.number,
        intro=view.description,
        back=f"/incidents/{incident_id}",
    )
    return await request.offer(form, lambda entries: ResolveIncident(incident_id, **entries), RECORDED)


@form_page(INCIDENT + "/give-time")
async def give_time(request: PageRequest, incident_id: FromPath[int]) -> Reply:
    request.expect(GiveTimeBack)
    view = await request.ask(show_incident, incident_id)
    days = Whole(
        "working_days",
        _("Working days given back"),
        initial=1,
        hint=_("They count from today. With 0, the due dates stand."),
    )
    form = Form(
        GiveTimeBack.caption,
        [days],
        about=view.number,
        facts=[(_("Deals"), len(view.waiting_deals))],
        back=f"/incidents/{incident_id}",
    )
    return await request.offer(form, lambda entries: GiveTimeBack(incident_id, **entries), RECORDED)


ROUTES = (incidents, incident, declare, resolve, give_time)
