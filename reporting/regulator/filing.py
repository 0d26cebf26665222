"""A report from its preparation to the regulator's receipt (PUB-5, PUB-6)."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from sqlmodel import col, or_, select

from clearing.periods import checked_period
from core.base import inputs
from core.base.access import Role
from core.base.calendar import DAY
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.days import DayEnded
from core.reference.instruments.tables import Instrument
from core.reference.members.notices import notify, operators, users_in
from core.reference.rulebooks.schema import Rulebook
from core.reference.rulebooks.signatures import SignableKind, needs_national_key
from core.store import files
from core.store.command import Command, Created
from core.store.files import Upload
from core.store.outbox import Job, Lane, enqueue, finish_job
from reporting.national.records import valid_signatures
from reporting.regulator import periods
from reporting.regulator.content import has_changed, rules_of_report
from reporting.regulator.tables import UNFILED, Report, ReportStep
from reporting.regulator.tables import ReportState as State
from reporting.results.publishing import DealsChanged, last_ids

MOVES: dict[State, tuple[State, ...]] = {
    State.PREPARED: (State.APPROVED, State.REPLACED),
    State.APPROVED: (State.SIGNED,),
    State.SIGNED: (State.FILED,),
}
CORRECTION_WORKING_DAYS = 5


class ReportApproved(Struct):
    report_id: int


class SendReport(Job):
    stored_name = "SendReport"
    lane = Lane.REGULATOR

    report_id: int


class PrepareReport(Command[Created]):
    """For a period that the regulator asks about, or as a correction of one that has a report."""

    caption = _("Prepare a report")
    roles = (Role.OPERATOR,)

    first_day: date
    last_day: date
    reason: str
    market: str = "commodities"

    def run(self, tx: Transaction) -> Created:
        if self.last_day >= tx.today:
            raise Refusal("day_not_over", _("The period must be over."), rule="PUB-5", field="last_day")
        period = checked_period(tx, self.first_day, self.last_day)
        market = tx.reference.in_force(self.market, tx.today).market
        reason = _("The operator's reason: {reason}", reason=inputs.line(self.reason, "reason"))
        return Created(_prepare(tx, market, period.first_day, period.last_day, reason).id)


class ApproveReport(Command[None]):
    """It is then signed and, where the regulator's address is set, sent."""

    caption = _("Approve the report")
    roles = (Role.OPERATOR,)

    report_id: int

    def run(self, tx: Transaction) -> None:
        move(tx, tx.get(Report, self.report_id), State.APPROVED)
        tx.emit(ReportApproved(self.report_id))


class MarkFiled(Command[None]):
    """For a report that was handed in some other way."""

    caption = _("Mark as filed")
    roles = (Role.OPERATOR,)

    report_id: int
    note: str
    receipt: Sequence[Upload] = ()

    def run(self, tx: Transaction) -> None:
        report = tx.get(Report, self.report_id)
        if is_held_back(tx, report):
            raise needs_national_key()
        _file(tx, report, inputs.line(self.note, "note"), next(iter(self.receipt), None))


class RecordReceipt(Command[None]):
    stored_name = "RecordReceipt"
    roles = (Role.SYSTEM,)

    job_id: int
    report_id: int
    receipt: Upload

    def run(self, tx: Transaction) -> None:
        finish_job(tx, self.job_id)
        report, receipt = tx.get(Report, self.report_id), self.receipt if self.receipt.content else None
        if report.state is State.FILED:
            # It was marked by hand while it was on its way.
            _record(tx, report, "", receipt)
        else:
            _file(tx, report, "", receipt)


def has_to_report(context: Context, rules: Rulebook) -> bool:
    """A market for securities has nothing to report until one is admitted to it."""
    listed = select(Instrument.id).where(Instrument.market == rules.market).limit(1)
    return rules.securities is None or context.session.exec(listed).first() is not None


def draft_due_reports(tx: Transaction, event: DayEnded) -> None:
    for version in tx.reference.all_in_force(event.day):
        if (rules := version.rules.reporting) and has_to_report(tx, version.rules):
            first, last = periods.period_of(rules.period, event.day)
            if last == event.day:
                _prepare(tx, version.market, first, last, None, periods.due_day(rules.period, last))
    if event.day + DAY == tx.today:
        for report in tx.session.exec(
            select(Report).where(col(Report.state).in_(UNFILED)).order_by(col(Report.id))
        ).all():
            if periods.is_reminder_day(tx.today, due := report.due_day):
                late = _("The report to the regulator was due by {day}, and is not filed.", day=due)
                soon = _("The report to the regulator is due by {day}.", day=due)
                _tell(tx, report, late if tx.today > due else soon)


def redraft_changed_reports(tx: Transaction, event: DealsChanged) -> None:
    """The day also counts in the later reports of its year, which have totals for the year to date."""
    same_year = Report.last_day <= date(event.day.year, 12, 31)
    covering = select(Report).where(
        Report.last_day >= event.day, or_(Report.first_day <= event.day, same_year)
    )
    latest = {
        (r.market, r.first_day, r.last_day): r for r in tx.session.exec(covering.order_by(col(Report.id)))
    }
    for key, report in latest.items():
        if has_changed(tx, report):
            _prepare(tx, *key, _("The results of {day} were corrected.", day=event.day))


def send_signed(tx: Transaction, report_id: int) -> None:
    move(tx, report := tx.get(Report, report_id), State.SIGNED)
    if is_held_back(tx, report):
        _tell(tx, report, _("The report waits for a signature with a national key."))
    else:
        enqueue(tx, SendReport(report_id))


def is_held_back(context: Context, report: Report) -> bool:
    """Until it has the national signature that the rulebook requires."""
    return _needs_national_key(context, report) and not valid_signatures(
        context, SignableKind.REPORT, report.id
    )


def send_if_held_back(tx: Transaction, report: Report) -> None:
    """On its first national signature."""
    if _needs_national_key(tx, report) and len(valid_signatures(tx, SignableKind.REPORT, report.id)) == 1:
        enqueue(tx, SendReport(report.id))


def _needs_national_key(context: Context, report: Report) -> bool:
    rules = rules_of_report(context, report)
    return report.state is State.SIGNED and rules.signatures.requires(SignableKind.REPORT)


def move(tx: Transaction, report: Report, to: State, note: str = "", receipt: Upload | None = None) -> None:
    if to not in MOVES.get(report.state, ()):
        newer = _("A newer version has replaced this report. Review that one.")
        text = (
            newer if report.state is State.REPLACED else _("The report's present state does not allow this.")
        )
        raise conflict("wrong_report_state", text, rule="PUB-6")
    report.state = to
    _record(tx, report, note, receipt)


def _record(tx: Transaction, report: Report, note: str = "", receipt: Upload | None = None) -> None:
    file_id = files.store_file(tx, receipt, "receipt").id if receipt else None
    step = {
        "at": tx.now,
        "state": report.state,
        "user_id": tx.actor.user_id,
        "note": note,
        "file_id": file_id,
    }
    tx.append(ReportStep, report_id=report.id, **step)


def _prepare(
    tx: Transaction, market: str, first: date, last: date, reason: Text | None, due: date | None = None
) -> Report:
    same = select(Report).where(Report.market == market, Report.first_day == first, Report.last_day == last)
    before = tx.session.exec(same.order_by(col(Report.id).desc()).limit(1)).first()
    due = due or tx.calendar.add_working_days(tx.today, CORRECTION_WORKING_DAYS)
    if before is not None:
        is_waiting = before.state is State.PREPARED
        due = before.due_day if is_waiting else max(due, before.due_day)
        if is_waiting:
            move(tx, before, State.REPLACED)
    last_deal_id, last_failure_id = last_ids(tx)
    report = Report(
        market=market,
        first_day=first,
        last_day=last,
        version=before.version + 1 if before else 1,
        due_day=due,
        prepared_at=tx.now,
        reason=reason,
        last_deal_id=last_deal_id,
        last_failure_id=last_failure_id,
        state=State.PREPARED,
    )
    _record(tx, tx.add(report))
    _tell(tx, report, _("The report to the regulator is ready for review. It is due by {day}.", day=due))
    return report


def _file(tx: Transaction, report: Report, note: str, receipt: Upload | None) -> None:
    move(tx, report, State.FILED, note, receipt)
    _tell(tx, report, _("The report is filed with the regulator."), users_in(tx, Role.REGULATOR))


def _tell(tx: Transaction, report: Report, text: Text, others: Sequence[int] = ()) -> None:
    notify(tx, [*operators(tx), *others], report.subject, f"{report.first_day} – {report.last_day}", text)
