"""Surveillance alerts."""

from functools import partial

from litestar import get
from litestar.params import FromPath, FromQuery

from app.pages import names
from app.pages.fields import Choice, Field, Paragraph
from app.pages.forms import RECORDED, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.record import TEMPLATE, Fact, RecordPage, offered
from app.pages.request import PageRequest, Reply, form_page
from app.service.paths import path_of
from arbitration.surveillance.alerts import CloseAlert, EscalateAlert
from arbitration.surveillance.queries import AlertView, EvidenceView, list_alerts, show_alert
from arbitration.surveillance.tables import Pattern, State
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.members.parties import PartyView

_SECTION, ALERT = (_("Alerts"), "/alerts"), "/alerts/{alert_id:int}"
PATTERNS: dict[Pattern, Text] = {
    Pattern.WASH_TRADES: _("Deals between related accounts"),
    Pattern.QUICK_CANCELS: _("Large orders quickly cancelled"),
    Pattern.MOVED_CLOSE: _("The price moved at the close"),
    Pattern.ROTATION: _("Suppliers who win in turn"),
    Pattern.SHARED_ADDRESS: _("Bids from one address"),
    Pattern.LARGE_SUM: _("Sums over the threshold"),
}
_STATES: dict[State, tuple[Text, str]] = {
    State.OPEN: (_("Awaiting a decision"), "warn"),
    State.CLOSED: (_("Looked into and closed"), "quiet"),
    State.ESCALATED: (_("Escalated"), "bad"),
}
_COLUMNS: list[Column[AlertView]] = [
    Column(_("Number"), lambda one: one.number, style="tight"),
    Column(_("Date"), lambda one: one.day, style="tight"),
    Column(_("Pattern"), lambda one: PATTERNS[one.pattern], link=lambda one: f"/alerts/{one.id}"),
    Column(_("About"), lambda one: one.about, style="tight"),
    Column(_("Accounts"), lambda one: ", ".join(party.account for party in one.parties)),
    Column(_("State"), lambda one: _STATES[one.state][0], badge=lambda one: _STATES[one.state][1]),
]
_PARTIES: list[Column[PartyView]] = [
    Column(_("Account"), lambda one: one.account, style="tight"),
    Column(_("Holder"), lambda one: one.name),
    Column(_("Member"), lambda one: one.member_name),
    Column(_("Tax number"), lambda one: one.tax_id, style="tight"),
    Column(_("Address"), lambda one: one.address),
    Column(_("Bank account"), lambda one: one.iban, style="tight"),
]


def _evidence_columns(request: PageRequest) -> list[Column[EvidenceView]]:
    def link(one: EvidenceView) -> str | None:
        return (
            path_of(one.subject)
            if request.actor.is_staff and not one.subject.startswith(Subject.TRANSFER.prefix)
            else None
        )

    return [
        Column(_("Date and time"), lambda one: request.reader.moment(one.at, seconds=True), style="tight"),
        Column(_("About"), lambda one: number_of(one.subject), link=link, style="tight"),
        Column(_("Event"), lambda one: one.text),
    ]


@get("/alerts")
async def alerts(request: PageRequest, show: FromQuery[str] = "open") -> Reply:
    listing = Listing(
        "alerts",
        _SECTION[0],
        partial(list_alerts, only_open=show == "open"),
        _COLUMNS,
        _("There are no alerts here."),
        intro=_("Each day is looked over after midnight. An alert is a reason to look, not a finding."),
        tabs={"open": _("Awaiting a decision"), "all": _("All")},
    )
    return await show_listing(request, listing)


@get(ALERT)
async def alert(request: PageRequest, alert_id: FromPath[int]) -> Reply:
    view, path = await request.ask(show_alert, alert_id), f"/alerts/{alert_id}"
    proceeding = Subject.PROCEEDING.of(view.proceeding_id)
    facts = [
        Fact(_("Date"), view.day),
        Fact(_("Market"), names.market_name(view.market)),
        Fact(_("About"), view.about),
        Fact(_("Decision"), view.note),
        Fact(_("Charge"), view.proceeding_id and number_of(proceeding), path_of(proceeding)),
    ]
    deciding = offered(request, (CloseAlert, f"{path}/close"), (EscalateAlert, f"{path}/escalate"))
    record = RecordPage(
        PATTERNS[view.pattern],
        _SECTION,
        facts,
        number=view.number,
        state=_STATES[view.state],
        note=view.summary,
        buttons=deciding if view.state is State.OPEN else [],
        tables=[
            (_("Accounts"), _PARTIES, view.parties),
            (_("Evidence"), _evidence_columns(request), view.evidence),
        ],
    )
    return await request.page(TEMPLATE, record=record)


def _form(view: AlertView, title: Text, *more: Field) -> Form:
    fields = [Paragraph("note", _("What you have found")), *more]
    return Form(
        title, fields, about=f"{view.number} · {view.about}", intro=view.summary, back=f"/alerts/{view.id}"
    )


@form_page(ALERT + "/close")
async def close(request: PageRequest, alert_id: FromPath[int]) -> Reply:
    request.expect(CloseAlert)
    form = _form(await request.ask(show_alert, alert_id), CloseAlert.caption)
    return await request.offer(form, lambda entries: CloseAlert(alert_id, **entries), RECORDED)


@form_page(ALERT + "/escalate")
async def escalate(request: PageRequest, alert_id: FromPath[int]) -> Reply:
    request.expect(EscalateAlert)
    view = await request.ask(show_alert, alert_id)
    hint = _("The regulator is told in any case. A member that you choose gets your words as a charge.")
    members = {one.member: one.member_name for one in view.parties}
    form = _form(
        view, EscalateAlert.caption, Choice("member", _("Member"), members, hint=hint, optional=True)
    )
    return await request.offer(form, lambda entries: EscalateAlert(alert_id, **entries), RECORDED)


ROUTES = (alerts, alert, close, escalate)
