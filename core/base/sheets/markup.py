"""Tables in HTML and in Excel's XML of 2003. Banks and accounting programs name both `.xls`."""

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import Grid, RawCell, Record, is_blank
from core.base.sheets.places import LineRefusal
from core.base.text import _

_EXCEL = "{urn:schemas-microsoft-com:office:spreadsheet}"
_DECLARATION = re.compile(r"<\?xml[^>]*\?>", re.IGNORECASE)
_HTML_TABLE = re.compile(r"<table[\s>]", re.IGNORECASE)
_BLOCKS = frozenset({"p", "div", "br", "caption", "li", "table", "h1", "h2", "h3", "h4", "h5", "h6"})


def is_markup(text: str) -> bool:
    return text.lstrip()[:1] == "<" and _HTML_TABLE.search(text) is not None


def markup_grids(text: str) -> list[Grid]:
    """A page is one grid, with the text between its tables as rows of one cell."""
    if text.count("<") > limits.MOST_TAGS:
        raise limits.too_many_cells()
    if "<!ENTITY" in text:
        raise Refusal("not_a_table", _("An XML file with a document type or entities is not accepted."))
    # The text is decoded already, whatever the file declares.
    content, options = _DECLARATION.sub("", text).strip().encode(), {"encoding": "utf-8", "no_network": True}
    if "<Workbook" in text[:2000]:
        return _worksheets(content, etree.XMLParser(resolve_entities=False, **options))
    # The parser would take a file that stops inside a table for a whole one.
    if len(_HTML_TABLE.findall(text)) > text.lower().count("</table"):
        cause = Refusal("not_a_table", _("A table has no end. The file is damaged or was cut short."))
        raise LineRefusal(cause, text.count("\n") + 1)
    parser = etree.HTMLParser(remove_comments=True, remove_pis=True, **options)
    page = etree.fromstring(content, parser)
    if page is None or parser.error_log.filter_from_fatals():
        raise Refusal("not_a_table", _("The file is neither text nor a workbook. Save it as CSV or XLSX."))
    etree.strip_elements(page, "head", "style", "script", with_tail=False)
    return [Grid(_records(_html_rows(page)))]


def _records(rows: Iterator[list[RawCell]]) -> Iterator[Record]:
    """Numbered as a spreadsheet would show them."""
    cells = 0
    for line, row in enumerate(rows, 1):
        if (cells := cells + len(row)) > limits.MOST_CELLS:
            raise limits.too_many_cells()
        if not is_blank(row):
            yield Record(line, row)


def _html_rows(page: Any) -> Iterator[list[RawCell]]:
    walk, loose, spans = etree.iterwalk(page, events=("start", "end")), list[str](), dict[int, int]()
    for event, element in walk:
        # A row with a table inside it only lays out the page.
        is_row = element.tag == "tr" and element.find(".//table") is None
        if is_row or element.tag in _BLOCKS:
            if words := " ".join("".join(loose).split()):
                yield [words]
            loose.clear()
        if element.tag == "table":
            spans.clear()
        if event == "start" and is_row:
            walk.skip_subtree()
            yield _html_cells(element, spans)
        else:
            loose.append((element.text if event == "start" else element.tail) or "")


def _html_cells(row: Any, spans: dict[int, int]) -> list[RawCell]:
    """A merged cell counts in its first place. `spans` holds how many rows each column is still taken for."""
    cells: list[RawCell] = []
    for cell in row.iter("td", "th"):
        while spans.get(len(cells)):
            cells.append("")
        for block in cell.iter(*_BLOCKS):
            block.tail = f"\n{block.tail or ''}"
        width, height = (_number(cell.get(name), 1) for name in ("colspan", "rowspan"))
        spans.update(dict.fromkeys(range(len(cells), len(cells) + width), height))
        cells += ["".join(cell.itertext()).strip(), *[""] * (width - 1)]
        _check_width(cells)
    for column, left in list(spans.items()):
        if left > 1:
            spans[column] = left - 1
        else:
            del spans[column]
    return cells


def _worksheets(content: bytes, parser: Any) -> list[Grid]:
    try:
        book = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        cause = Refusal("not_a_table", _("The XML is damaged or was cut short."))
        raise LineRefusal(cause, error.lineno or 1) from None
    return [
        Grid(_records(map(_xml_cells, sheet.iter(f"{_EXCEL}Row"))), worksheet=sheet.get(f"{_EXCEL}Name", ""))
        for sheet in book.iter(f"{_EXCEL}Worksheet")
    ]


def _xml_cells(row: Any) -> list[RawCell]:
    cells: list[RawCell] = []
    for cell in row.iter(f"{_EXCEL}Cell"):
        cells += [""] * (_number(cell.get(f"{_EXCEL}Index"), 0) - 1 - len(cells))
        data = cell.find(f"{_EXCEL}Data")
        text = "" if data is None else "".join(data.itertext())
        is_number = text and data.get(f"{_EXCEL}Type") == "Number" and re.fullmatch(r"-?\d+(\.\d+)?", text)
        cells += [float(text) if is_number else text, *[""] * _number(cell.get(f"{_EXCEL}MergeAcross"), 0)]
        _check_width(cells)
    return cells


def _number(typed: str | None, otherwise: int) -> int:
    found = re.fullmatch(r" *([1-9][0-9]{0,3}) *", typed or "")
    return int(found[1]) if found else otherwise


def _check_width(cells: list[RawCell]) -> None:
    if len(cells) > limits.MOST_CELLS_IN_ROW:
        raise limits.too_many_columns()
