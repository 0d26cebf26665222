"""Sorts every row of a file: it is a header, an entry, a figure, a title, or words of no consequence."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from clearing.bank.formats.layout import notes
from clearing.bank.formats.layout.header import TableHeader, header_at
from clearing.bank.formats.layout.mapping import DATES, DEBITS, SUMS, Effect, Meaning, key_of
from clearing.bank.formats.layout.notes import Figure, Kind
from clearing.bank.formats.layout.questions import Inquiry
from clearing.bank.formats.layout.words import effect_of_title
from core.base.sheets.grid import Record
from core.base.sheets.headings import has_only_words, is_numbering, words_of

_PARTIES = (Meaning.COUNTERPARTY, Meaning.PAYER, Meaning.PAYEE)
_KINDS = {Meaning.CREDIT: Kind.IN, Meaning.AMOUNT: Kind.SUM, Meaning.ACCOUNT_AMOUNT: Kind.SUM}
_KINDS |= dict.fromkeys(DEBITS, Kind.OUT)


@dataclass(eq=False)
class Section:
    """Rows that stand under one title and one header."""

    name: str
    header: TableHeader
    line: int
    account: str
    currencies: list[str]
    """Those that the words above it name."""
    hint: Effect | None
    """What its title says."""
    is_first: bool
    is_joined: bool = False
    """Its header comes again, with nothing to say why."""
    records: list[Record] = field(default_factory=list)
    figures: list[tuple[int, Figure]] = field(default_factory=list)
    """Each with the number of the section's rows that come before it."""
    effect: Effect = Effect.BOOKED


class _Shape:
    """Where a header has the columns by which an entry is told from other rows."""

    def __init__(self, header: TableHeader, inquiry: Inquiry) -> None:
        meanings = [
            inquiry.column(name) or heading.meaning
            for name, heading in zip(header.names, header.headings, strict=True)
        ]
        self.dates, self.sums, self.purposes, self.parties = (
            [position for position, meaning in enumerate(meanings) if meaning in wanted]
            for wanted in (DATES, SUMS, (Meaning.PURPOSE,), _PARTIES)
        )
        best = [at for at in self.sums if meanings[at] is Meaning.ACCOUNT_AMOUNT] or self.sums
        self.kinds = {at: _KINDS[meaning] for at in best if (meaning := meanings[at])}

    def is_entry(self, record: Record) -> bool:
        if not (self.dates and self.sums):
            return not has_only_words(record) and not _has_label(record)
        day, words, party = (_first(record, places) for places in (self.dates, self.purposes, self.parties))
        amount = _first(record, self.sums)
        if notes.is_label(day, anywhere=True) or any(
            notes.is_label(_first(record, [at])) for at in self.sums
        ):
            return False
        if not amount:
            return day[:1].isdigit() and bool(words or party) and not notes.is_balance_label(words)
        if not day:
            return bool(words or party) and not _has_label(record)
        if notes.is_balance_label(party) or (not party and notes.is_balance_label(words)):
            return False
        return not has_only_words(record)

    def goes_on_with_a_purpose(self, record: Record) -> bool:
        filled = {at for at, cell in enumerate(record.cells) if words_of(cell)}
        return 0 not in filled and filled <= {*self.purposes, *self.parties} and not _has_label(record)


def _first(record: Record, places: Sequence[int]) -> str:
    for at in places:
        if at < len(record.cells) and (text := words_of(record.cells[at])):
            return text
    return ""


def _has_label(record: Record) -> bool:
    return any(notes.is_label(words_of(cell)) for cell in record.cells)


class Sorter:
    """Takes a file's worksheets one after another, and gathers `sections`."""

    def __init__(self, inquiry: Inquiry) -> None:
        self.sections: list[Section] = []
        self._inquiry = inquiry
        self._header: TableHeader | None = None
        self._shape: _Shape | None = None
        self._open: Section | None = None
        self._notes: list[Record] = []
        self._figures: list[Figure] = []
        self._seen: set[str] = set()
        self._is_header_new = self._has_totalled = False

    def sort(self, records: Sequence[Record], worksheet: str | None) -> None:
        self._header = self._shape = self._open = None
        self._notes = [Record(0, [worksheet])] if worksheet else []
        at = 0
        while at < len(records):
            at += self._take(records, at)
        if self._header and not self._open and self._is_header_new:
            self._begin(self._header, self._header.record.line)
        if self.sections:
            self._hand_figures_to(self.sections[-1])

    def _take(self, records: Sequence[Record], at: int) -> int:
        """How many rows it took."""
        record = records[at]
        if has_only_words(record):
            if at + 1 < len(records) and (pairs := notes.unfolded(record, records[at + 1])):
                self._figures += (one for pair in pairs for one in self._figures_in(pair, {}))
                return 2
            if self._goes_on(record):
                return 1
            if header := header_at(records, at):
                self._header, self._shape, self._is_header_new = header, _Shape(header, self._inquiry), True
                below = at + header.height
                return header.height + (below < len(records) and is_numbering(records[below]))
        if self._header and self._shape and self._shape.is_entry(record):
            self._add(self._header, record)
        elif not self._goes_on(record):
            self._note(record)
        return 1

    def _goes_on(self, record: Record) -> bool:
        """A long purpose or name may run on into the next row."""
        if not (self._open and self._shape and self._shape.goes_on_with_a_purpose(record)):
            return False
        if self._notes or self._figures or self._is_header_new or notes.effect_of_note(record):
            return False
        last = self._open.records[-1]
        cells = [*last.cells, *[""] * (len(record.cells) - len(last.cells))]
        for at, cell in enumerate(record.cells):
            if words := words_of(cell):
                cells[at] = f"{words_of(cells[at])} {words}"[:10_000]
        self._open.records[-1] = Record(last.line, cells)
        return True

    def _figures_in(self, record: Record, kinds: dict[int, Kind]) -> Iterator[Figure]:
        return notes.figures_in(record, kinds, self._inquiry.mapping.decimal_mark)

    def _note(self, record: Record) -> None:
        figures = list(self._figures_in(record, self._shape.kinds if self._shape else {}))
        self._figures += figures
        if figures:
            self._has_totalled = all(figure.kind is not Kind.OPENING for figure in figures)
        self._notes.append(record)

    def _add(self, header: TableHeader, record: Record) -> None:
        section = self._open
        if section is None or ((self._notes or self._is_header_new) and self._breaks(section, header)):
            section = self._begin(header, record.line)
        section.is_joined |= self._is_header_new and bool(section.records) and not self._notes
        self._hand_figures_to(section)
        section.records.append(record)
        self._notes, self._is_header_new, self._has_totalled = [], False, False

    def _hand_figures_to(self, section: Section) -> None:
        section.figures += ((len(section.records), figure) for figure in self._figures)
        self._figures = []

    def _titles(self) -> list[tuple[str, Effect | None]]:
        titled = (record for record in self._notes if not _has_label(record))
        return [(title, notes.effect_of_note(one)) for one in titled if (title := notes.title_in(one))]

    def _breaks(self, section: Section, header: TableHeader) -> bool:
        """False where the table only goes on: on the next page, or after a day's total."""
        titles, text = self._titles(), self._text()
        if header.key != section.header.key or notes.account_in(text) not in ("", section.account):
            return True
        if any(hint or key_of(title) not in self._seen for title, hint in titles):
            return True
        if notes.currencies_stated(text) not in ([], section.currencies):
            return True
        return self._is_header_new and (self._has_totalled or (bool(titles) and not section.is_first))

    def _text(self) -> str:
        return "\n".join(map(notes.text_of, self._notes))

    def _begin(self, header: TableHeader, line: int) -> Section:
        titles, text = self._titles(), self._text()
        before = self.sections[-1] if self.sections else None
        fresh = [(title, hint) for title, hint in titles if hint or key_of(title) not in self._seen]
        name, hint = next((one for one in reversed(fresh) if one[1]), fresh[-1] if fresh else ("", None))
        if any(effect is Effect.SKIPPED for _title, effect in fresh) and not (
            hint is Effect.BOOKED or before
        ):
            hint = Effect.SKIPPED
        account = notes.account_in(text)
        opens = before and self._open and any(figure.kind is Kind.OPENING for figure in self._figures)
        is_like_first = bool(opens and not fresh and header.key == self.sections[0].header.key)
        if is_like_first:
            name, hint = self.sections[0].name, self.sections[0].hint
        inherits = before is not None and account in ("", before.account)
        section = Section(
            name or f"#{len(self.sections) + 1}",
            header,
            line,
            account or (before.account if before else ""),
            notes.currencies_stated(text) or (before.currencies if before and inherits else []),
            hint,
            is_first=before is None or is_like_first,
        )
        if before:
            self._close(before)
        else:
            self._seen = {key_of(title) for title, _hint in titles}
        self.sections.append(section)
        self._open = section
        return section

    def _close(self, section: Section) -> None:
        """The figures between two sections end the first, up to an opening balance."""
        kinds = [figure.kind for figure in self._figures]
        cut = kinds.index(Kind.OPENING) if Kind.OPENING in kinds else len(kinds)
        self._figures, later = self._figures[:cut], self._figures[cut:]
        self._hand_figures_to(section)
        self._figures = later


def hint_in_name(file_name: str) -> Effect | None:
    return effect_of_title(re.sub(r"[\W\d_]+", " ", file_name))
