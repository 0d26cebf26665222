"""The one reader of bank statements. The content tells the format; docs/bank-files.md lists what it takes."""

import re
from decimal import Decimal

from clearing.bank.formats import archive, figures
from clearing.bank.formats.camt import read_camt
from clearing.bank.formats.mt940 import is_mt940, read_mt940
from clearing.bank.formats.one_c import MARK, read_one_c
from clearing.bank.formats.options import Options
from clearing.bank.formats.table import Study, in_file, study_tables
from clearing.bank.formats.values import BankFile
from core.base.refusal import Refusal
from core.base.sheets.decoding import decode
from core.base.sheets.markup import is_markup
from core.base.sheets.workbook import is_workbook
from core.base.text import _

LARGEST_BANK_FILE_MB = 64
MOST_ENTRIES = 100_000
_MOST_WARNINGS = 20
_LONGEST_LINE = 100_000


def read_bank_file(content: bytes, options: Options | None = None) -> BankFile:
    """Or a `Refusal` that names the line and the cause. It blocks: keep it off the event loop."""
    return study_bank_file(content, options or Options()).settled()


def study_bank_file(content: bytes, options: Options) -> Study:
    """A table that leaves questions is not refused, but given with them."""
    if len(content) > LARGEST_BANK_FILE_MB * 2**20:
        raise Refusal("file_too_large", _("A file can be at most {limit} MB.", limit=LARGEST_BANK_FILE_MB))
    if archive.is_archive(content):
        study = _study_archive(content, options)
    else:
        plain = _read(content, options)
        study = Study(plain) if plain else study_tables([("", content)], options)
    file = study.file
    if options.mapping and study.layout is None:
        text = _("Only a table takes a mapping, and this file is none.")
        raise Refusal("bad_mapping", text, rule="CLR-14", field="mapping")
    if sum(len(statement.entries) for statement in file.statements) > MOST_ENTRIES:
        text = _("A file can have at most {most} entries.", most=Decimal(MOST_ENTRIES))
        raise Refusal("too_many_entries", text)
    if file.is_payment_orders:
        file.warnings.append(_("This file holds payment orders, and does not say that anything was paid."))
    file.warnings += (warning for one in file.statements for warning in figures.balance_warnings(one))
    file.warnings = list({str(warning): warning for warning in file.warnings}.values())[:_MOST_WARNINGS]
    return study


def _study_archive(content: bytes, options: Options) -> Study:
    members, warnings = archive.unpacked(content)
    files: list[BankFile | None] = []
    for name, member in members:
        try:
            files.append(_read(member, options))
        except Refusal as refusal:
            raise in_file(name, refusal) from None
    # One booking would be read once in each format.
    if len({file and (file.format, file.is_payment_orders) for file in files}) > 1:
        raise Refusal(
            "bad_archive", _("The ZIP holds files of different formats. Upload each format by itself.")
        )
    first, *others = files
    study = Study(first) if first else study_tables(members, options)
    for other in filter(None, others):
        study.file.statements += other.statements
        study.file.warnings += other.warnings
    study.file.warnings += warnings
    return study


def _read(content: bytes, options: Options) -> BankFile | None:
    """None for a table."""
    if is_workbook(content):
        return None
    # These formats are at home in code pages, so that one was used is no reason for a warning.
    text = re.sub(r"\r+\n?", "\n", decode(content)[0])
    if is_markup(text):
        return None
    if text.lstrip()[:100].startswith("<"):
        return read_camt(text, options)
    lines = text.split("\n")
    for number, line in enumerate(lines, 1):
        if len(line) > _LONGEST_LINE:
            raise figures.damaged(_("This line is too long for a statement."), number)
    if any(line.strip().casefold() == MARK.casefold() for line in lines[:10]):
        return read_one_c(lines)
    return read_mt940(lines) if is_mt940(lines) else None
