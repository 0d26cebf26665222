"""The filing calendar, and each report from its preview to its receipt."""

from collections.abc import Iterator

from litestar import get
from litestar.params import FromPath, FromQuery

from app.http.downloads import attachment
from app.pages.deal_columns import NAMED_DEAL_COLUMNS
from app.pages.fields import Day, Field, Files
from app.pages.forms import Entries, Form
from app.pages.listing import Column, Listing, show_listing
from app.pages.request import PageRequest, Reply, form_page
from app.pages.task import MOST_OF_A_KIND, Task
from app.pages.trading.pickers import market_picker
from app.service.limits import LARGEST_UPLOAD_BYTES
from core.base.text import Text, _, joined
from core.reference.context import Context
from core.reference.rulebooks.names import market_name
from core.store.paging import PageQuery
from reporting.regulator import queries
from reporting.regulator.annexes import ANNEX_NAMES
from reporting.regulator.filing import ApproveReport, MarkFiled, PrepareReport
from reporting.regulator.form import FormKind, annexes_in, download_form
from reporting.regulator.queries import ComingReport, ReportView
from reporting.regulator.tables import UNFILED
from reporting.regulator.tables import ReportState as State

_STATES: dict[State, tuple[Text, str]] = {
    State.PREPARED: (_("Awaits review"), "info"),
    State.APPROVED: (_("Being signed…"), "info"),
    State.SIGNED: (_("Signed"), "warn"),
    State.FILED: (_("Filed"), "good"),
    State.REPLACED: (_("Replaced by a newer version"), "quiet"),
}
_STAGES: dict[State, Text] = {
    State.PREPARED: _("Preparation"),
    State.APPROVED: _("Approval"),
    State.SIGNED: _("Signature"),
    State.FILED: _("The regulator's receipt"),
}
_COLUMNS: list[Column[ReportView]] = [
    Column(_("Number"), lambda one: one.number, link=lambda one: f"/filings/{one.id}", style="tight"),
    Column(_("Market"), lambda one: market_name(one.market)),
    Column(_("First day"), lambda one: one.first_day, style="tight"),
    Column(_("Last day"), lambda one: one.last_day, style="tight"),
    Column(_("Version"), lambda one: one.version, style="figure"),
    Column(_("Due by"), lambda one: one.due_day, style="tight"),
    Column(
        _("Status"),
        lambda one: _("Overdue") if one.overdue else _STATES[one.state][0],
        badge=lambda one: "bad" if one.overdue else _STATES[one.state][1],
    ),
    Column(_("Replaced by"), lambda one: one.replaced_by, style="tight"),
    Column(_("Note"), lambda one: one.reason, style="beneath"),
]
_CALENDAR_COLUMNS: list[Column[ComingReport]] = [
    Column(_("Market"), lambda one: market_name(one.market)),
    Column(_("First day"), lambda one: one.first_day),
    Column(_("Last day"), lambda one: one.last_day),
    Column(_("Prepared on"), lambda one: one.prepared_on),
    Column(_("Due by"), lambda one: one.due_day),
]


@get("/filings")
async def filings(request: PageRequest) -> Reply:
    listing = Listing(
        "filings",
        _("Reports to the regulator"),
        queries.list_filings,
        _COLUMNS,
        _("There are no reports yet. Each is prepared when its period ends."),
        buttons=[(_("Prepare a report"), "/filings/new")] if request.may(PrepareReport) else [],
        searchable=False,
    )
    coming = await request.ask(queries.filing_calendar)
    return await show_listing(
        request, listing, "regulator/filings.html", coming=coming, columns=_CALENDAR_COLUMNS
    )


@form_page("/filings/new")
async def prepare(request: PageRequest) -> Reply:
    request.expect(PrepareReport)
    form = Form(
        _("Prepare a report"),
        [
            *await market_picker(request),
            Day("first_day", _("First day"), half=True),
            Day("last_day", _("Last day"), half=True),
            Field("reason", _("Reason")),
        ],
        intro=_("For a period that the regulator asks about. A period that has a report gets a new version."),
        back="/filings",
    )
    return await request.offer(
        form,
        lambda entries: PrepareReport(**entries),
        _("The report is prepared."),
        lambda made: f"/filings/{made.id}",
    )


@form_page("/filings/{report_id:int}")
async def filing(request: PageRequest, report_id: FromPath[int]) -> Reply:
    """The preview has the button that approves it."""
    form = Form(_("Approve the report"), back=f"/filings/{report_id}")

    async def act(_entries: Entries) -> Reply:
        await request.send_command(ApproveReport(report_id))
        return request.go(form.back, _("The report is approved."))

    if not isinstance(taken := await request.take(form, act), int):
        return taken
    detail = await request.ask(queries.show_filing, report_id)
    is_signed = detail.report.state in (State.SIGNED, State.FILED)
    listing = Listing(
        f"{detail.report.number}-deals",
        _("Deals"),
        lambda context, browse: queries.list_filed_deals(context, report_id, browse),
        NAMED_DEAL_COLUMNS,
        _("There were no deals in this period."),
    )
    return await show_listing(
        request,
        listing,
        "regulator/filing.html",
        taken,
        detail=detail,
        form=form,
        states=_STATES,
        stages=_STAGES,
        may_file=request.may(ApproveReport),
        annexes={one: ANNEX_NAMES[one] for one in await request.ask(annexes_in, report_id)}
        if is_signed
        else {},
        is_sent=bool(request.service.addresses.regulator),
    )


@form_page("/filings/{report_id:int}/filed", request_max_body_size=LARGEST_UPLOAD_BYTES)
async def mark_filed(request: PageRequest, report_id: FromPath[int]) -> Reply:
    request.expect(MarkFiled)
    report = await request.ask(
        lambda context: queries.report_view(context, queries.visible_report(context, report_id))
    )
    fields = [
        Field("note", _("How it was filed"), hint=_("Such as the regulator's incoming number and its date.")),
        Files("receipt", _("The regulator's receipt"), many=False, optional=True),
    ]
    form = Form(_("Mark as filed"), fields, about=report.number, back=f"/filings/{report_id}")
    return await request.offer(
        form, lambda entries: MarkFiled(report_id, **entries), _("The report is filed with the regulator.")
    )


@get("/filings/{report_id:int}/file")
async def file(request: PageRequest, report_id: FromPath[int], format: FromQuery[FormKind] = "pdf") -> Reply:
    return attachment(await request.ask(download_form, report_id, format))


@get("/filings/{report_id:int}/receipt")
async def receipt(request: PageRequest, report_id: FromPath[int]) -> Reply:
    return attachment(await request.ask(queries.download_receipt, report_id))


def tasks(context: Context) -> Iterator[Task]:
    if context.actor.role in ApproveReport.roles:
        for one in queries.list_filings(context, PageQuery(limit=MOST_OF_A_KIND), UNFILED).items:
            page = f"/filings/{one.id}"
            action = _("Review the report") if one.state is State.PREPARED else _("File the report")
            period = _("From {first} to {last}", first=one.first_day, last=one.last_day)
            detail = joined([market_name(one.market), period], " · ")
            yield Task(
                _("Report on exchange trading"),
                detail,
                page,
                action,
                page,
                context.calendar.end_of(one.due_day),
            )


ROUTES = (filings, prepare, filing, mark_filed, file, receipt)
