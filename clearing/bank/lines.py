"""A file's entries in the form in which they wait to be posted."""

import re
import zlib
from datetime import date
from hashlib import blake2b

import msgspec
from msgspec import Struct

from clearing.bank.formats.values import Entry, Format

LINES_IN_A_PART = 250
LONGEST_PURPOSE = 1000
LONGEST_DETAIL = 200

_BATCH = ":batch"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NOT_A_WORD = re.compile(r"[\W_]+")


class Line(Struct, frozen=True, array_like=True, gc=False):
    """Its fields are columns of `BankEntry`."""

    bank_account_id: int
    line: int
    day: date
    amount_minor: int
    purpose: str
    reference: str
    document: str
    counterparty: str
    counterparty_tax_id: str
    counterparty_account: str
    is_reversal: bool
    shape: str
    """The format, and which details it gave. Files of one shape tell of a booking in the same words."""
    exact_key: int
    """A digest of all that identifies it."""
    number_key: int | None
    """A digest of the account, day, amount and document number, or else the bank's reference."""

    @property
    def is_batch(self) -> bool:
        return self.shape.endswith(_BATCH)


def bare(text: str) -> str:
    """Without what formats spell differently: spaces, punctuation and letter case."""
    return _NOT_A_WORD.sub("", text).upper()


def bare_number(text: str) -> str:
    return bare(text).lstrip("0")


def line_of(entry: Entry, bank_account_id: int, kind: Format) -> Line:
    purpose = _tidy(entry.purpose, LONGEST_PURPOSE)
    reference, document = _tidy(entry.reference), _tidy(entry.document)
    tax_id = _tidy(entry.counterparty_tax_id).replace(" ", "").upper()
    account = bare(_tidy(entry.counterparty_account))
    booking = (bank_account_id, entry.day, entry.amount_minor)
    details = (bare(purpose), bare_number(reference), bare_number(document), tax_id, account)
    number = details[2] or details[1]
    return Line(
        bank_account_id,
        entry.line,
        entry.day,
        entry.amount_minor,
        purpose,
        reference,
        document,
        _tidy(entry.counterparty),
        tax_id,
        account,
        entry.is_reversal,
        f"{kind}:{''.join('1' if detail else '0' for detail in details)}{_BATCH * entry.is_batch}",
        _key(*booking, *details),
        _key(*booking, number) if number else None,
    )


def _tidy(text: str, longest: int = LONGEST_DETAIL) -> str:
    return " ".join(_UNPRINTABLE.sub(" ", text).split())[:longest]


def _key(*values: object) -> int:
    return int.from_bytes(blake2b(msgspec.json.encode(values), digest_size=8).digest(), signed=True)


def pack(lines: list[Line]) -> bytes:
    return zlib.compress(msgspec.json.encode(lines))


def unpack(content: bytes) -> list[Line]:
    return msgspec.json.decode(zlib.decompress(content), type=list[Line])
