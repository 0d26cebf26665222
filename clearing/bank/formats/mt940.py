"""SWIFT MT940. An entry that cannot be read refuses the file, and is never skipped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from msgspec.structs import replace

from clearing.bank.formats import figures
from clearing.bank.formats.figures import account_of, at_line, damaged, minor_of, unreadable
from clearing.bank.formats.narrative import read_narrative
from clearing.bank.formats.values import BankFile, Entry, Format, Statement
from core.base.text import _

_TAG = re.compile(
    r"[\s\x01]*(?:\{[^{}]*(?:\{[^{}]*\})*\}){0,3}(?:\{4:)?:(2[0158]|6[01245]|86|13|34|90|NS)[A-Z]?:"
)
_END = re.compile(r"-(?:\}.*|XXX)?|\{[15S]:.*")
_BALANCE = re.compile(r"([CD])([0-9]{6})([A-Z]{3})?([0-9]+[,.]?[0-9]*)")
_LINE = re.compile(
    r"(?P<value>[0-9]{6})(?P<booked>[0-9]{4})? *(?P<mark>[RE]?[CD])[A-Z]? ?(?P<amount>[0-9]+[,.]?[0-9]*)"
    r"(?:[A-Z][A-Z0-9 ]{0,3}(?P<references>.*))?"
)
_SIGNS = {"C": 1, "D": -1, "RC": -1, "RD": 1}
_IBAN = re.compile(r"(?:^|/)([A-Z]{2}[0-9]{2}[A-Z0-9]{11,30})$")


@dataclass
class _Field:
    line: int
    tag: str
    rows: list[str]


def is_mt940(lines: list[str]) -> bool:
    return (
        len({found[1] for line in lines[:200] if (found := _TAG.match(line))} & {"20", "25", "60", "61"}) >= 2
    )


def read_mt940(lines: list[str]) -> BankFile:
    statements, last_tag = [Statement()], ""
    for field in _fields(lines):
        has_begun = statements[-1].opening_minor is not None or statements[-1].entries
        if field.tag in ("20", "25", "60") and has_begun:
            statements.append(Statement(account=statements[-1].account))
        with at_line(field.line):
            last_tag = _take(field, statements[-1], last_tag)
    if all(one.opening_minor is None and not one.entries for one in statements):
        raise damaged(_("The file names no account and has no entries."), 1)
    warnings = [figures.cut_short()] if any(one.closing_minor is None for one in statements) else []
    return BankFile(format=Format.MT940, statements=statements, warnings=warnings)


def _fields(lines: list[str]) -> Iterator[_Field]:
    field = None
    for number, line in enumerate(lines, 1):
        found = _TAG.match(line)
        if field is not None and (found or _END.fullmatch(line.strip(" \x03"))):
            yield field
            field = None
        if found:
            field = _Field(number, found[1], [line[found.end() :]])
        elif field is not None:
            field.rows.append(line)
    if field is not None:
        yield field


def _take(field: _Field, statement: Statement, last_tag: str) -> str:
    """Returns the tag that a following :86: belongs to."""
    first = field.rows[0].strip()
    match field.tag:
        case "25":
            statement.account = account_of(first)
        case "60":
            statement.opening_minor, statement.first_day, statement.currency = _balance(first)
            statement.account = _bare_account(statement.account, statement.currency)
        case "62":
            statement.closing_minor, statement.last_day, _currency = _balance(first)
        case "61":
            entry = _entry(field)
            statement.entries += [entry] if entry else []
            return "61" if entry else ""
        case "86" if last_tag == "61":
            statement.entries[-1] = read_narrative(statement.entries[-1], field.rows)
            return "86"
        case "86" | "NS" if last_tag in ("61", "86"):
            more = (row[2:] if field.tag == "NS" else row for row in field.rows)
            entry = statement.entries[-1]
            statement.entries[-1] = replace(entry, purpose=figures.one_line(entry.purpose, *more))
            return last_tag
    return field.tag if field.tag != "86" else ""


def _bare_account(typed: str, currency: str) -> str:
    """Banks put their own code before an account, and the currency after it."""
    typed = typed.removesuffix(currency).rstrip("/")
    return found[1] if (found := _IBAN.search(typed)) else typed


def _balance(typed: str) -> tuple[int, date, str]:
    found = _BALANCE.fullmatch(typed.replace(" ", "").removesuffix("-}"))
    if not found:
        raise unreadable(typed)
    return _SIGNS[found[1]] * minor_of(found[4]), _day(found[2]), figures.currency_of(found[3] or "")


def _day(digits: str) -> date:
    year, month, day = (int(digits[at : at + 2]) for at in (0, 2, 4))
    try:
        return date(year + (2000 if year < 80 else 1900), month, day)
    except ValueError:
        # Banks that count 30 days to every month date their interest 30 February.
        if (month, day) in ((2, 29), (2, 30)):
            return _day(f"{digits[:4]}{day - 1}")
        raise unreadable(digits) from None


def _entry(field: _Field) -> Entry | None:
    """None for one that moves nothing, or is only expected."""
    first, *details = (row.strip() for row in field.rows)
    found = _LINE.fullmatch(first)
    if not found:
        raise unreadable(first)
    minor, day = _SIGNS.get(found["mark"], 0) * minor_of(found["amount"]), _day(found["value"])
    if booked := found["booked"]:
        # It has no year, and may lie on the other side of New Year from the value date.
        months_apart = int(booked[:2]) - day.month
        day = _day(f"{(day.year + (months_apart < -6) - (months_apart > 6)) % 100:02}{booked}")
    document, _slashes, reference = (part.strip() for part in (found["references"] or "").partition("//"))
    entry = Entry(
        line=field.line,
        day=day,
        amount_minor=minor,
        purpose=figures.one_line(*details),
        document="" if document == "NONREF" else document,
        reference="" if reference == "NONREF" else reference,
        is_reversal=found["mark"].startswith("R"),
    )
    return entry if minor else None
