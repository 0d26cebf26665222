"""Checks on what people type, shared by all commands."""

import re
import unicodedata
from datetime import date, timedelta

from core.base.refusal import Refusal
from core.base.text import _

LONGEST_NAME = 200
LONGEST_TEXT = 4000
FURTHEST_DAYS = 3660

# Control characters, and halves of surrogate pairs, which neither database can store.
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


def required(field: str) -> Refusal:
    return Refusal("required", _("This must be filled in."), field=field)


def paragraph(value: str, field: str, *, optional: bool = False, longest: int = LONGEST_TEXT) -> str:
    """Text of any number of lines, trimmed."""
    value = value.replace("\r\n", "\n").replace("\r", "\n").strip()
    if _is_blank(value):
        if optional:
            return ""
        raise required(field)
    if len(value) > longest:
        text = _("The text is too long: {length} characters of {limit}.", length=len(value), limit=longest)
        raise Refusal("too_long", text, field=field)
    if _UNPRINTABLE.search(value):
        raise Refusal("unprintable", _("The text contains a control character."), field=field)
    return value


def _is_blank(value: str) -> bool:
    """Pasted text may bring nothing but marks without width."""
    return all(character.isspace() or unicodedata.category(character) == "Cf" for character in value)


def line(value: str, field: str, *, optional: bool = False, longest: int = LONGEST_NAME) -> str:
    """A name or a title: one line, with single spaces."""
    return paragraph(" ".join(value.split()), field, optional=optional, longest=longest)


def within(value: int, field: str, least: int, most: int, *, rule: str | None = None) -> int:
    if not least <= value <= most:
        text = _("The number must be from {least} to {most}.", least=least, most=most)
        raise Refusal("out_of_range", text, rule=rule, field=field)
    return value


def coming_day(day: date, field: str, today: date) -> date:
    """Today or later, and near enough that date arithmetic on it is safe."""
    last = today + timedelta(days=FURTHEST_DAYS)
    if not today <= day <= last:
        text = _("The date must be from {first} to {last}.", first=today, last=last)
        raise Refusal("date_out_of_range", text, field=field)
    return day


def lookup_code(code: str) -> str:
    """A typed code as it is stored. What cannot be a code becomes one that matches nothing."""
    return code.strip().upper() if code.isascii() and code.isprintable() else ""


def xml_safe(text: str) -> str:
    """Without the only characters that users can type and XML cannot hold."""
    return text.replace("\ufffe", "").replace("\uffff", "")
