"""The codes that a bank wants in a payment order. An empty one is None."""

import re

from stdnum import bic

from core.base.refusal import Refusal
from core.base.text import Text, _

# Kyrgyzstan's and Ukraine's banks have six digits, and Russia's nine.
_NATIONAL_BANK_CODE = re.compile(r"[0-9]{6}|[0-9]{9}")


def checked_bic(typed: str | None, field: str = "bic") -> str | None:
    code = _bare(typed)
    if code and not (_NATIONAL_BANK_CODE.fullmatch(code) or (code.isascii() and bic.is_valid(code))):
        raise _unfit(_("This is not a valid BIC."), field)
    return code and code.replace("-", "")


def checked_kbe(typed: str | None, field: str = "kbe") -> str | None:
    """Kazakhstan's code of a payee: 1 for a resident or 2 for another, and then its sector."""
    if (code := _bare(typed)) and not re.fullmatch(r"[12][0-9]", code):
        raise _unfit(_("A KBe has two digits, and starts with 1 or 2."), field)
    return code


def checked_knp(typed: str | None, field: str = "knp") -> str | None:
    """Kazakhstan's code of a payment's purpose."""
    if (code := _bare(typed)) and not re.fullmatch(r"[0-9]{3}", code):
        raise _unfit(_("A KNP has three digits."), field)
    return code


def _bare(typed: str | None) -> str | None:
    return "".join((typed or "").split()).upper() or None


def _unfit(text: Text, field: str) -> Refusal:
    return Refusal("bad_identifier", text, rule="MEM-8", field=field)
