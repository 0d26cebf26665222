"""The report as one signed PDF, which holds the form in XLSX, the same data in JSON and the annexes."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Literal
from zoneinfo import ZoneInfo

import msgspec

from clearing.deals import REGIME_NAMES
from core.base.i18n import Language, Localizer
from core.base.sheets.writing import sheet_cell, write_xlsx
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.rulebooks.names import market_name
from core.store.files import Download
from core.store.outbox import enqueue
from reporting.deal_lines import DealLine, PackedLines, deals_where
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, download_issued
from reporting.printing import blocks
from reporting.printing.blocks import Block, Cell, Column, Facts, Section, Table
from reporting.printing.frame import Frame
from reporting.printing.typesetter import LargeFile, attached_names, attachment_of
from reporting.regulator.annexes import ANNEX_NAMES, Annex, annex_files, annex_name, annexes_of
from reporting.regulator.content import Totals, covered, undone_in
from reporting.regulator.filing import ReportApproved, send_signed
from reporting.regulator.queries import ReportDetail, report_detail, visible_report
from reporting.regulator.tables import Report

FormKind = Literal["pdf", "xlsx", "json", "members", "quotations", "outside-deals"]

COLUMNS = (
    Column(_("No."), 6, figures=True),
    Column(_("Kind of goods"), 19),
    Column(_("Time of the deal"), 10),
    Column(_("Deal number"), 10),
    Column(_("Name of the goods"), 17),
    Column(_("Quantity"), 10, figures=True),
    Column(_("Sum of the lot"), 14, figures=True),
    Column(_("Buyer"), 15),
    Column(_("Buyer's broker"), 14),
    Column(_("Seller"), 15),
    Column(_("Seller's broker"), 14),
    Column(_("Trading regime"), 18),
)
SECURITY_COLUMNS = (
    Column(_("No."), 6, figures=True),
    Column(_("Security"), 17),
    Column(_("Time of the deal"), 10),
    Column(_("Deal number"), 10),
    Column(_("Quantity"), 10, figures=True),
    Column(_("Unit price"), 11, figures=True),
    Column(_("Total"), 14, figures=True),
    *COLUMNS[7:],
    Column(_("Rate, % a year"), 9, figures=True),
    Column(_("Term of the REPO, days"), 9, figures=True),
)
_TOTAL_COLUMNS = (
    Column(_("Trading regime"), 50),
    Column(_("Deals"), 12, figures=True),
    Column(_("Total"), 19, figures=True),
    Column(_("In thousands"), 19, figures=True),
)
_KINDS = {True: _("Standardized"), False: _("Not standardized")}


class IssueReport(DocumentJob):
    stored_name = "IssueReport"

    report_id: int

    @property
    def number(self) -> str:
        return number_of(Subject.FILING.of(self.report_id))

    @property
    def title(self) -> Text:
        return _("Report on exchange trading")

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        report = context.get(Report, self.report_id)
        rules = context.reference.in_force(report.market, context.today).rules.reporting
        lines = PackedLines(context, deals_where(*covered(context, report)), undone_in(context, report))
        reader = Localizer(rules.language if rules else "en", context.calendar.zone)
        annexes = annex_files(frame.number, annexes_of(context, report), reader)
        return partial(_print, frame, report_detail(context, report), lines, reader.language, annexes)

    def filing(self, context: Context) -> Filing:
        return Filing(DocumentKind.REGULATOR_REPORT, Subject.FILING.of(self.report_id))

    def announce(self, tx: Transaction) -> None:
        send_signed(tx, self.report_id)


def enqueue_form(tx: Transaction, event: ReportApproved) -> None:
    enqueue(tx, IssueReport(event.report_id))


def download_form(context: Context, report_id: int, kind: FormKind) -> Download:
    return signed_form(context, visible_report(context, report_id).id, kind)


def signed_form(context: Context, report_id: int, kind: FormKind) -> Download:
    job = IssueReport(report_id)
    pdf = download_issued(context, job)
    name = annex_name(job.number, kind) if kind in ANNEX_NAMES else f"{job.number}.{kind}"
    return pdf if kind == "pdf" else attachment_of(pdf.content, name)


def annexes_in(context: Context, report_id: int) -> list[Annex]:
    """Those that a signed report has. Early reports have none. The caller decides who may know."""
    job = IssueReport(report_id)
    attached = attached_names(download_issued(context, job).content)
    return [one for one in ANNEX_NAMES if annex_name(job.number, one) in attached]


def _print(
    frame: Frame, detail: ReportDetail, lines: PackedLines, language: Language, annexes: list[Download]
) -> bytes:
    report, reader = detail.report, Localizer(language, ZoneInfo(frame.zone))
    sheet = Download(f"{frame.number}.xlsx", _sheet(detail, lines, reader))
    data = LargeFile(f"{frame.number}.json", partial(_json, frame, detail, lines, reader))
    approval = next(step for step in detail.steps if step.state == "approved")
    columns, printed = _form(detail, islice(lines, blocks.MOST_PRINTED_ROWS))
    table = Table(columns, [[reader.say(c) if isinstance(c, Text) else c for c in row] for row in printed])
    parts: list[Block] = [
        Section(_("Period")),
        Facts(
            [
                (_("Market"), market_name(report.market)),
                (_("First day"), report.first_day),
                (_("Last day"), report.last_day),
                (_("Version"), report.version),
                (_("Reason"), report.reason),
                (_("Approved by"), approval.by),
                (_("Currency"), detail.currency),
                (_("Files"), "\n".join([sheet.name, data.name, *(one.name for one in annexes)])),
            ]
        ),
        Section(_("Totals of the period")),
        _totals(detail.period),
        Section(_("Totals of the year to date")),
        _totals(detail.year_to_date),
        Section(_("Deals")),
        *(
            blocks.abridged(table, len(lines), sheet.name)
            if lines
            else [blocks.Clause(_("There were no deals in this period."))]
        ),
    ]
    return blocks.print_blocks(frame, parts, landscape=True, attached=[sheet, data, *annexes])


def _form(
    detail: ReportDetail, lines: Iterable[DealLine]
) -> tuple[Sequence[Column], Iterator[tuple[Cell, ...]]]:
    """In both forms the seventh column is the deal's total."""
    return (SECURITY_COLUMNS, _security_rows(lines)) if detail.is_of_securities else (COLUMNS, _rows(lines))


def _security_rows(lines: Iterable[DealLine]) -> Iterator[tuple[Cell, ...]]:
    for place, one in enumerate(lines, start=1):
        deal = (
            f"{one.goods} ({one.instrument})",
            one.at,
            one.number,
            one.quantity,
            one.unit_price,
            one.total,
        )
        parties = (one.buyer.name, one.buyer.broker, one.seller.name, one.seller.broker)
        repo = (one.repo.rate_percent, one.repo.days) if one.repo else (None, None)
        yield place, *deal, *parties, REGIME_NAMES[one.regime], *repo


def _rows(lines: Iterable[DealLine]) -> Iterator[tuple[Cell, ...]]:
    for place, one in enumerate(lines, start=1):
        goods = (
            _KINDS[one.standardized],
            one.at,
            one.number,
            f"{one.goods} ({one.unit})",
            one.quantity,
            one.total,
        )
        parties = (one.buyer.name, one.buyer.broker, one.seller.name, one.seller.broker)
        yield place, *goods, *parties, REGIME_NAMES[one.regime]


def _totals(totals: Totals) -> Table:
    rows = [(REGIME_NAMES[regime], s.deals, s.total, s.thousands) for regime, s in totals.by_regime.items()]
    return Table(
        _TOTAL_COLUMNS, rows, (_("All regimes"), totals.all.deals, totals.all.total, totals.all.thousands)
    )


def _sheet(detail: ReportDetail, lines: Iterable[DealLine], reader: Localizer) -> bytes:
    def summary(title: Text, totals: Totals) -> Iterator[tuple[Cell, ...]]:
        yield from ((), (None, title))
        for regime, one in [*totals.by_regime.items(), (None, totals.all)]:
            yield (
                None,
                REGIME_NAMES[regime] if regime else _("All regimes"),
                None,
                None,
                None,
                None,
                one.total,
            )

    whole = _("Total of the deals, thousands of {currency}", currency=detail.currency)
    columns, deals = _form(detail, lines)
    rows = chain(
        deals,
        [(None, whole, None, None, None, None, detail.period.all.thousands)],
        summary(_("Totals of the period"), detail.period),
        summary(_("Totals of the year to date"), detail.year_to_date),
    )
    header = [reader.say(column.title) for column in columns]
    return write_xlsx(header, ([sheet_cell(cell, reader) for cell in row] for row in rows))


def _json(
    frame: Frame, detail: ReportDetail, lines: Iterable[DealLine], reader: Localizer
) -> Iterator[bytes]:
    report = detail.report
    content = {
        "number": report.number,
        "exchange": frame.exchange_name,
        "tax_id": frame.tax_id or None,
        **{name: getattr(report, name) for name in ("market", "first_day", "last_day", "version", "reason")},
        **{name: getattr(detail, name) for name in ("currency", "period", "year_to_date")},
        "deals": [],
    }
    yield msgspec.json.encode(content, enc_hook=reader.say).removesuffix(b"]}")
    for place, line in enumerate(lines):
        line.at = line.at.astimezone(reader.zone)
        yield b"," * bool(place) + msgspec.json.encode(line)
    yield b"]}"
