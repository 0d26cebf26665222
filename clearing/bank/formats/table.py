"""A statement as a table. It is read when all of it is understood, proved or mapped, and else asked about."""

from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from itertools import islice

from clearing.bank.formats import figures
from clearing.bank.formats.layout import words
from clearing.bank.formats.layout.columns import Columns
from clearing.bank.formats.layout.doubts import Doubts, ask_direction
from clearing.bank.formats.layout.header import TableHeader, grids_to_read
from clearing.bank.formats.layout.mapping import MOST_SECTIONS, SUMS, Effect, Mapping, Meaning, key_of
from clearing.bank.formats.layout.memory import lasting
from clearing.bank.formats.layout.proof import Proved
from clearing.bank.formats.layout.questions import Inquiry, Proof, Question, mapping_needed
from clearing.bank.formats.layout.rows import Reading, Rows
from clearing.bank.formats.layout.sections import Section, Sorter, hint_in_name
from clearing.bank.formats.layout.view import Layout, layout_of
from clearing.bank.formats.options import Options
from clearing.bank.formats.values import BankFile, Format
from core.base.numbers import excerpt
from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.body import Cutter
from core.base.sheets.conventions import Conventions
from core.base.sheets.grid import Grid, Record
from core.base.sheets.header import Header
from core.base.sheets.reading import read_grids, unused_columns
from core.base.sheets.row import Row
from core.base.text import Text, _

_MOST_RECORDS = limits.MOST_ROWS + 2 * limits.MOST_ROWS_ABOVE_HEADER
_Sheets = list[tuple[Grid, list[Record]]]


@dataclass(frozen=True)
class Study:
    """`file` is what the rows come to as they were understood, whatever questions are left."""

    file: BankFile
    layout: Layout | None = None
    fault: Refusal | None = None
    """Why the rows could not be read so."""
    to_remember: Mapping | None = None
    """What a mapping given with this file says of every file of its layout."""

    @property
    def needs_mapping(self) -> bool:
        is_ambiguous = self.fault is not None and self.fault.code == "ambiguous_number"
        return self.layout is not None and (bool(self.layout.questions) or is_ambiguous)

    def settled(self) -> BankFile:
        if self.fault:
            raise self.fault
        if self.layout and self.layout.questions:
            raise mapping_needed(self.layout.questions)
        return self.file


def read_statement_table(content: bytes) -> BankFile:
    return study_tables([("", content)], Options()).settled()


def study_tables(files: Sequence[tuple[str, bytes]], options: Options) -> Study:
    """Several files, as a ZIP has them, are read by one mapping and each proved by its own figures."""
    opened = [(name, *_opened(name, content)) for name, content in files]
    inquiry = Inquiry(options.mapping)
    tables = [_Table(name, sheets, notices, inquiry, options) for name, sheets, notices in opened]
    main = tables[0].main
    key = sha256(main.header.key.encode()).hexdigest()
    remembered = options.recall(key, main.account)
    if options.mapping is None and remembered:
        inquiry = Inquiry(remembered, is_remembered=True)
        tables = [_Table(name, sheets, notices, inquiry, options) for name, sheets, notices in opened]
    return _studied(tables, key, inquiry, None if options.mapping is None else remembered or Mapping())


def _opened(name: str, content: bytes) -> tuple[_Sheets, list[Text]]:
    try:
        grids, warnings = read_grids(content)
        sheets = [(grid, list(islice(grid.records, _MOST_RECORDS))) for grid in grids_to_read(grids)]
        if sum(len(records) for _grid, records in sheets) >= _MOST_RECORDS:
            raise limits.too_many_rows()
    except Refusal as refusal:
        raise in_file(name, refusal) if name else refusal from None
    return sheets, warnings


def _studied(tables: Sequence["_Table"], key: str, inquiry: Inquiry, earlier: Mapping | None) -> Study:
    """`earlier` is what was remembered of the layout, if a new mapping is to join it."""
    file, fault, questions = BankFile(format=Format.TABLE, statements=[]), None, dict[str, Question]()
    for table in tables:
        inquiry.begin()
        try:
            table.read(file)
        except Refusal as refusal:
            fault = fault or (in_file(table.name, refusal) if len(tables) > 1 else refusal)
        questions |= {str(one.text): one for one in inquiry.left_by(table.proof)}
    columns = [column for table in tables for columns in table.columns.values() for column in columns.all]
    sections = [section for table in tables for section in table.sections]
    if len({key_of(section.name) for section in sections}) > MOST_SECTIONS:
        text = _("A table can have at most {most} sections with different titles.", most=MOST_SECTIONS)
        raise Refusal("too_many_sections", text)
    named = {name for section in sections for name in section.header.names} | {one.name for one in columns}
    if inquiry.is_fresh and (strangers := inquiry.strangers(named, {one.name for one in sections})):
        text = _("The mapping names “{name}”, which the file does not have.", name=excerpt(strangers[0]))
        raise Refusal("bad_mapping", text, rule="CLR-14", field="mapping")
    proof = min(table.proof for table in tables)
    left = list(questions.values())
    layout = layout_of(
        key, columns, sections, left, proof, inquiry.mapping, is_remembered=not inquiry.is_fresh
    )
    return Study(file, layout, fault, earlier and lasting(earlier, inquiry, columns, sections))


def in_file(name: str, refusal: Refusal) -> Refusal:
    text = _("In “{name}”: {cause}", name=name[-100:], cause=refusal.text)
    return Refusal(refusal.code, text, rule=refusal.rule, field=refusal.field)


class _Table:
    """All the worksheets of one file."""

    def __init__(
        self, name: str, sheets: _Sheets, warnings: list[Text], inquiry: Inquiry, options: Options
    ) -> None:
        self.name, self.proof = name or options.name, Proof.NONE
        self._inquiry, self._options, self._warnings = inquiry, options, list(warnings)
        self._grid = sheets[0][0]
        sorter = Sorter(inquiry)
        for grid, records in sheets:
            sorter.sort(records, grid.worksheet)
        self.sections = sorter.sections
        self.main = next((one for one in self.sections if not one.header.missing), self.sections[0])
        self.columns: dict[str, Columns] = {}

    def read(self, file: BankFile) -> None:
        groups: dict[str, list[Section]] = {}
        for section in self.sections:
            groups.setdefault(section.header.key, []).append(section)
        for key, group in groups.items():
            self.columns[key] = self._settle(group)
        if not self.columns[self.main.header.key].can_be_read:
            return
        readings: dict[Section, list[Reading]] = {section: [] for section in self.sections}
        doubts = [self._read(group, self.columns[key], readings) for key, group in groups.items()]
        proved = Proved(list(readings.items()), self._options.currency)
        self.proof = proved.level
        for some in filter(None, doubts):
            self._ask_directions(some, proved)
        file.statements += proved.statements
        file.warnings += [*self._warnings, *proved.warnings, *self._left_out(readings)]

    def _settle(self, group: list[Section]) -> Columns:
        records = [record for section in group for record in section.records]
        header = group[0].header
        if not self._grid.separator:
            width = min(max((len(record.cells) for record in records), default=0), limits.MOST_COLUMNS)
            cells = [*header.record.cells, *[""] * (width - len(header.record.cells))]
            header = TableHeader(header.record._replace(cells=cells))
        columns = Columns(header, records, self._inquiry, self._options.ibans)
        for section in group:
            section.header = header
            self._give_effect(section, can_be_read=columns.can_be_read or self.main in group)
        if any(section.effect is not Effect.SKIPPED for section in group) or self.main in group:
            columns.settle()
        return columns

    def _give_effect(self, section: Section, *, can_be_read: bool) -> None:
        stated = self._inquiry.section(section.name)
        section.effect = stated or (section.hint or Effect.BOOKED if can_be_read else Effect.SKIPPED)
        if stated or not section.records:
            return
        is_plain = section.is_first or (section is self.main and not section.hint)
        is_known = section.hint is not Effect.SKIPPED if is_plain else section.hint is not None
        if not (is_known and can_be_read) and not (section.hint is Effect.SKIPPED and not is_plain):
            text = _(
                "The rows from line {line} on stand apart, under “{title}”, and may not be booked entries.",
                line=section.line,
                title=section.name,
            )
            self._inquiry.ask(Question(text, section=section.name), Proof.BALANCES)
        elif len(section.currencies) > 1 and section.account not in self._options.ibans:
            text = _(
                "The file names several currencies: {currencies}.", currencies=", ".join(section.currencies)
            )
            self._inquiry.ask(Question(text, section=section.name), None)

    def _read(
        self, group: list[Section], columns: Columns, readings: dict[Section, list[Reading]]
    ) -> Doubts | None:
        if all(section.effect is Effect.SKIPPED for section in group) or not columns.can_be_read:
            return None
        header, mapping = group[0].header, self._inquiry.mapping
        numbers = [column.key for column in columns.meaning(*SUMS)]
        positions = {column.key: header.names.index(column.name) for column in columns.all}
        cutter = Cutter(Header(self._grid, header.record, positions, ()), numbers)
        cut = [(one.line, cutter.cut(one), section) for section in group for one in section.records]
        conventions = Conventions(
            [cells for _line, cells, _section in cut],
            numbers,
            self._grid.separator,
            mapping.decimal_mark,
            mapping.month_first,
        )
        rows = [(Row(line, cells, conventions), section) for line, cells, section in cut]
        found = Rows(columns, self._options.zone_for(*group[0].currencies)).read(rows)
        for reading in found:
            readings[reading.section].append(reading)
        unused = [column.name for column in columns.meaning(Meaning.UNUSED) if column.filled]
        self._warnings += [*conventions.warnings(), *unused_columns(unused)]
        doubts = Doubts(columns, found, self._inquiry, self._options.currency)
        doubts.ask()
        return doubts

    def _ask_directions(self, doubts: Doubts, proved: Proved) -> None:
        """An amount with no sign is money in, as long as nothing suggests otherwise."""
        inquiry, by_name = self._inquiry, hint_in_name(self.name)
        is_one_of_many = (
            len({key_of(one.name) for one in self.sections if one.effect is not Effect.SKIPPED}) > 1
        )
        for one in doubts.unsigned():
            section, stated = one.section, one.way is not None
            is_new = not stated and (doubts.may_hold_money_out or is_one_of_many)
            is_odd = (
                proved.is_belied
                or section.is_joined
                or by_name not in (None, Effect.BOOKED, one.way or Effect.IN)
            )
            is_odd |= bool(
                one.entry and one.entry.amount_minor > 0 and words.begins_as_money_out(one.entry.purpose)
            )
            if is_new or (is_odd and not (stated and inquiry.is_fresh)):
                ask_direction(inquiry, section, one.source, Proof.TURNOVER)
        if proved.is_upside_down and not (inquiry.is_fresh and inquiry.section(self.main.name)):
            column = self.columns[self.main.header.key].meaning(*SUMS)[0].name
            text = _(
                "The totals agree with the column “{column}” only if money in and out change places.",
                column=column,
            )
            inquiry.ask(Question(text, section=self.main.name), None)

    def _left_out(self, readings: dict[Section, list[Reading]]) -> list[Text]:
        lines = [
            record.line
            for section in self.sections
            if section.effect is Effect.SKIPPED
            for record in section.records
        ]
        lines += (
            one.row.line
            for section, some in readings.items()
            for one in some
            if one.is_skipped and section.effect is not Effect.SKIPPED
        )
        return [figures.not_booked(lines)] if lines else []
