"""The spreadsheets that go with a report: its members, its months' quotations, and deals off the exchange."""

from collections.abc import Sequence
from typing import Literal

from arbitration.membership.profiles import admitted_in_form
from clearing.periods import Period
from core.base.calendar import DAY, add_months
from core.base.i18n import Localizer
from core.base.sheets.writing import sheet_cell, write_xlsx
from core.base.text import Text, Value, _
from core.reference.context import Context
from core.store.files import Download
from reporting.outside_deals import reported_in
from reporting.registers.own_deals import SIDE_NAMES
from reporting.regulator.content import markets_of, rules_of_report
from reporting.regulator.tables import Report
from reporting.results.quotations import QUOTATION_FIELDS, quotations_in
from reporting.results.tables import Publication

Annex = Literal["members", "quotations", "outside-deals"]
ANNEX_NAMES: dict[Annex, Text] = {
    "members": _("List of members"),
    "quotations": _("Quotations"),
    "outside-deals": _("Deals off the exchange"),
}
_Sheet = tuple[Sequence[Text], list[Sequence[Value | None]]]


def annex_name(number: str, annex: str) -> str:
    return f"{number}-{annex}.xlsx"


def annexes_of(context: Context, report: Report) -> dict[Annex, _Sheet]:
    markets = markets_of(context, report)
    sheets: dict[Annex, _Sheet] = {
        "members": _members(context, markets),
        "quotations": _quotations(context, report, markets),
    }
    if rules_of_report(context, report).securities:
        sheets["outside-deals"] = _outside_deals(context, report, markets)
    return sheets


def annex_files(number: str, sheets: dict[Annex, _Sheet], reader: Localizer) -> list[Download]:
    return [
        Download(
            annex_name(number, annex),
            write_xlsx(
                [reader.say(one) for one in header],
                ([sheet_cell(cell, reader) for cell in row] for row in rows),
            ),
        )
        for annex, (header, rows) in sheets.items()
    ]


def _members(context: Context, markets: Sequence[str]) -> _Sheet:
    """As they are when the report is signed (PUB-8)."""
    header = (
        _("No."),
        _("Name"),
        _("Head"),
        _("Staff"),
        _("Address"),
        _("Contacts"),
        _("Years in the trade"),
    )
    return header, [
        (place, one.name, one.head, ", ".join(one.staff), one.address, one.contacts, one.years_in_trade)
        for place, one in enumerate(admitted_in_form(context, markets), 1)
    ]


def _quotations(context: Context, report: Report, markets: Sequence[str]) -> _Sheet:
    rows, first = list[Sequence[Value | None]](), report.first_day
    while first <= report.last_day:
        last = min(add_months(first.replace(day=1), 1) - DAY, report.last_day)
        month = quotations_in(context, Period(first, last), Publication.seq <= report.seq)
        rows += [
            (first, last, *(getattr(one, name) for name in QUOTATION_FIELDS))
            for one in month
            if one.market in markets
        ]
        first = last + DAY
    return (_("First day"), _("Last day"), *QUOTATION_FIELDS.values()), rows


def _outside_deals(context: Context, report: Report, markets: Sequence[str]) -> _Sheet:
    columns = {
        "security": _("Security"),
        "made_on": _("Made on"),
        "performed_on": _("Performed on"),
        "quantity": _("Quantity"),
        "total": _("Total"),
        "name": _("Holder"),
        "tax_id": _("Tax number"),
        "broker": _("Broker"),
        "counterparty": _("Counterparty"),
        "reported_at": _("Date and time"),
        "withdrawn_because": _("Withdrawn"),
    }
    deals = reported_in(context, report.first_day, report.last_day, markets)
    return (_("Side"), *columns.values()), [
        (SIDE_NAMES[one.side], *(getattr(one, name) for name in columns)) for one in deals
    ]
