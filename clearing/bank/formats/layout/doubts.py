"""Looks at the entries as they were read, and asks about whatever in the file speaks against them."""

from collections.abc import Sequence

from clearing.bank.formats.layout import words
from clearing.bank.formats.layout.columns import Column, Columns
from clearing.bank.formats.layout.mapping import (
    CURRENCIES,
    DATES,
    MOST_WORDS,
    SUMS,
    WORDED,
    Effect,
    Meaning,
    key_of,
)
from clearing.bank.formats.layout.questions import Inquiry, Proof, Question
from clearing.bank.formats.layout.rows import Reading
from clearing.bank.formats.layout.sections import Section
from core.base.sheets.headings import words_of
from core.base.text import _

_LONGEST_WORD = 40
_PLAIN = (Meaning.AMOUNT, Meaning.ACCOUNT_AMOUNT)
_READ_AS_FIGURES = (*SUMS, *DATES, *CURRENCIES, Meaning.BALANCE)


class Doubts:
    """About the rows under one header. `readings` are in the order of the columns' cells."""

    def __init__(self, columns: Columns, readings: Sequence[Reading], inquiry: Inquiry, home: str) -> None:
        self._columns, self._readings, self._inquiry, self._home = columns, readings, inquiry, home

    def ask(self) -> None:
        for column in self._columns.all:
            if column.meaning is Meaning.DATE:
                self._of_empty_dates(column)
            elif column.meaning is Meaning.CURRENCY:
                self._of_currency(column)
            elif column.meaning not in _READ_AS_FIGURES:
                self._of_words(column)
        self._of_mixed_signs()

    def _of_empty_dates(self, column: Column) -> None:
        if "" in column.texts and "" not in column.effects and any(self._texts_read(column, "")):
            column.effects[""] = Effect.BOOKED
            self._columns.ask_word(column, "", Proof.TURNOVER)

    def _texts_read(self, column: Column, text: str) -> list[Reading]:
        pairs = zip(column.cells, self._readings, strict=True)
        return [reading for cell, reading in pairs if reading.entry and words_of(cell) == text]

    def _of_currency(self, column: Column) -> None:
        """The currency of an operation need not be that of the sum beside it."""
        accounts = self._columns.meaning(Meaning.ACCOUNT_CURRENCY)
        if column.is_stated or not (accounts or "operation" in column.heading.ideas):
            return
        for at, one in enumerate(self._readings):
            stated = words.currency_in_cell(words_of(accounts[0].cells[at])) if accounts else ""
            if one.entry and one.currency not in ("", stated or self._expected(one) or one.currency):
                text = _(
                    "The column “{column}” has {currency}, and no column has the sum that was booked.",
                    column=column.name,
                    currency=one.currency[:10],
                )
                self._inquiry.ask(Question(text, column=column.name), Proof.BALANCES)
                return

    def _expected(self, reading: Reading) -> str:
        return next(iter(reading.section.currencies), self._home)

    def _of_words(self, column: Column) -> None:
        """Whatever its heading, a column may turn out to hold a status, a direction or a currency."""
        is_worded = column.meaning in WORDED
        if column.is_stated and self._inquiry.is_fresh and not is_worded:
            self._remember_as_harmless(column)
            return
        stated = self._inquiry.words(column.name)
        telling = {text for text in self._telling(column) if key_of(text) not in stated}
        for cell, reading in zip(column.cells, self._readings, strict=True) if telling else ():
            if (text := words_of(cell)) in telling and self._speaks_against(column, text, reading):
                telling.discard(text)
                column.effects.setdefault(text, Effect.BOOKED)
                question = _(
                    "“{word}” in the column “{column}” may be a status, a direction or a currency.",
                    word=text,
                    column=column.name,
                )
                settled_by = None if words.known_currency(text) else Proof.TURNOVER
                self._inquiry.ask(Question(question, column=column.name, word=text), settled_by)

    def _remember_as_harmless(self, column: Column) -> None:
        for text in self._telling(column):
            if words.effect_of(text) in (Effect.SKIPPED, Effect.OUT) or words.known_currency(text):
                column.effects.setdefault(text, Effect.BOOKED)

    def _telling(self, column: Column) -> list[str]:
        short = [text for text in column.filled if len(text) <= _LONGEST_WORD and not text.isdigit()]
        found = [text for text in short if words.effect_of(text) or words.known_currency(text)]
        # One letter or a dash says something only among its like.
        if len(found) < len(column.filled) or column.filled == ["-"]:
            found = [text for text in found if len(text) > 1 or text in "$€₽£¥"]
        return found[:MOST_WORDS]

    def _speaks_against(self, column: Column, text: str, reading: Reading) -> bool:
        if reading.entry is None:
            return False
        effect = column.effects.get(text) if column.meaning in WORDED else words.effect_of(text)
        if effect is None:
            return words.known_currency(text) != (reading.currency or self._expected(reading) or "KZT")
        way = reading.way or (Effect.IN if reading.entry.amount_minor > 0 else Effect.OUT)
        return effect not in (Effect.BOOKED, way)

    def _of_mixed_signs(self) -> None:
        outgoing = [
            one
            for one in self._readings
            if one.entry and one.way is Effect.OUT and one.source and one.source.meaning in _PLAIN
        ]
        source = outgoing[0].source if outgoing else None
        if source and len({one.written > 0 for one in outgoing}) > 1 and not source.is_stated:
            text = _(
                "A minus in the column “{column}” may mean money out, or its return.", column=source.name
            )
            self._inquiry.ask(Question(text, column=source.name), Proof.TURNOVER)

    def unsigned(self) -> list[Reading]:
        """Those whose direction neither the row nor a title tells."""
        bare = [one for one in self._readings if one.entry and not one.is_told]
        if any(one.written < 0 and one.way is None for one in bare):
            return []
        return [one for one in bare if one.section.hint not in (Effect.IN, Effect.OUT)]

    @property
    def may_hold_money_out(self) -> bool:
        """By its header alone."""
        return bool(self._columns.meaning(Meaning.PAYEE, Meaning.DIRECTION)) or any(
            "debit" in column.heading.ideas for column in self._columns.all
        )


def ask_direction(
    inquiry: Inquiry, section: Section, column: Column | None, settled_by: Proof | None
) -> None:
    text = _(
        "The column “{column}” does not show whether money came in or went out, from line {line} on.",
        column=column.name if column else "",
        line=section.line,
    )
    inquiry.ask(Question(text, section=section.name), settled_by)
