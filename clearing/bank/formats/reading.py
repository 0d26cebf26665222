"""The one reader of bank statements. The content tells the format; docs/bank-files.md lists what it takes."""

import re
from decimal import Decimal

from clearing.bank.formats import figures
from clearing.bank.formats.camt import read_camt
from clearing.bank.formats.mt940 import is_mt940, read_mt940
from clearing.bank.formats.one_c import MARK, read_one_c
from clearing.bank.formats.table import read_statement_table
from clearing.bank.formats.values import BankFile
from core.refusal import Refusal
from core.sheets.decoding import decode
from core.sheets.workbook import is_workbook
from core.text import _

LARGEST_BANK_FILE_MB = 64
MOST_ENTRIES = 100_000
_MOST_WARNINGS = 20
_LONGEST_LINE = 100_000


def read_bank_file(content: bytes) -> BankFile:
    """Or a `Refusal` that names the line and the cause. It blocks: keep it off the event loop."""
    if len(content) > LARGEST_BANK_FILE_MB * 2**20:
        raise Refusal("file_too_large", _("A file can be at most {limit} MB.", limit=LARGEST_BANK_FILE_MB))
    file = _read(content)
    if sum(len(statement.entries) for statement in file.statements) > MOST_ENTRIES:
        text = _("A file can have at most {most} entries.", most=Decimal(MOST_ENTRIES))
        raise Refusal("too_many_entries", text)
    if file.is_payment_orders:
        file.warnings.append(_("This file holds payment orders, and does not say that anything was paid."))
    file.warnings += (warning for one in file.statements for warning in figures.balance_warnings(one))
    del file.warnings[_MOST_WARNINGS:]
    return file


def _read(content: bytes) -> BankFile:
    if is_workbook(content):
        return read_statement_table(content)
    # These formats are at home in code pages, so that one was used is no reason for a warning.
    text = re.sub(r"\r+\n?", "\n", decode(content)[0])
    start = text.lstrip()[:100]
    if start.startswith("<"):
        return read_camt(text)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise figures.damaged(_("This line is too long for a statement."), number)
    if any(line.strip().casefold() == MARK.casefold() for line in lines[:10]):
        return read_one_c(lines)
    return read_mt940(lines) if is_mt940(lines) else read_statement_table(content)
