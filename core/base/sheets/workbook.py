"""Gets the worksheets of an XLSX, XLSB, XLS or ODS file from a process of their own.

Calamine allocates the whole rectangle that a sheet spans and aborts if it cannot. Two cells in opposite
corners of a 2 KB file would otherwise take the exchange down.
"""

import json
import subprocess
import sys
from pathlib import Path

from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.grid import Grid, Record
from core.base.text import _

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
_PACKAGE_ROOT = Path(__file__).resolve().parents[3]


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def workbook_grids(data: bytes) -> list[Grid]:
    """A grid for each visible worksheet."""
    answer = json.loads(_unpacked(data))
    if "refusal" in answer:
        raise Refusal.from_builtins(answer["refusal"])
    return [Grid(map(Record._make, records), worksheet=name) for name, records in answer["worksheets"]]


def _unpacked(data: bytes) -> bytes:
    try:
        return subprocess.run(
            [sys.executable, "-m", "core.base.sheets.unpacking"],
            input=data,
            capture_output=True,
            check=True,
            # `-m` imports from the working folder, which must be ours and not wherever the user stands.
            cwd=_PACKAGE_ROOT,
            timeout=limits.MOST_UNPACKING_SECONDS,
        ).stdout
    except subprocess.SubprocessError:
        text = _(
            "The workbook is damaged or spans too many cells. Copy the table to a new one or save it as CSV."
        )
        raise Refusal("workbook_unreadable", text) from None
