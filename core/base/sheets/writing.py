"""Tables as files that a spreadsheet opens safely and that lose no digit."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from typing import Any, TypeAlias

from core.base.i18n import Localizer
from core.base.refusal import Refusal
from core.base.sheets.formulas import guard
from core.base.text import Text, Value, _

Cell: TypeAlias = str | int | Decimal | date | datetime | None

XLSX_MEDIA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_EXCEL_DIGITS = 15
_EXCEL_ROWS = 1_048_576
_EXCEL_CHARACTERS = 32_767
# Excel takes 1900 for a leap year, so programs disagree about the days before this one.
_EXCEL_FIRST_DAY = date(1900, 3, 1)
_WIDEST_COLUMN = 60


def sheet_cell(value: Value | None, reader: Localizer) -> Cell:
    """Messages in the reader's language, and times in its zone."""
    if isinstance(value, datetime):
        return value.astimezone(reader.zone).replace(microsecond=0)
    return reader.say(value) if isinstance(value, Text) else value


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """RFC 4180 in UTF-8, with the byte-order mark without which Excel assumes a code page."""
    output = io.StringIO()
    writer = csv.writer(output)
    for row in chain([header], rows):
        writer.writerow(guard(cell) if isinstance(cell, str) else _spelled(cell) for cell in row)
    return output.getvalue().encode("utf-8-sig", errors="replace")


def write_xlsx(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """One worksheet. What a number or date cell cannot hold exactly is written as text."""
    output = io.BytesIO()
    sheet = _Worksheet(output)
    sheet.write_header(header)
    for index, row in enumerate(rows, start=1):
        sheet.write_row(index, row)
    sheet.close()
    return output.getvalue()


def _spelled(cell: Cell) -> str:
    match cell:
        case None:
            return ""
        case date():
            return cell.isoformat()
        case Decimal():
            return f"{cell:f}"
        case _:
            return str(cell)


def _fits_number_cell(spelled: str) -> bool:
    return sum(letter.isdigit() for letter in spelled) <= _EXCEL_DIGITS


class _Worksheet:
    def __init__(self, output: io.BytesIO) -> None:
        # Imported here, so that commands that only read tables start quickly.
        from xlsxwriter import Workbook

        options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
        self._book = Workbook(output, options)
        self._sheet = self._book.add_worksheet()
        self._styles: dict[tuple[str, str], Any] = {}
        self._widths: dict[int, int] = {}

    def write_header(self, header: Sequence[str]) -> None:
        bold = self._book.add_format({"bold": True})
        for column, name in enumerate(header):
            self._write_text(0, column, name, bold)
            self._widths[column] = len(name)
        self._sheet.freeze_panes(1, 0)

    def write_row(self, index: int, row: Sequence[Cell]) -> None:
        if index >= _EXCEL_ROWS:
            raise _too_large()
        for column, cell in enumerate(row):
            if spelled := _spelled(cell):
                self._write_cell(index, column, cell, spelled)
                self._widths[column] = max(self._widths.get(column, 0), len(spelled))

    def close(self) -> None:
        # A number that is wider than its column shows as ####.
        for column, width in self._widths.items():
            self._sheet.set_column(column, column, min(width + 2, _WIDEST_COLUMN))
        self._book.close()

    def _write_cell(self, index: int, column: int, cell: Cell, spelled: str) -> None:
        match cell:
            case int() | Decimal() if _fits_number_cell(spelled):
                zeros = "0" * len(spelled.partition(".")[2])
                self._sheet.write_number(index, column, cell, self._style(f"0.{zeros}" if zeros else "0"))
            case int() | Decimal():
                self._write_text(index, column, spelled, self._style("@", align="right"))
            case date() if not isinstance(cell, datetime) and cell >= _EXCEL_FIRST_DAY:
                self._sheet.write_datetime(index, column, cell, self._style("yyyy-mm-dd"))
            case _:
                self._write_text(index, column, spelled, self._style("@"))

    def _write_text(self, index: int, column: int, text: str, style: Any) -> None:
        if len(text) > _EXCEL_CHARACTERS:
            raise _too_large()
        text = text.encode(errors="replace").decode()
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take this for its own markup and copy it into the file unescaped.
            self._sheet.write_rich_string(index, column, text[0], text[1], text[2:], style)
        else:
            self._sheet.write_string(index, column, text, style)

    def _style(self, number_format: str, align: str = "") -> Any:
        key = (number_format, align)
        if key not in self._styles:
            self._styles[key] = self._book.add_format({"num_format": number_format, "align": align})
        return self._styles[key]


def _too_large() -> Refusal:
    return Refusal("too_large_for_xlsx", _("This table does not fit in a worksheet. Export it as CSV."))
