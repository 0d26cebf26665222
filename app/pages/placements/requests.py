"""Requests for placements, and the operator's answers."""

from collections.abc import Iterator
from datetime import date

from litestar import get
from litestar.params import FromPath

from app.pages import trade_names
from app.pages.fields import Day, Field
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.placements import words
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from auctions.placement.requests import (
    ClosePlacementRequest,
    GrantPlacementRequest,
    PlacementRequestView,
    RequestPlacement,
    list_placement_requests,
    show_placement_request,
)
from auctions.placement.terms import PlacementTerms, earliest_day
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.securities.queries import show_security
from core.store.paging import PageQuery

REQUEST = "/placement-requests/{request_id:int}"
_SECTION = (_("Requests for placements"), "/placement-requests")


def _state(view: PlacementRequestView) -> tuple[Text, str]:
    if view.waits:
        return _("Awaits review"), "info"
    return (_("Announced"), "good") if view.placement_id else (_("Closed"), "quiet")


_COLUMNS: list[Column[PlacementRequestView]] = [
    Column(
        _("Number"), lambda one: one.number, link=lambda one: f"/placement-requests/{one.id}", style="tight"
    ),
    Column(_("Initiator"), lambda one: one.initiator),
    Column(_("Security"), lambda one: one.terms.security, style="tight"),
    Column(_("Volume"), lambda one: one.terms.volume, style="figure"),
    Column(_("Date"), lambda one: one.terms.day, style="tight"),
    Column(_("Status"), lambda one: _state(one)[0], badge=lambda one: _state(one)[1]),
]


@get("/placement-requests")
async def requests(request: PageRequest) -> Reply:
    listing = Listing(
        "placement-requests",
        _SECTION[0],
        list_placement_requests,
        _COLUMNS,
        _("There are no requests yet."),
        buttons=offered(request, (RequestPlacement, "/placements/new")),
        searchable=False,
    )
    return await show_listing(request, listing)


def _facts(view: PlacementRequestView) -> list[Fact]:
    terms = view.terms
    chosen = {
        _("All pay the cut-off"): terms.uniform,
        _("Non-competitive bids pay the cut-off, not the average"): terms.quota_pays_cut_off,
        _("The initiator leaves the decision to the exchange"): terms.delegated,
    }
    return [
        Fact(_("Initiator"), view.initiator),
        Fact(_("Security"), terms.security, f"/securities/{terms.security}"),
        Fact(_("Side"), trade_names.SIDES[terms.side]),
        Fact(_("Term of the REPO, days"), terms.repo_days),
        Fact(_("Volume"), terms.volume),
        Fact(_("Lot"), terms.lot),
        Fact(_("Non-competitive quota"), terms.quota or None),
        Fact(_("Lowest bid allowed"), terms.lowest_price),
        Fact(_("Highest bid allowed"), terms.highest_price),
        *(Fact(label, _("Yes")) for label, is_chosen in chosen.items() if is_chosen),
        Fact(_("Bidders see"), words.DISCLOSURES[terms.disclosure]),
        Fact(_("Open only to"), ", ".join(terms.members)),
        Fact(_("Date"), terms.day),
        Fact(_("Bidding"), f"{terms.opens:%H:%M}–{terms.closes:%H:%M}"),
        Fact(_("Decision by"), f"{terms.decision_by:%H:%M}" if terms.decision_by else None),
        Fact(_("Date of settlement"), terms.settles_on),
        Fact(_("Reason"), view.closed_because),
    ]


@get(REQUEST)
async def one_request(request: PageRequest, request_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_placement_request, request_id), f"/placement-requests/{request_id}"
    answers = offered(
        request, (GrantPlacementRequest, f"{path}/grant"), (ClosePlacementRequest, f"{path}/close")
    )
    announced = [(_("Auction"), f"/placements/{view.placement_id}")] if view.placement_id else []
    record = RecordPage(
        view.terms.security,
        _SECTION,
        _facts(view),
        number=view.number,
        state=_state(view),
        buttons=answers if view.waits else announced,
    )
    return await request.page(TEMPLATE, record=record)


def _earliest(context: Context, terms: PlacementTerms) -> date:
    rulebook = context.reference.in_force(show_security(context, terms.security).market, context.today).rules
    return earliest_day(context, rulebook, terms.repo_days is not None, terms.told_on)


@form_page(REQUEST + "/grant")
async def grant(request: PageRequest, request_id: FromPath[int]) -> Reply:
    request.expect(GrantPlacementRequest)
    view = await request.ask(show_placement_request, request_id)
    terms, earliest = view.terms, await request.ask(_earliest, view.terms)
    day, hint = max(terms.day, earliest), _("The earliest lawful date is {day}.", day=earliest)
    fields = [Day("day", _("Date"), earliest, initial=day, hint=hint, half=True)]
    if terms.settles_on:
        fields.append(
            Day("settles_on", _("Date of settlement"), initial=max(terms.settles_on, day), half=True)
        )
    return await request.offer(
        Form(
            _("Announce the auction"),
            fields,
            about=f"{view.number} · {terms.security}",
            back=f"/placement-requests/{request_id}",
        ),
        lambda entries: GrantPlacementRequest(request_id, **entries),
        _("The auction is announced."),
        lambda made: f"/placements/{made.id}",
    )


@form_page(REQUEST + "/close")
async def close(request: PageRequest, request_id: FromPath[int]) -> Reply:
    request.expect(ClosePlacementRequest)
    view = await request.ask(show_placement_request, request_id)
    form = Form(
        _("Close the request"),
        [Field("reason", _("Reason"))],
        about=view.number,
        dangerous=True,
        back=f"/placement-requests/{request_id}",
    )
    return await request.offer(form, lambda entries: ClosePlacementRequest(request_id, **entries), RECORDED)


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in GrantPlacementRequest.roles:
        for one in list_placement_requests(context, PageQuery(limit=MOST_OF_A_KIND), only_waiting=True).items:
            page = f"/placement-requests/{one.id}"
            yield Task(
                f"{one.number} · {one.terms.security}",
                one.initiator,
                page,
                _("Review the request"),
                page,
                None,
            )


ROUTES = (requests, one_request, grant, close)
