"""What one cell says."""

import re
import unicodedata
from decimal import Decimal

from core.base.refusal import Refusal
from core.base.sheets.formulas import unguard
from core.base.sheets.grid import RawCell
from core.base.text import _

_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_OTHER_SPACE = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
# How programs keep Excel from dropping the leading zeros of a code.
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_ERROR = re.compile(
    r"#(?:N/A|Н/Д|(?:NAME|ИМЯ)\?|(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|ССЫЛКА|ЗНАЧ|ДЕЛ/0|ЧИСЛО|ПУСТО)!)"
)
# From here up, a spreadsheet's 15 digits no longer reach the second decimal.
_LARGE_DIGITS = 13


def trimmed(text: str) -> str:
    if text.isascii():
        return text.strip()
    text = _OTHER_SPACE.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", text))).strip()
    # A code in full-width digits is the same code.
    return unicodedata.normalize("NFKC", text) if text.isdecimal() else text


def from_csv(text: str) -> str:
    """The text without the wrapping that was put around it for a spreadsheet's sake."""
    if text.startswith("=") and (formula := _TEXT_FORMULA.fullmatch(text)):
        return formula[1]
    return unguard(text)


def spelled(cell: RawCell) -> str:
    if not isinstance(cell, str):
        return f"{shown_number(cell):f}"
    if _ERROR.fullmatch(cell):
        raise Refusal("cell_error", _("The cell holds the error {value} instead of a value.", value=cell))
    return cell


def shown_number(stored: float) -> Decimal:
    """The 15 digits that a spreadsheet shows: 0.3, where it stores 0.30000000000000004."""
    shown = Decimal(f"{stored:.15g}")
    is_cut = shown.adjusted() >= _LARGE_DIGITS and shown != Decimal(repr(stored))
    if not shown.is_finite() or shown.adjusted() >= 15 or is_cut:
        text = _(
            "A spreadsheet keeps only 15 digits of {value}. Format the cell as text and type it again.",
            value=repr(stored),
        )
        raise Refusal("digits_lost", text)
    return shown if shown else Decimal()
