"""Statements and the trial balance as files, for the page and the API."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from litestar import Response

from app.http.caller import Caller
from app.http.downloads import SheetFormat, attachment, sheet
from app.http.reports import signed_now
from clearing.periods import (
    TRANSFER_NAMES,
    Period,
    asset_name,
    checked_period,
    show_statement,
    show_trial_balance,
)
from core.base.access import MEMBER_STAFF
from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.sheets.writing import Cell
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import visible_parties
from core.store.files import Download
from reporting.account_statements import statement_to_issue

MOST_STATEMENTS = 1000


class FileFormat(StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    PDF = "pdf"


async def statement_file(
    caller: Caller, code: str, first_day: date | None, last_day: date | None, kind: FileFormat
) -> Response[bytes]:
    if kind is FileFormat.PDF:
        return await signed_now(caller, await caller.ask(statement_to_issue, code, first_day, last_day))
    return attachment(
        await caller.export(_statement, code, first_day, last_day, SheetFormat(kind), caller.reader)
    )


def _statement(
    context: Context,
    code: str,
    first_day: date | None,
    last_day: date | None,
    kind: SheetFormat,
    reader: Localizer,
) -> Download:
    shown = show_statement(context, code, first_day, last_day)
    lines: list[Sequence[Cell]] = [
        (
            line.at.astimezone(reader.zone).replace(microsecond=0),
            number_of(Subject.TRANSFER.of(line.id)),
            reader.say(TRANSFER_NAMES[line.kind]),
            line.subject and number_of(line.subject),
            line.reason,
            line.amount,
            line.balance,
        )
        for line in shown.lines
    ]
    opening = (
        shown.period.first_day,
        None,
        reader.say(_("Opening balance")),
        None,
        None,
        None,
        shown.opening,
    )
    closing = (shown.period.last_day, None, reader.say(_("Closing balance")), None, None, None, shown.closing)
    header = (_("Date and time"), _("Number"), _("Kind"), _("About"), _("Reason"), _("Amount"), _("Balance"))
    return _sheet(
        f"statement-{shown.party.account}", shown.period, kind, header, [opening, *lines, closing], reader
    )


def all_statements(
    context: Context, first_day: date | None, last_day: date | None, kind: SheetFormat, reader: Localizer
) -> Download:
    """A member's own and each of its clients', in one archive."""
    context.actor.require(MEMBER_STAFF)
    period, parties, packed = (
        checked_period(context, first_day, last_day),
        visible_parties(context),
        BytesIO(),
    )
    if len(parties) > MOST_STATEMENTS:
        raise Refusal(
            "export_too_large", _("One download holds at most {most} statements.", most=MOST_STATEMENTS)
        )
    with ZipFile(packed, "w", ZIP_DEFLATED) as archive:
        for party in parties:
            file = _statement(context, party.account, period.first_day, period.last_day, kind, reader)
            archive.writestr(file.name, file.content)
    return Download(f"statements-{period.first_day}-{period.last_day}.zip", packed.getvalue())


def trial_balance_file(
    context: Context, first_day: date | None, last_day: date | None, kind: SheetFormat, reader: Localizer
) -> Download:
    shown = show_trial_balance(context, first_day, last_day)
    rows = [
        (
            asset_name(one.asset),
            one.account,
            one.holder or reader.say(_("Total")),
            one.opening,
            one.received,
            one.paid,
            one.closing,
        )
        for one in (*shown.lines, *shown.totals)
    ]
    figures = (_("Opening balance"), _("Received"), _("Paid out"), _("Closing balance"))
    return _sheet(
        "trial-balance", shown.period, kind, (_("Asset"), _("Account"), _("Holder"), *figures), rows, reader
    )


def _sheet(
    name: str,
    period: Period,
    kind: SheetFormat,
    header: Sequence[Text],
    rows: Sequence[Sequence[Cell]],
    reader: Localizer,
) -> Download:
    return sheet(f"{name}-{period.first_day}-{period.last_day}", kind, list(map(reader.say, header)), rows)
