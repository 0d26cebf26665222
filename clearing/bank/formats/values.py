"""What a bank's file says, whatever its format. A text that it does not give is empty."""

from datetime import date
from enum import StrEnum

from msgspec import Struct, field

from core.base.text import Text


class Format(StrEnum):
    ONE_C = "1c"
    MT940 = "mt940"
    CAMT053 = "camt.053"
    TABLE = "table"


class Entry(Struct, frozen=True, kw_only=True, gc=False):
    line: int
    """Where it begins in the file."""
    day: date
    amount_minor: int
    """Never zero. Money out is negative."""
    purpose: str = ""
    reference: str = ""
    """The bank's own for the booking."""
    document: str = ""
    """The number of the payment order, or its end-to-end id."""
    counterparty: str = ""
    counterparty_tax_id: str = ""
    counterparty_account: str = ""
    is_reversal: bool = False
    """The bank takes back an earlier entry of the opposite sign."""
    is_batch: bool = False
    """Several payments, which the file does not tell apart."""


class Statement(Struct, kw_only=True):
    """Of one account."""

    account: str = ""
    currency: str = ""
    first_day: date | None = None
    last_day: date | None = None
    opening_minor: int | None = None
    closing_minor: int | None = None
    entries: list[Entry] = field(default_factory=list)


class BankFile(Struct, kw_only=True):
    format: Format
    statements: list[Statement]
    warnings: list[Text] = field(default_factory=list)
    is_payment_orders: bool = False
    """It asks a bank to pay, and does not say that anything was paid."""


class BankParty(Struct, frozen=True, kw_only=True):
    """Either end of a payment order."""

    name: str
    tax_id: str
    iban: str
    bank: str = ""
    bic: str = ""
    kbe: str = ""


class PaymentOrder(Struct, frozen=True, kw_only=True):
    number: str
    day: date
    amount_minor: int
    payee: BankParty
    purpose: str
    knp: str = ""
    value_day: date | None = None
    """By default its own day."""
