"""Turns the rows under one header into entries, by what their columns and words were taken to mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, tzinfo

from clearing.bank.formats import figures
from clearing.bank.formats.figures import account_of, one_line
from clearing.bank.formats.layout import notes, words
from clearing.bank.formats.layout.columns import Column, Columns
from clearing.bank.formats.layout.mapping import DATES, DEBITS, SUMS, Effect, Meaning, key_of
from clearing.bank.formats.layout.sections import Section
from clearing.bank.formats.values import Entry
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.sheets.headings import words_of
from core.base.sheets.row import Row
from core.base.text import _

_WAYS = (Effect.IN, Effect.OUT)
_TAX_ID = re.compile(
    r"[,;(]?\s*\b(?:(?:[иб]ин|инн|[бж]сн|[bi]in)\s*[/\\]?\s*){1,2}[:№]?\s*([0-9]{8,14})\b\)?|"
    r"[,;(]?\s*\b([0-9]{12})\b\)?",
    re.IGNORECASE,
)
_IBAN = re.compile(rf"[,;]?\s*(?:(?i:iban|иик|жск|сч[её]т)\s*[:№]?\s*)?({notes.ACCOUNT.pattern})")


@dataclass(slots=True)
class Reading:
    """What became of one row."""

    row: Row
    section: Section
    written: int = 0
    """The amount with the sign that it has in the file."""
    way: Effect | None = None
    """What its column, a word or its section says."""
    is_told: bool = False
    """The row itself says so."""
    source: Column | None = None
    currency: str = ""
    account: str = ""
    balance: int | None = None
    entry: Entry | None = None
    is_skipped: bool = False


class Rows:
    def __init__(self, columns: Columns, zone: tzinfo | None) -> None:
        self._zone = zone
        self._by = {meaning: columns.meaning(meaning) for meaning in Meaning}
        self._worded = [column for column in columns.all if column.effects]
        self._sides = columns.meaning(Meaning.CREDIT, *DEBITS)
        self._dates = columns.meaning(*DATES)
        self._sums = columns.meaning(*SUMS)

    def read(self, rows: Sequence[tuple[Row, Section]]) -> list[Reading]:
        readings = [self._amount(Reading(row, section), at) for at, (row, section) in enumerate(rows)]
        moved = [one for one in readings if one.written]
        by_word = [one.written for one in moved if one.way is Effect.OUT and one.source not in self._sides]
        out_has_minus = sum(by_word) < 0
        for one in moved:
            has_minus = one.source.meaning is Meaning.DEBIT_WITH_MINUS if one.source else False
            has_minus |= out_has_minus and one.source not in self._sides
            minor = -one.written if one.way is Effect.OUT and not has_minus else one.written
            self._complete(one, minor)
        return readings

    def _amount(self, reading: Reading, at: int) -> Reading:
        row = reading.row
        effects = {column.effects.get(words_of(column.cells[at])) for column in self._worded}
        if Effect.SKIPPED in effects or reading.section.effect is Effect.SKIPPED:
            reading.is_skipped = True
            return reading
        filled = [(one, minor) for one in self._sides if (minor := _minor_or_nothing(row, one))]
        if len(filled) > 1 or effects.issuperset(_WAYS):
            text = _("The entry does not show whether money came in or went out.")
            raise row.refusal(filled[-1][0].key if filled else None, Refusal("bad_statement", text))
        if filled:
            reading.source, reading.written = filled[0]
            reading.way = Effect.IN if reading.source.meaning is Meaning.CREDIT else Effect.OUT
        else:
            reading.way = next((way for way in _WAYS if way in effects), None)
            self._plain_amount(reading)
        reading.is_told = reading.way is not None
        if reading.way is None and reading.section.effect in _WAYS:
            reading.way = reading.section.effect
        self._in_the_account_currency(reading)
        return reading

    def _plain_amount(self, reading: Reading) -> None:
        row = reading.row
        plain = [*self._by[Meaning.AMOUNT], *self._by[Meaning.ACCOUNT_AMOUNT]]
        reading.source = next((column for column in plain if row.has(column.key)), None)
        if reading.source:
            reading.written = _minor(row, reading.source)
        elif not any(row.has(column.key) for column in self._sides):
            row.text(self._sums[0].key)

    def _in_the_account_currency(self, reading: Reading) -> None:
        row, source = reading.row, reading.source
        if source is None:
            return
        converted = next((one for one in self._by[Meaning.ACCOUNT_AMOUNT] if row.has(one.key)), None)
        if converted:
            minor = _minor(row, converted)
            reading.written = (
                -abs(minor) if reading.written < 0 or (minor < 0 and not reading.is_told) else abs(minor)
            )
            source = converted
        meanings = [Meaning.ACCOUNT_CURRENCY]
        if source.meaning is not Meaning.ACCOUNT_AMOUNT and "account" not in source.heading.ideas:
            meanings.insert(0, Meaning.CURRENCY)
        stated = "" if source.heading.currency else words.currency_in_cell(self._text(row, *meanings))
        reading.currency = words.currency_of_amount(row.text(source.key)) or source.heading.currency or stated

    def _complete(self, reading: Reading, minor: int) -> None:
        row, text = reading.row, self._text
        name, tax_id, iban = (
            (Meaning.PAYER, Meaning.PAYER_TAX_ID, Meaning.PAYER_IBAN)
            if minor > 0
            else (Meaning.PAYEE, Meaning.PAYEE_TAX_ID, Meaning.PAYEE_IBAN)
        )
        party, own_tax_id, own_iban = _taken_apart(text(row, Meaning.COUNTERPARTY, name))
        # A lone column of debits may hold both directions, and takes nothing back.
        can_take_back = reading.source not in self._sides or len(self._sides) > 1
        reading.entry = Entry(
            line=row.line,
            day=self._day(row),
            amount_minor=minor,
            purpose=text(row, Meaning.PURPOSE),
            reference=text(row, Meaning.REFERENCE),
            document=text(row, Meaning.DOCUMENT),
            counterparty=party,
            # A spreadsheet drops the zero with which a BIN may begin.
            counterparty_tax_id=re.sub(r"^[0-9]{11}$", r"0\g<0>", text(row, Meaning.TAX_ID, tax_id))
            or own_tax_id,
            counterparty_account=account_of(text(row, Meaning.IBAN, iban) or own_iban),
            is_reversal=can_take_back and reading.way is (Effect.OUT if minor > 0 else Effect.IN),
        )
        reading.account = account_of(text(row, Meaning.ACCOUNT)) or reading.section.account
        if balance := next((one for one in self._by[Meaning.BALANCE] if row.has(one.key)), None):
            reading.balance = notes.minor_in(row.text(balance.key))

    def _text(self, row: Row, *meanings: Meaning) -> str:
        for meaning in meanings:
            for column in self._by[meaning]:
                if row.has(column.key):
                    return one_line(row.text(column.key))
        return ""

    def _day(self, row: Row) -> date:
        column = next((one for one in self._dates if row.has(one.key)), self._dates[0])
        moment = row.moment(column.key)
        if moment.tzinfo is None and "utc" in key_of(column.name).replace("gmt", "utc"):
            moment = moment.replace(tzinfo=UTC)
        return figures.local_day(moment, self._zone)


def _taken_apart(cell: str) -> tuple[str, str, str]:
    """A name, and the BIN and the account that may share its cell."""
    iban = _IBAN.search(cell)
    rest = cell.replace(iban[0], " ") if iban else cell
    tax_id = _TAX_ID.search(rest)
    name = one_line(rest.replace(tax_id[0], " ")) if tax_id else one_line(rest)
    return name, (tax_id[1] or tax_id[2]) if tax_id else "", iban[1] if iban else ""


def _minor_or_nothing(row: Row, column: Column) -> int:
    return _minor(row, column) if row.has(column.key) and row.text(column.key).strip("-–— ") else 0


def _minor(row: Row, column: Column) -> int:
    number = row.number(column.key)
    try:
        return MONEY.units(number)
    except Refusal as cause:
        raise row.refusal(column.key, cause) from None
