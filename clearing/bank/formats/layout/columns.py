"""Gives each column of a table its meaning, and each word of a status or a direction its effect."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from clearing.bank.formats.figures import account_of
from clearing.bank.formats.layout import notes, words
from clearing.bank.formats.layout.header import TableHeader
from clearing.bank.formats.layout.headings import Heading
from clearing.bank.formats.layout.mapping import (
    CURRENCIES,
    DEBITS,
    LONGEST_NAME,
    MOST_WORDS,
    SUMS,
    WORDED,
    Effect,
    Meaning,
    key_of,
)
from clearing.bank.formats.layout.questions import Inquiry, Proof, Question
from core.base.sheets.grid import RawCell, Record
from core.base.sheets.headings import words_of
from core.base.text import Text, _

_SINGLE = (*SUMS, *CURRENCIES, Meaning.BALANCE, Meaning.ACCOUNT)
_PLAINLY_NAMED = (Meaning.CREDIT, Meaning.DEBIT, Meaning.AMOUNT)
_CLOCK = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})?")
_FEE = re.compile(r"fee|commission|charge|комисси", re.IGNORECASE)
_DASHES = "-–— "


@dataclass(eq=False)
class Column:
    name: str
    heading: Heading
    cells: list[RawCell]
    texts: Counter[str]
    """How often each stands in it. The empty one too."""
    meaning: Meaning = Meaning.UNUSED
    is_stated: bool = False
    effects: dict[str, Effect] = field(default_factory=dict)
    """By the text as it stands in the file."""

    key: str = ""
    """What an error in one of its cells calls it: `credit`, `debit`, `amount`, or else its name."""

    @property
    def filled(self) -> list[str]:
        return [text for text in self.texts if text]


class Columns:
    """Those of all the sections that have one header."""

    def __init__(
        self, header: TableHeader, records: Sequence[Record], inquiry: Inquiry, ibans: Collection[str]
    ) -> None:
        self.all: list[Column] = []
        self._inquiry = inquiry
        for at, (name, heading) in enumerate(zip(header.names, header.headings, strict=True)):
            cells = [record.cells[at] if at < len(record.cells) else "" for record in records]
            stated = inquiry.column(name)
            meaning = stated or heading.meaning or Meaning.UNUSED
            column = Column(name, heading, cells, Counter(map(words_of, cells)), meaning, stated is not None)
            if column.filled or stated or heading.meaning:
                self.all.append(column)
        self._ibans = ibans

    def meaning(self, *meanings: Meaning) -> list[Column]:
        """The best first."""
        found = (column for column in self.all if column.meaning in meanings)
        return sorted(
            found, key=lambda one: (meanings.index(one.meaning), not one.is_stated, one.heading.rank)
        )

    @property
    def can_be_read(self) -> bool:
        return bool(self.meaning(Meaning.DATE) and self.meaning(*SUMS))

    def settle(self) -> None:
        """Asks whatever the headings, the cells and the mapping leave open."""
        unknown = [column for column in self.all if column.heading.meaning is None and not column.is_stated]
        self._find_date_and_sum(unknown)
        self._keep_one_of_each()
        for column in self.all:
            if column in unknown and column.meaning is Meaning.UNUSED:
                self._guess(column)
            elif not column.is_stated and column.meaning is Meaning.IBAN:
                self._whose_account(column)
            elif not column.is_stated and column.meaning is Meaning.DEBIT:
                self._sign_of_debit(column)
            self._give_effects(column)
        taken = {column.name for column in self.all}
        for column in self.all:
            plain = column.heading.meaning if column.meaning in SUMS else None
            column.key = str(plain) if plain in _PLAINLY_NAMED and plain not in taken else column.name
            taken.add(column.key)

    def _ask(self, column: Column, text: Text, settled_by: Proof | None, word: str | None = None) -> None:
        self._inquiry.ask(Question(text, column=column.name, word=word), settled_by)

    def _ask_meaning(self, column: Column, settled_by: Proof | None) -> None:
        self._ask(column, _("The column “{column}” is not understood.", column=column.name), settled_by)

    def _find_date_and_sum(self, unknown: list[Column]) -> None:
        days = [one for one in unknown if all(map(notes.DATE.match, one.filled))]
        sums = [one for one in unknown if all(notes.minor_in(text) is not None for text in one.filled[:100])]
        for meanings, candidates, missing in (
            ((Meaning.DATE,), days, _("No column is known to hold the date.")),
            ((Meaning.AMOUNT, *SUMS), sums, _("No column is known to hold the amount.")),
        ):
            if self.meaning(*meanings):
                continue
            if len(candidates) == 1:
                candidates[0].meaning = meanings[0]
                self._ask_meaning(candidates[0], Proof.BALANCES)
            else:
                self._inquiry.ask(Question(missing, word=meanings[0]), None)

    def _keep_one_of_each(self) -> None:
        for other in self.meaning(Meaning.DATE)[1:]:
            other.meaning = Meaning.OTHER_DATE
        for meaning in _SINGLE:
            twins = sorted(self.meaning(meaning), key=lambda one: not one.filled)
            for first, other in ((twins[0], one) for one in twins[1:] if not one.is_stated):
                other.meaning = Meaning.UNUSED
                if other.filled and other.cells != first.cells:
                    text = _(
                        "The columns “{first}” and “{second}” differ, and either could be the one to read.",
                        first=first.name,
                        second=other.name,
                    )
                    self._ask(other, text, Proof.BALANCES)

    def _guess(self, column: Column) -> None:
        if self._is_harmless(column):
            return
        effects = {words.effect_of(text) for text in column.filled[: MOST_WORDS + 1]}
        if all(map(words.known_currency, column.filled)) and not self.meaning(Meaning.CURRENCY):
            column.meaning = Meaning.CURRENCY
        elif len(column.filled) <= MOST_WORDS and column.filled != ["-"] and effects - {None}:
            column.meaning = Meaning.DIRECTION if effects & {Effect.IN, Effect.OUT} else Meaning.STATUS
        has_sides = self.meaning(*DEBITS) or any(
            text.startswith("-") for one in self.meaning(*SUMS) for text in one.texts
        )
        self._ask_meaning(column, Proof.SUM if has_sides else Proof.TURNOVER)

    def _is_harmless(self, column: Column) -> bool:
        """It counts the rows, tells the time, shows a fee of nothing, or repeats a column that is read."""
        texts = column.filled
        if len(texts) > 2 and list(map(words_of, column.cells)) == [str(n + 1) for n in range(len(texts))]:
            return column is self.all[0]
        if _FEE.search(column.name) and all(not text.strip(_DASHES + "0.,") for text in texts):
            return True
        if not column.heading.ideas & {"utc"} and all(map(_CLOCK.fullmatch, texts)):
            return True
        return any(column.cells == other.cells for other in self.meaning(*SUMS))

    def _whose_account(self, column: Column) -> None:
        """`Account` alone may be the exchange's or the counterparty's."""
        if column.heading.ideas & {"party"} or not column.filled:
            return
        ours = [account_of(text) in self._ibans for text in column.filled]
        if any(ours):
            column.meaning = Meaning.ACCOUNT
        if not all(ours) and (any(ours) or "iban" not in column.heading.ideas):
            text = _("The column “{column}” may hold the statement's own account.", column=column.name)
            self._ask(column, text, Proof.BALANCES)

    def _sign_of_debit(self, column: Column) -> None:
        """Some banks write every debit with a minus, and others only one that they take back."""
        if not any(re.search(r"[-−–(]", text) for text in column.texts if text.strip(_DASHES)):
            return
        values = [notes.minor_in(cell, self._inquiry.mapping.decimal_mark) or 0 for cell in column.cells]
        if sum(values) >= 0 and any(values):
            return
        purposes = (one.cells for one in self.meaning(Meaning.PURPOSE))
        storno = any(
            value < 0 and words.speaks_of_taking_back(str(cell))
            for cells in purposes
            for value, cell in zip(values, cells, strict=True)
        )
        column.meaning = Meaning.DEBIT_WITH_MINUS
        negatives = sum(value < 0 for value in values)
        if max(values) > 0 or (storno and negatives < 3):
            text = _(
                "A minus in the column “{column}” may mean money out, or its return.", column=column.name
            )
            self._ask(column, text, Proof.TURNOVER)

    def _give_effects(self, column: Column) -> None:
        stated = self._inquiry.words(column.name)
        if stated:
            column.effects = {text: stated[key] for text in column.texts if (key := key_of(text)) in stated}
        if column.meaning not in WORDED or not column.filled:
            return
        if len(column.texts) > MOST_WORDS or max(map(len, column.texts)) > LONGEST_NAME:
            text = _(
                "The column “{column}” has too many different words for a status or a direction.",
                column=column.name,
            )
            self._ask(column, text, None if column.is_stated else Proof.TURNOVER)
            column.meaning = Meaning.UNUSED
            return
        for word in column.texts.keys() - column.effects.keys():
            column.effects[word] = self._effect(column, word)

    def _effect(self, column: Column, word: str) -> Effect:
        effect = words.effect_of(word)
        if column.meaning is Meaning.STATUS:
            # As a status, a dash is an empty cell, and one letter could stand for anything.
            effect = effect if len(word) > 1 else None
        elif _tells_nothing(column, word):
            return Effect.BOOKED
        if effect is None:
            self.ask_word(column, word, Proof.TURNOVER)
        return effect or Effect.BOOKED

    def ask_word(self, column: Column, word: str, settled_by: Proof | None) -> None:
        text = (
            _("“{word}” in the column “{column}” is not understood.", word=word, column=column.name)
            if word
            else _(
                "The column “{column}” is empty in some rows, which may not be booked.", column=column.name
            )
        )
        self._ask(column, text, settled_by, word)


def _tells_nothing(column: Column, word: str) -> bool:
    """In a column of directions. Among types of operation, a dash is an empty cell."""
    is_dash = "type" in column.heading.ideas and not word.strip(_DASHES) and "+" not in column.texts
    return not word or is_dash or words.is_kind_of_payment(word)
