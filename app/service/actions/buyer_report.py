"""A buyer's report as a workbook."""

from datetime import date

from auctions.tenders.report import buyer_report
from core.base.i18n import Localizer
from core.base.sheets.writing import Cell, write_xlsx
from core.base.text import Text, _
from core.reference.context import Context
from core.store.files import Download

_HEADER = (
    _("Group"),
    _("Code"),
    _("Name"),
    _("Lots"),
    _("Announced"),
    _("Bought"),
    _("Saving"),
    _("Not bought"),
)


def report_workbook(
    context: Context, account: str | None, first_day: date, last_day: date, reader: Localizer
) -> Download:
    report = buyer_report(context, account, first_day, last_day)
    groups = (
        (_("Total"), [report.total]),
        (_("By category"), report.by_category),
        (_("By supplier"), report.by_supplier),
    )
    rows: list[list[Cell]] = [
        [reader.say(group), one.key, one.name, one.lots, one.announced, one.bought, one.saved, one.failed]
        for group, some in groups
        for one in some
    ]
    figures: dict[Text, Cell] = {
        _("In the plan"): report.planned,
        _("Bidders for a lot"): report.bidders_per_lot,
        _("Least local content"): report.local_content_percent,
    }
    rows += ([reader.say(label), "", "", "", figure] for label, figure in figures.items())
    content = write_xlsx([reader.say(title) for title in _HEADER], rows)
    return Download(f"purchases-{report.account}-{first_day}-{last_day}.xlsx", content)
