"""How much of a file the reader takes. docs/files.md states the same figures."""

from core.base.refusal import Refusal
from core.base.text import _

MEGABYTE = 1024 * 1024

MOST_BYTES = 32 * MEGABYTE
MOST_ROWS = 250_000
MOST_COLUMNS = 256
MOST_ROWS_ABOVE_HEADER = 50
# These count empty ones too: Excel can save all its rows or columns for a table of ten cells.
MOST_LINES = 1_100_000
MOST_CELLS = 10_000_000
MOST_CELLS_IN_ROW = 16_384
MOST_TAGS = 3_000_000

MOST_UNPACKED_BYTES = 128 * MEGABYTE
MOST_UNPACKING_MEMORY_BYTES = 1024 * MEGABYTE
MOST_UNPACKING_SECONDS = 60


def too_many_bytes() -> Refusal:
    return Refusal("file_too_large", _("The file is larger than {limit} MB.", limit=MOST_BYTES // MEGABYTE))


def too_many_rows() -> Refusal:
    return Refusal("too_many_rows", _("The table has more than {limit} rows. Split it.", limit=MOST_ROWS))


def too_many_columns() -> Refusal:
    return Refusal("too_many_columns", _("The table has more than {limit} columns.", limit=MOST_COLUMNS))


def too_many_cells() -> Refusal:
    text = _(
        "The file spans more than {lines} lines or {cells} cells. Delete the unused rows and columns.",
        lines=MOST_LINES,
        cells=MOST_CELLS,
    )
    return Refusal("too_many_cells", text)


def too_large_unpacked() -> Refusal:
    text = _("The workbook unpacks to more than {limit} MB.", limit=MOST_UNPACKED_BYTES // MEGABYTE)
    return Refusal("file_too_large", text)
