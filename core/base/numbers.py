"""Numbers as people type them and as their programs save them."""

import re
import unicodedata
from decimal import Decimal
from functools import cache

from core.base.refusal import Refusal
from core.base.text import _

MOST_CHARACTERS = 64
DECIMAL_MARKS = (".", ",")

_PLAIN_FORMS = {
    **{code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)},  # Full-width digits and signs.
    **dict.fromkeys(map(ord, "−‐‑‒–—"), ord("-")),
    **dict.fromkeys(map(ord, "’‘ʼ`´"), ord("'")),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202c\u2060\ufeff")),
}
_CURRENCY_WORDS = frozenset(
    ("тг", "тнг", "тенге", "теңге", "tenge", "р", "руб", "сом", "грн", "r$", "us$", "c$", "a$", "hk$")
)
_SIGNS = {"": "", "+": "", "-": "-", "()": "-"}

_CERTAIN = re.compile(r"-?[0-9]+(?:\.[0-9]{1,2})?")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_EXPONENT = re.compile(r"[0-9](?:[.,][0-9]+)?[eE][+-]?[0-9]{1,2}")
# The point that ends an abbreviation, as in "руб.100", is no decimal mark.
_PARTS = re.compile(r"([^0-9.,]*(?:(?<=[^\W\d])\.[^0-9.,]*)?)([.,]?[0-9](?:.*[0-9])?[.,]?)([^0-9]*)")
# Groups of three, or the Indian lakhs and crores; one kind of separator throughout.
_WHOLE = re.compile(
    r"[0-9]*|[1-9][0-9]{0,2}([ '.,])(?:[0-9]{3}\1)*[0-9]{3}|[1-9][0-9]?,(?:[0-9]{2},)+[0-9]{3}"
)


class AmbiguousNumber(Refusal):
    """`1,234` and its like. `readings` are the fraction, 1.234, and then the whole number, 1234."""

    def __init__(self, typed: str, readings: tuple[Decimal, Decimal]) -> None:
        fraction, whole = readings
        text = _(
            "“{value}” can be read in two ways. Write {whole} for the whole number"
            " or {fraction} for the fraction.",
            value=typed,
            whole=str(whole),
            fraction=f"{fraction}0",  # A fourth decimal leaves no doubt.
        )
        super().__init__("ambiguous_number", text)
        self.readings = readings


def parse_number(text: str, decimal_mark: str | None = None) -> Decimal:
    """The exact number, with as many decimals as were written.

    `decimal_mark`, a point or a comma, settles a text that has two readings and affects no other.
    """
    if decimal_mark is not None and decimal_mark not in DECIMAL_MARKS:
        raise ValueError(f"A decimal mark is a point or a comma, not {decimal_mark!r}.")
    if len(text) <= MOST_CHARACTERS and _CERTAIN.fullmatch(text):
        return _without_negative_zero(Decimal(text))
    sign, figures = _sign_and_figures(text)
    if _EXPONENT.fullmatch(figures):
        return _scientific(sign + figures, text)
    if doubtful := _AMBIGUOUS.fullmatch(figures):
        fraction, whole = (Decimal(sign + figures.replace(doubtful[1], mark)) for mark in (".", ""))
        if decimal_mark is None:
            raise AmbiguousNumber(excerpt(text), (fraction, whole))
        return fraction if doubtful[1] == decimal_mark else whole
    for mark in DECIMAL_MARKS:
        if plain := _read_with(mark, figures):
            return _without_negative_zero(Decimal(sign + plain))
    raise _not_a_number(text)


def proven_mark(text: str) -> str | None:
    """The decimal mark of whoever wrote this, if the text is a number that can be read with only one."""
    try:
        _sign, figures = _sign_and_figures(text)
    except Refusal:
        return None
    marks = [mark for mark in DECIMAL_MARKS if _read_with(mark, figures)]
    return marks[0] if len(marks) == 1 else None


def excerpt(text: str) -> str:
    """Somebody's input, made short and harmless enough to be quoted in a message."""
    words = " ".join(text[: 4 * MOST_CHARACTERS].split())
    shown = "".join(letter if letter.isprintable() else "\N{REPLACEMENT CHARACTER}" for letter in words)
    return shown if len(shown) <= MOST_CHARACTERS else shown[:MOST_CHARACTERS] + "…"


def _sign_and_figures(text: str) -> tuple[str, str]:
    if len(text) > MOST_CHARACTERS:
        cause = _("“{value}” is too long for a number.", value=excerpt(text))
        raise Refusal("not_a_number", cause)
    tidy = " ".join(text.translate(_PLAIN_FORMS).split()).removeprefix("'")
    if not tidy:
        raise Refusal("not_a_number", _("A number is needed here."))
    parts = _PARTS.fullmatch(tidy)
    if not parts:
        raise _not_a_number(text)
    before, figures, after = parts.groups()
    sign = _SIGNS.get(re.sub(r"[^-+()]", "", before + after))
    words = re.findall(r"[^-+() ]+", f"{before} {after}")
    if (
        sign is None
        or len(words) > 1
        or not all(map(_is_currency, words))
        or _is_dash_for_cents(figures, after)
    ):
        raise _not_a_number(text)
    return sign, figures


def _is_dash_for_cents(figures: str, after: str) -> bool:
    """`100,-` is a round hundred on a price tag and a debit in a ledger."""
    return figures.endswith(DECIMAL_MARKS) and "-" in after


def _is_currency(word: str) -> bool:
    if len(word) == 1 and unicodedata.category(word) == "Sc":
        return True
    return word.casefold().removesuffix(".") in _CURRENCY_WORDS or word.upper() in _currency_codes()


@cache
def _currency_codes() -> frozenset[str]:
    # Babel's tables take a while to load, and most numbers carry no code.
    from babel.numbers import list_currencies

    return frozenset(list_currencies())


def _scientific(figures: str, text: str) -> Decimal:
    """A spreadsheet saves 123456789012 as 1.23457E+11, so the digits must reach the units at least."""
    number = Decimal(figures.replace(",", "."))
    if int(number.as_tuple().exponent) > 0:
        cause = _("“{value}” may have lost digits. Write the number out in full.", value=excerpt(text))
        raise Refusal("not_a_number", cause)
    return _without_negative_zero(number)


def _read_with(mark: str, figures: str) -> str | None:
    """The figures as `Decimal` takes them, or None if `mark` cannot be their decimal mark."""
    whole, _mark, fraction = figures.partition(mark)
    if not _WHOLE.fullmatch(whole) or not re.fullmatch(r"[0-9]*", fraction):
        return None
    return re.sub(r"[^0-9]", "", whole) + "." + fraction


def _without_negative_zero(number: Decimal) -> Decimal:
    return number if number else number.copy_abs()


def _not_a_number(text: str) -> Refusal:
    return Refusal("not_a_number", _("“{value}” is not a number.", value=excerpt(text)))
