"""Whether two accounts of a booking, on one day and for one amount, tell of the same one. Pure rules."""

from enum import IntEnum
from typing import Any, Self

from msgspec import Struct

from clearing.bank.lines import bare, bare_number
from clearing.bank.matching import Holders


class Likeness(IntEnum):
    DIFFERENT = 0
    DOUBTFUL = 1
    """Two formats give different document numbers, which banks do for one payment as for two."""
    POSSIBLE = 2
    """Nothing tells them apart."""
    PROBABLE = 3
    CERTAIN = 4


class Traits(Struct, frozen=True, gc=False):
    format: str
    reference: str
    document: str
    tax_id: str
    account: str
    purpose: str
    named: frozenset[int]

    @classmethod
    def of(cls, entry: Any, holders: Holders) -> Self:
        """Of a `Line`, or of a row of `BankEntry`."""
        return cls(
            entry.shape.partition(":")[0],
            bare_number(entry.reference),
            bare_number(entry.document),
            entry.counterparty_tax_id,
            entry.counterparty_account,
            bare(entry.purpose),
            frozenset(holders.named_in(entry.purpose)),
        )


def _differ(one: object, other: object) -> bool:
    return bool(one and other and one != other)


def _agree(one: object, other: object) -> bool:
    return bool(one) and one == other


def are_of_other_parties(one: Traits, other: Traits) -> bool:
    # One format gives an IBAN where another gives the domestic number that it ends in.
    same_account = one.account.endswith(other.account) or other.account.endswith(one.account)
    return _differ(one.named, other.named) or _differ(one.tax_id, other.tax_id) or not same_account


def likeness(one: Traits, other: Traits) -> Likeness:
    if are_of_other_parties(one, other):
        return Likeness.DIFFERENT
    same_format, other_document = one.format == other.format, _differ(one.document, other.document)
    if same_format and (other_document or _differ(one.reference, other.reference)):
        return Likeness.DIFFERENT
    if _agree(one.reference, other.reference):
        return Likeness.CERTAIN
    # Formats cut a purpose at different lengths, and wrap it in words of their own.
    same_purpose = one.purpose in other.purpose or other.purpose in one.purpose
    if same_format and not same_purpose:
        return Likeness.DOUBTFUL if _agree(one.document, other.document) else Likeness.DIFFERENT
    if other_document:
        return Likeness.DOUBTFUL
    if _agree(one.document, other.document):
        return Likeness.CERTAIN
    if _agree(one.named, other.named) or (same_purpose and one.purpose and other.purpose):
        return Likeness.PROBABLE
    return Likeness.POSSIBLE


def reversal_clues(reversal: Traits, original: Traits) -> tuple[bool, ...]:
    """The strongest first. A reversal may have a number and words of its own."""
    return (
        _agree(reversal.reference, original.reference),
        _agree(reversal.document, original.document),
        _agree(reversal.named, original.named),
        _agree(reversal.tax_id, original.tax_id) or _agree(reversal.account, original.account),
        bool(original.purpose) and original.purpose in reversal.purpose,
    )
