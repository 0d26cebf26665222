"""The process that `workbook` starts: a workbook on standard input, its cells as JSON on standard output."""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, time
from typing import Any

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import RawCell, Record, is_blank
from core.base.text import _

_ERROR_CELL = re.compile(rb'(<c [^<>]*?\bt=)"e"')
_UNCALCULATED_CELL = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def main() -> None:
    _limit_memory()
    answer: dict[str, Any]
    try:
        answer = {"worksheets": list(_worksheets(sys.stdin.buffer.read()))}
    except Refusal as refusal:
        answer = {"refusal": refusal.to_builtins()}
    sys.stdout.write(json.dumps(answer))


def _limit_memory() -> None:
    if sys.platform == "win32":
        return
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    # It fails where the limit is lower already, and on macOS.
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_AS, (limits.MOST_UNPACKING_MEMORY_BYTES,) * 2)


def _worksheets(data: bytes) -> Iterator[tuple[str, list[Record]]]:
    book = _opened(data)
    cells = characters = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(about.name)
        cells += sheet.height * sheet.width
        if cells > limits.MOST_CELLS:
            raise limits.too_many_cells()
        records = list(_records(sheet))
        # A string is stored once, however many cells show it.
        characters += sum(len(cell) for record in records for cell in record.cells if isinstance(cell, str))
        if characters > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large_unpacked()
        yield about.name, records


def _opened(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(_repacked(data) if data.startswith(b"PK") else data))
    except PasswordError:
        text = _("The workbook has a password. Save a copy without one.")
        raise Refusal("workbook_locked", text) from None
    except (Refusal, MemoryError):
        raise
    except Exception:
        # The zip and workbook libraries have a dozen ways to say this between them.
        text = _("The file is damaged or is not a workbook. Save the table as CSV or XLSX.")
        raise Refusal("workbook_unreadable", text) from None


def _repacked(data: bytes) -> bytes:
    """The archive, with no part longer than it claims to be and with its broken cells showing."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(output, "w") as copy:
        if sum(part.file_size for part in source.infolist()) > limits.MOST_UNPACKED_BYTES:
            raise limits.too_large_unpacked()
        for part in source.infolist():
            with source.open(part) as stream:
                content = stream.read(part.file_size)
            is_sheet = part.filename.startswith("xl/worksheets/") and part.filename.endswith(".xml")
            copy.writestr(part.filename, _with_errors_as_text(content) if is_sheet else content)
    return output.getvalue()


def _with_errors_as_text(sheet: bytes) -> bytes:
    """Calamine reads #REF! or a formula without a result as empty, and an empty price has a meaning."""
    if b't="e"' in sheet:
        sheet = _ERROR_CELL.sub(rb'\1"str"', sheet)
    if b"<f" in sheet:
        sheet = _UNCALCULATED_CELL.sub(rb'<c \1 t="str"><v>#N/A</v></c>', sheet)
    return sheet


def _records(sheet: CalamineSheet) -> Iterator[Record]:
    first_line = sheet.start[0] + 1 if sheet.start else 1
    for line, row in enumerate(sheet.to_python(), start=first_line):
        if row.count("") < len(row) and not is_blank(cells := [_raw(value) for value in row]):
            yield Record(line, cells)


def _raw(value: object) -> RawCell:
    match value:
        case str() | float():
            return value
        case bool():
            return str(value).upper()
        case int():
            return float(value)
        case date() | time():
            return value.isoformat()
        case _:
            return str(value)


if __name__ == "__main__":
    main()
