"""Reports and their calendar. Staff see all; the regulator, those that have been filed."""

from collections.abc import Collection
from datetime import date, datetime

from msgspec import Struct
from sqlmodel import col, select

from core.base.access import STAFF, Role
from core.base.calendar import DAY
from core.base.ids import NO_ID
from core.base.refusal import not_found
from core.base.subjects import number_of
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.tables import User
from core.store import files
from core.store.files import Download
from core.store.outbox import waiting_job
from core.store.paging import Page, PageQuery, page_of
from reporting.deal_lines import DealLine, as_it_stands, page_of_lines
from reporting.regulator import periods
from reporting.regulator.content import Totals, covered, rules_of_report, totals_of, undone_in, year_to_date
from reporting.regulator.filing import SendReport, has_to_report, is_held_back
from reporting.regulator.tables import UNFILED, Report, ReportState, ReportStep

READERS = STAFF | {Role.REGULATOR}
_PERIODS_AHEAD = 4


class ReportView(Struct):
    id: int
    number: str
    market: str
    first_day: date
    last_day: date
    version: int
    reason: Text | None
    due_day: date
    overdue: bool
    state: ReportState
    replaced_by: str | None = None
    """The number of the newest version that has been signed since (DOC-8)."""


class StepView(Struct):
    id: int
    at: datetime
    state: ReportState
    by: str | None
    note: str
    has_receipt: bool


class ReportDetail(Struct):
    report: ReportView
    currency: str
    period: Totals
    year_to_date: Totals
    steps: list[StepView]
    sending_error: str | None
    """Why the last try to send it failed."""
    needs_national_key: bool = False
    """True while it is held back for the signature that the rulebook requires."""
    is_of_securities: bool = False


class ComingReport(Struct):
    market: str
    first_day: date
    last_day: date
    prepared_on: date
    due_day: date


def visible_report(context: Context, report_id: int) -> Report:
    context.actor.require(READERS)
    report = context.get(Report, report_id)
    if not (context.actor.is_staff or report.state is ReportState.FILED):
        raise not_found()
    return report


def report_view(context: Context, row: Report) -> ReportView:
    period, overdue = (row.first_day, row.last_day), row.state in UNFILED and context.today > row.due_day
    return ReportView(
        row.id,
        number_of(row.subject),
        row.market,
        *period,
        row.version,
        row.reason,
        row.due_day,
        overdue,
        row.state,
        replacement_of(context, row),
    )


def replacement_of(context: Context, report: Report) -> str | None:
    same = (
        Report.market == report.market,
        Report.first_day == report.first_day,
        Report.last_day == report.last_day,
    )
    signed = (Report.id > report.id, col(Report.state).in_((ReportState.SIGNED, ReportState.FILED)))
    newest = context.session.exec(
        select(Report).where(*same, *signed).order_by(col(Report.id).desc())
    ).first()
    return number_of(newest.subject) if newest else None


def list_filings(
    context: Context, browse: PageQuery, states: Collection[ReportState] = ()
) -> Page[ReportView]:
    context.actor.require(READERS)
    shown = (states or list(ReportState)) if context.actor.is_staff else [ReportState.FILED]
    query = select(Report).where(col(Report.state).in_(shown))
    return page_of(context, Report, query, browse, lambda row: report_view(context, row))


def show_filing(context: Context, report_id: int) -> ReportDetail:
    return report_detail(context, visible_report(context, report_id))


def report_detail(context: Context, report: Report) -> ReportDetail:
    query = select(ReportStep).where(ReportStep.report_id == report.id).order_by(col(ReportStep.id))
    job = waiting_job(context, SendReport(report.id)) if report.state is ReportState.SIGNED else None
    return ReportDetail(
        report=report_view(context, report),
        currency=context.reference.currency,
        period=totals_of(context, report),
        year_to_date=year_to_date(context, report),
        steps=[_step(context, row) for row in context.session.exec(query).all()],
        sending_error=job.last_error if job else None,
        needs_national_key=is_held_back(context, report),
        is_of_securities=rules_of_report(context, report).securities is not None,
    )


def _step(context: Context, row: ReportStep) -> StepView:
    by = context.get(User, row.user_id).name if row.user_id else None
    return StepView(row.id, row.at, row.state, by, row.note, row.file_id is not None)


def list_filed_deals(context: Context, report_id: int, browse: PageQuery) -> Page[DealLine]:
    report = visible_report(context, report_id)
    page, undone = page_of_lines(context, browse, *covered(context, report)), undone_in(context, report)
    return Page([as_it_stands(one, undone) for one in page.items], page.next)


def download_receipt(context: Context, report_id: int) -> Download:
    """The latest."""
    kept = (
        ReportStep.report_id == visible_report(context, report_id).id,
        col(ReportStep.file_id).is_not(None),
    )
    file_id = context.session.exec(
        select(ReportStep.file_id).where(*kept).order_by(col(ReportStep.id).desc())
    ).first()
    return files.download(context, file_id or NO_ID)


def filing_calendar(context: Context) -> list[ComingReport]:
    context.actor.require(READERS)
    coming = []
    for market in (
        one.market
        for one in context.reference.all_in_force(context.today)
        if has_to_report(context, one.rules)
    ):
        day = context.today
        for _period in range(_PERIODS_AHEAD):
            if rules := context.reference.in_force(market, day).rules.reporting:
                first, last = periods.period_of(rules.period, day)
                day = last + DAY
                coming.append(ComingReport(market, first, last, day, periods.due_day(rules.period, last)))
    return sorted(coming, key=lambda one: one.due_day)
