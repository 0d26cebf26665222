"""Splits text into records.

The `csv` module will not do: when lenient it lets a stray quote swallow the rows below, and when strict it
refuses a space after a quote and names such as `"Астық" ЖШС`.
"""

import re
from collections.abc import Iterator

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import Grid, Record
from core.base.sheets.places import LineRefusal
from core.base.text import _

SEPARATORS = (";", "\t", "|", ",")

_DECLARATION = re.compile(r'"?sep=([^\r\n"])"?[,;\t ]*(?:\r*\n|\r)', re.IGNORECASE)
# Text that went through Windows twice ends its lines with two carriage returns and a line feed.
_LINE_END = re.compile(r"\r{0,2}\n|\r|\Z")
_UNQUOTED_LINE = re.compile(r'[^"\r\n]*+(?!")')


def text_grids(text: str) -> list[Grid]:
    declared = _DECLARATION.match(text)
    # A separator that never occurs comes first, so that the values in a table of one column stay whole.
    separators = [declared[1]] if declared else sorted(SEPARATORS, key=text.__contains__)
    lines, cells = max(map(text.count, "\r\n")), max(map(text.count, separators))
    if lines > limits.MOST_LINES or cells > limits.MOST_CELLS:
        raise limits.too_many_cells()
    start, line = (declared.end(), 2) if declared else (0, 1)
    return [Grid(_records(text, separator, start, line), separator=separator) for separator in separators]


def _records(text: str, separator: str, position: int, line: int) -> Iterator[Record]:
    """Each record that has anything in it, with the line on which it starts."""
    escaped = re.escape(separator)
    cell = re.compile(rf' *+"((?:[^"]++|"")*+)" *(?={escaped}|[\r\n]|\Z)|([^{escaped}\r\n]*)')
    while position < len(text):
        if unquoted := _UNQUOTED_LINE.match(text, position):
            cells, end, breaks = unquoted[0].split(separator), unquoted.end(), 0
        else:
            cells, end = _quoted_record(text, position, cell, line)
            breaks = len(_LINE_END.findall(text, position, end)) - 1
        if "".join(cells).strip():
            yield Record(line, cells)
        position, line = _matched(_LINE_END, text, end).end(), line + breaks + 1


def _quoted_record(text: str, position: int, cell: re.Pattern[str], line: int) -> tuple[list[str], int]:
    cells: list[str] = []
    while len(cells) < limits.MOST_CELLS_IN_ROW:
        found = _matched(cell, text, position)
        quoted, bare = found.groups()
        if quoted is None and bare.lstrip().startswith('"') and bare.count('"') == 1:
            cause = _("A quotation mark opens a cell, and none closes it.")
            raise LineRefusal(Refusal("unclosed_quote", cause), line)
        cells.append(bare if quoted is None else quoted.replace('""', '"'))
        position = found.end()
        if position == len(text) or text[position] in "\r\n":
            return cells, position
        position += 1
    raise LineRefusal(limits.too_many_columns(), line)


def _matched(pattern: re.Pattern[str], text: str, position: int) -> re.Match[str]:
    found = pattern.match(text, position)
    assert found, "a cell may be empty, and a record stops only at a line end"
    return found
