"""A document as a row of blocks, so that a new kind needs no template. `templates/blocks.typ` draws them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from typing import TypeAlias
from zoneinfo import ZoneInfo

from core.base.i18n import Localizer
from core.base.sheets.writing import sheet_cell, write_csv
from core.base.text import Text, _
from core.store.files import Download
from reporting.printing.frame import (
    Data,
    Frame,
    day,
    figure,
    in_one_line,
    local_time,
    moment,
    print_document,
)
from reporting.printing.typesetter import Attached
from reporting.printing.words import sum_in_words

Cell: TypeAlias = str | int | Decimal | date | datetime | Text | None


class SpeltSum(Text):
    """It is put in words when the document's languages are known."""

    def __init__(self, amount: Decimal, currency: str) -> None:
        super().__init__("{amount} {currency}", {"amount": amount, "currency": currency})
        self.amount, self.currency = amount, currency


MOST_PRINTED_ROWS = 1000
"""A longer table is attached as a file: nobody reads it on paper, and typesetting it takes minutes."""
_ROWS_OF_A_SAMPLE = 100


@dataclass(frozen=True)
class Section:
    title: Text


@dataclass(frozen=True)
class Facts:
    """Rows of a label and a value, or of one value for each of `columns`. An empty row is left out."""

    rows: Sequence[tuple[Text, *tuple[Cell, ...]]]
    columns: Sequence[Text] = ()


@dataclass(frozen=True)
class Figure:
    label: Text
    value: Decimal
    unit: str = ""
    main: bool = False


@dataclass(frozen=True)
class Figures:
    entries: Sequence[Figure]


@dataclass(frozen=True)
class Column:
    title: Text
    width: int = 10
    """A share of the table's."""
    figures: bool = False


@dataclass(frozen=True)
class Table:
    """Its header is repeated on each page. Its times are in the zone of the signature block."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    total: Sequence[Cell] | None = None
    most_printed: int | None = None
    """In place of `MOST_PRINTED_ROWS`."""


@dataclass(frozen=True)
class Note:
    text: Text


@dataclass(frozen=True)
class Clause:
    """Its languages stand side by side."""

    text: Text


@dataclass(frozen=True)
class Prose:
    """A person's own words, of any length."""

    text: str


Block: TypeAlias = Section | Facts | Figures | Table | Note | Clause | Prose


def in_words(amount: Decimal, currency: str, label: Text | None = None) -> Facts:
    return Facts([(label or _("Total in words"), SpeltSum(amount, currency))])


def print_blocks(
    frame: Frame,
    blocks: Sequence[Block],
    *,
    landscape: bool = False,
    attached: Sequence[Attached] = (),
    parties_sign: Sequence[Text] = (),
) -> bytes:
    """PDF/A, not yet signed. `parties_sign` labels two boxes for signatures."""
    drawn, files = [], list(attached)
    for block in blocks:
        if isinstance(block, Table) and len(block.rows) > (block.most_printed or MOST_PRINTED_ROWS):
            files.append(file := _as_csv(block, f"{frame.number}-{len(files) + 1}.csv", frame.zone))
            drawn += [_data(part, frame) for part in abridged(block, len(block.rows), file.name)]
        else:
            drawn.append(_data(block, frame))
    body: dict[str, Data] = {"blocks": drawn, "landscape": landscape, "parties_sign": parties_sign}
    return print_document("blocks", frame, body, files)


def abridged(table: Table, count: int, file_name: str) -> list[Block]:
    """For a table of `count` rows that is attached in full."""
    if count <= (table.most_printed or MOST_PRINTED_ROWS):
        return [table]
    shown = min(_ROWS_OF_A_SAMPLE, table.most_printed or _ROWS_OF_A_SAMPLE)
    text = _(
        "The first {shown} of {count} rows are printed. All are in the file {name}, which is attached "
        "to this "
        "PDF and covered by its signature.",
        shown=Decimal(shown),
        count=Decimal(count),
        name=file_name,
    )
    return [Clause(text), replace(table, rows=table.rows[:shown])]


def measured(amount: Decimal, unit: str) -> str:
    return f"{figure(amount)} {unit}"


def _as_csv(table: Table, name: str, zone: str) -> Download:
    reader = Localizer("en", ZoneInfo(zone))
    rows = ([sheet_cell(value, reader) for value in row] for row in table.rows)
    return Download(name, write_csv([str(column.title) for column in table.columns], rows))


def _data(block: Block, frame: Frame) -> Data:
    match block:
        case Section():
            return {"kind": "section", "title": block.title}
        case Clause():
            return {"kind": "clause", "text": block.text}
        case Prose():
            return {"kind": "prose", "text": block.text}
        case Note():
            return {"kind": "note", "text": block.text}
        case Facts():
            rows: list[Data] = [
                [
                    label,
                    *(moment(v, frame.zone) if isinstance(v, datetime) else _cell(v, frame) for v in values),
                ]
                for label, *values in block.rows
                if any(value not in (None, "") for value in values)
            ]
            return {"kind": "facts", "rows": rows, "columns": block.columns}
        case Figures():
            entries: list[Data] = [
                {"label": one.label, "value": figure(one.value), "unit": one.unit, "main": one.main}
                for one in block.entries
            ]
            return {"kind": "figures", "entries": entries}
        case Table():
            return {
                "kind": "table",
                "columns": [
                    {"title": one.title, "width": str(one.width), "figures": one.figures}
                    for one in block.columns
                ],
                "rows": [[_cell(value, frame) for value in row] for row in block.rows],
                "total": [_cell(value, frame) for value in block.total] if block.total else None,
            }


def _cell(value: Cell, frame: Frame) -> str:
    match value:
        case SpeltSum():
            return "\n".join(sum_in_words(value.amount, value.currency, one) for one in frame.languages)
        case Text():
            return in_one_line(value, frame.languages)
        case Decimal():
            return figure(value)
        case datetime():
            return local_time(value, frame.zone)
        case date():
            return day(value)
        case _:
            return "" if value is None else str(value)
