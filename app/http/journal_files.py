"""The journal of deals as a file: a table, or CommerceML for 1C."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from enum import StrEnum

from app.http.downloads import SheetFormat, sheet
from app.service.limits import LARGEST_EXPORT_ROWS
from clearing.deals import REGIME_NAMES, Side
from clearing.failures import DealFailure
from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.sheets.writing import sheet_cell
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.store.files import Download
from core.store.paging import LARGEST_PAGE, PageQuery
from reporting.registers.commerceml import commerceml
from reporting.registers.deal_journal import DealJournalLine, JournalFilter, list_journal


class JournalFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    ONE_C = "1c"


SIDES = {Side.BUYER: _("Purchase"), Side.SELLER: _("Sale")}
FAILURES = {
    DealFailure.ANNULLED: _("Annulled"),
    DealFailure.UNDONE_IN_PART: _("Undone in part"),
    DealFailure.DEFAULTED: _("Defaulted"),
}
_COLUMNS: list[tuple[Text, Callable[[DealJournalLine], Value | None]]] = [
    (_("Deal"), lambda one: one.number),
    (_("Date and time"), lambda one: one.at),
    (_("Trading regime"), lambda one: REGIME_NAMES[one.regime]),
    (_("Auction"), lambda one: one.auction),
    (_("Account"), lambda one: one.account),
    (_("Holder"), lambda one: one.holder),
    (_("Tax number"), lambda one: one.tax_id),
    (_("Side"), lambda one: SIDES[one.side]),
    (_("Counterparty"), lambda one: one.counterparty),
    (_("The counterparty's tax number"), lambda one: one.counterparty_tax_id),
    (_("Goods"), lambda one: one.goods),
    (_("Quantity"), lambda one: one.quantity),
    (_("Unit"), lambda one: one.unit),
    (_("Unit price"), lambda one: one.unit_price),
    (_("Total"), lambda one: one.total),
    (_("Currency"), lambda one: one.currency),
    (_("VAT rate, %"), lambda one: one.vat_percent),
    (_("VAT"), lambda one: one.vat),
    (_("Fee"), lambda one: one.fee),
    (_("Commission"), lambda one: one.commission),
    (_("Status"), lambda one: FAILURES[one.failure] if one.failure else None),
]


def journal_file(
    context: Context, wanted: JournalFilter, search: str, kind: JournalFormat, reader: Localizer
) -> Download:
    """Oldest first."""
    lines = list(_all_lines(context, wanted, search))[::-1]
    if kind is JournalFormat.ONE_C:
        return Download("deals-1c.xml", commerceml(lines, context.now.astimezone(context.calendar.zone)))
    rows = [[sheet_cell(value(line), reader) for _title, value in _COLUMNS] for line in lines]
    return sheet("deals", SheetFormat(kind), [reader.say(title) for title, _value in _COLUMNS], rows)


def _all_lines(context: Context, wanted: JournalFilter, search: str) -> Iterator[DealJournalLine]:
    before = None
    for _page in range(LARGEST_EXPORT_ROWS // LARGEST_PAGE):
        page = list_journal(context, wanted, PageQuery(search, before, LARGEST_PAGE))
        yield from page.items
        if (before := page.next) is None:
            return
    text = _("An export holds at most {most} rows. Narrow the search.", most=Decimal(LARGEST_EXPORT_ROWS))
    raise Refusal("export_too_large", text)
