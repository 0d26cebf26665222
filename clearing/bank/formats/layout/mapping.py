"""What a table's columns, words and sections mean, as an officer or a program states it."""

from enum import StrEnum
from typing import Annotated, Literal

from msgspec import Meta, Struct, field

MOST_WORDS = 50
"""Different ones in a column of statuses or directions."""
MOST_SECTIONS = 50
"""With different titles."""
LONGEST_NAME = 120


class Meaning(StrEnum):
    DATE = "date"
    OTHER_DATE = "other_date"
    """It stands in where the date is empty."""
    AMOUNT = "amount"
    ACCOUNT_AMOUNT = "account_amount"
    """In the account's currency. It goes before every other sum."""
    CREDIT = "credit"
    DEBIT = "debit"
    DEBIT_WITH_MINUS = "debit_with_minus"
    DIRECTION = "direction"
    STATUS = "status"
    CURRENCY = "currency"
    ACCOUNT_CURRENCY = "account_currency"
    BALANCE = "balance"
    ACCOUNT = "account"
    """The one that the statement is of."""
    PURPOSE = "purpose"
    REFERENCE = "reference"
    DOCUMENT = "document"
    COUNTERPARTY = "counterparty"
    TAX_ID = "tax_id"
    IBAN = "iban"
    PAYER = "payer"
    PAYER_TAX_ID = "payer_tax_id"
    PAYER_IBAN = "payer_iban"
    PAYEE = "payee"
    PAYEE_TAX_ID = "payee_tax_id"
    PAYEE_IBAN = "payee_iban"
    UNUSED = "unused"


DEBITS = (Meaning.DEBIT, Meaning.DEBIT_WITH_MINUS)
SUMS = (Meaning.ACCOUNT_AMOUNT, Meaning.CREDIT, *DEBITS, Meaning.AMOUNT)
DATES = (Meaning.DATE, Meaning.OTHER_DATE)
WORDED = (Meaning.DIRECTION, Meaning.STATUS)
CURRENCIES = (Meaning.CURRENCY, Meaning.ACCOUNT_CURRENCY)


class Effect(StrEnum):
    """What a word does to its row, or a title to the rows under it."""

    BOOKED = "booked"
    """The row counts, and something else tells its direction."""
    IN = "in"
    OUT = "out"
    SKIPPED = "skipped"


_Name = Annotated[str, Meta(max_length=LONGEST_NAME + 10)]
_Effects = Annotated[dict[_Name, Effect], Meta(max_length=2 * MOST_WORDS)]


class Mapping(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """Whatever it leaves out is read as it would be without a mapping. Letter case makes no difference."""

    columns: Annotated[dict[_Name, Meaning], Meta(max_length=256)] = field(default_factory=dict)
    """By heading. A column without one is `#3`, and the second of two alike is `Amount (2)`."""
    words: Annotated[dict[_Name, _Effects], Meta(max_length=256)] = field(default_factory=dict)
    """By heading, then by word. An empty cell is the empty word."""
    sections: _Effects = field(default_factory=dict)
    """By title, without its figures. A section without one is `#2`."""
    decimal_mark: Literal[".", ","] | None = None
    month_first: bool | None = None


def key_of(name: str) -> str:
    """Headings, words and titles are compared by this."""
    return " ".join(name.casefold().replace("ё", "е").split())
