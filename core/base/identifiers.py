"""Check digits of company, account and security identifiers (MEM-8, MEM-9)."""

import re
from collections.abc import Callable
from types import ModuleType

from stdnum import iban, isin
from stdnum.exceptions import ValidationError
from stdnum.ua import edrpou, rntrc

from core.base.refusal import Refusal
from core.base.text import Text, _

_BIN_WEIGHTS = ((1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11), (3, 4, 5, 6, 7, 8, 9, 10, 11, 1, 2))


def bin_check_digit(first_eleven: str) -> int | None:
    """The twelfth digit of a Kazakh BIN or IIN; None where no number can start with these eleven."""
    for weights in _BIN_WEIGHTS:
        remainder = sum(int(digit) * weight for digit, weight in zip(first_eleven, weights, strict=True)) % 11
        if remainder != 10:
            return remainder
    return None


def checked_bin(value: str, field: str) -> str:
    number = "".join(value.split())
    if not re.fullmatch(r"[0-9]{12}", number):
        raise _invalid(_("A BIN or IIN has 12 digits, leading zeros included."), field)
    if bin_check_digit(number[:11]) != int(number[11]):
        raise _invalid(_("The check digit of this BIN or IIN is wrong."), field)
    return number


def checked_edrpou(value: str, field: str) -> str:
    return _validated(edrpou, value, field, _("This is not a valid EDRPOU code."))


def checked_iban(value: str, field: str) -> str:
    return _validated(iban, value, field, _("This is not a valid IBAN."))


def checked_account(value: str, field: str, *countries: str) -> str:
    """An IBAN, or where one of the countries is Kyrgyzstan, which has none, 16 digits."""
    number = "".join(value.replace("-", " ").split())
    if "KG" not in countries or number[:2].isalpha():
        return checked_iban(value, field)
    if not re.fullmatch(r"[0-9]{16}", number):
        raise Refusal("bad_identifier", _("A Kyrgyz bank account has 16 digits."), rule="MEM-9", field=field)
    return number


def checked_ukrainian(value: str, field: str) -> str:
    """A person's number has 10 digits, and a company's 8."""
    if len("".join(value.split())) == 10:
        return _validated(rntrc, value, field, _("This is not a valid Ukrainian personal tax number."))
    return checked_edrpou(value, field)


def checked_isin(value: str, field: str) -> str:
    return _validated(isin, value, field, _("This is not a valid ISIN."))


_TAX_IDS: dict[str, Callable[[str, str], str]] = {"KZ": checked_bin, "UA": checked_ukrainian}


def checked_tax_id(country: str, value: str, field: str = "tax_id") -> str:
    """A company's or person's number. Where its country's check is not known, only its shape is checked."""
    if country in _TAX_IDS:
        return _TAX_IDS[country](value, field)
    number = "".join(value.split()).upper()
    if not re.fullmatch(r"[A-Z0-9-]{4,20}", number):
        raise _invalid(_("A tax number has 4 to 20 Latin letters, digits or hyphens."), field)
    return number


def _validated(standard: ModuleType, value: str, field: str, complaint: Text) -> str:
    try:
        return str(standard.validate("".join(value.split())))
    except (ValidationError, ValueError):
        raise _invalid(complaint, field) from None


def _invalid(text: Text, field: str) -> Refusal:
    return Refusal("bad_identifier", text, rule="MEM-8", field=field)
