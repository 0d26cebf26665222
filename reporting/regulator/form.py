"""The report as one signed PDF, which holds the form in XLSX and the same data in JSON."""

from collections.abc import Iterable, Iterator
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
from core.store.files import Download
from core.store.outbox import enqueue
from reporting.deal_lines import DealLine, PackedLines, deals_where
from reporting.documents import DocumentKind
from reporting.issuing import DocumentJob, Filing, Printing, download_issued
from reporting.printing import blocks
from reporting.printing.blocks import Block, Cell, Column, Facts, Section, Table
from reporting.printing.frame import Frame
from reporting.printing.typesetter import LargeFile, attachment_of
from reporting.regulator.content import Totals, covered
from reporting.regulator.filing import ReportApproved, send_signed
from reporting.regulator.queries import ReportDetail, report_detail, visible_report
from reporting.regulator.tables import Report

FormKind = Literal["pdf", "xlsx", "json"]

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
        lines = PackedLines(context, deals_where(*covered(context, report)))
        return partial(
            _print, frame, report_detail(context, report), lines, rules.language if rules else "en"
        )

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
    return pdf if kind == "pdf" else attachment_of(pdf.content, f"{job.number}.{kind}")


def _print(frame: Frame, detail: ReportDetail, lines: PackedLines, language: Language) -> bytes:
    report, reader = detail.report, Localizer(language, ZoneInfo(frame.zone))
    sheet = Download(f"{frame.number}.xlsx", _sheet(detail, lines, reader))
    data = LargeFile(f"{frame.number}.json", partial(_json, frame, detail, lines, reader))
    approval = next(step for step in detail.steps if step.state == "approved")
    printed = _rows(islice(lines, blocks.MOST_PRINTED_ROWS))
    table = Table(COLUMNS, [[reader.say(c) if isinstance(c, Text) else c for c in row] for row in printed])
    parts: list[Block] = [
        Section(_("Period")),
        Facts(
            [
                (_("First day"), report.first_day),
                (_("Last day"), report.last_day),
                (_("Version"), report.version),
                (_("Reason"), report.reason),
                (_("Approved by"), approval.by),
                (_("Currency"), detail.currency),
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
    return blocks.print_blocks(frame, parts, landscape=True, attached=[sheet, data])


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
    rows = chain(
        _rows(lines),
        [(None, whole, None, None, None, None, detail.period.all.thousands)],
        summary(_("Totals of the period"), detail.period),
        summary(_("Totals of the year to date"), detail.year_to_date),
    )
    header = [reader.say(column.title) for column in COLUMNS]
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
