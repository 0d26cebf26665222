"""Reads a yearly plan from the spreadsheet in which a buyer keeps it (TND-3)."""

import re
from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_UP, Decimal
from enum import StrEnum
from itertools import islice

from msgspec import Struct

from auctions.tenders.items import Item, item_columns
from core.base import inputs
from core.base.money import MONEY, PRICE
from core.base.refusal import Refusal
from core.base.sheets import limits
from core.base.sheets.body import Cutter
from core.base.sheets.conventions import Conventions
from core.base.sheets.grid import Grid, Record
from core.base.sheets.header import Header
from core.base.sheets.headings import column_name, has_only_words, is_numbering, stacked, words_of
from core.base.sheets.places import LineRefusal, at_line
from core.base.sheets.reading import read_grids, unused_columns
from core.base.sheets.row import Row
from core.base.text import Text, _

MOST_PLAN_ITEMS = 50_000


class PlanField(StrEnum):
    CODE = "code"
    NAME = "name"
    DESCRIPTION = "description"
    UNIT = "unit"
    QUANTITY = "quantity"
    NET_PRICE = "net_price"
    GROSS_PRICE = "gross_price"
    PRICE = "price"
    """Its heading does not say whether it includes VAT."""
    TOTAL = "total"
    PLACE = "place"
    PERIOD = "period"
    UNUSED = "unused"


_F = PlanField
_PRICES = (_F.NET_PRICE, _F.PRICE, _F.GROSS_PRICE)
_PRICE = r"цена|бағасы|price|стоимость (за )?(1 )?ед|unit cost"
# The first that fits a heading gives its meaning.
_HEADINGS = [
    (field, re.compile(words))
    for field, words in (
        (_F.UNUSED, r"като|заказчик|тапсырыс|прогноз|первый год|аванс|способ|^код (ед|гу)|мкеи|базис|услови"),
        (_F.CODE, r"^(код|code)|(енс|с)? ?\bтру\b.*код|коды$|^(енс тру|тн вэд|cpv|hs code)"),
        (_F.NET_PRICE, rf"(?=.*(без (учета )?ндс|ққс.?сыз|есептемегенде|excl|without vat|net)).*({_PRICE})"),
        (_F.GROSS_PRICE, rf"(?=.*(с (учетом )?ндс|вкл|ққс.?(пен|мен|қоса)|incl|with vat|gross)).*({_PRICE})"),
        (_F.PRICE, _PRICE),
        (_F.TOTAL, r"сумма|стоимость|сома|total|amount|^sum"),
        (_F.UNIT, r"^ед(\b|иниц)|өлшем|^(unit|uom)"),
        (_F.QUANTITY, r"^кол(ичество|-во|\b)|^объем|саны|көлемі|^(quantity|qty)"),
        (_F.PLACE, r"(место|адрес) (поставки|доставки)|^склад|жеткізу орны|place|warehouse|delivery address"),
        (_F.PERIOD, r"(срок|период)\w* (поставки|доставки)|жеткізу мерзімі|delivery (period|time|date)"),
        (_F.DESCRIPTION, r"характеристик|описание|сипаттама|specification|description"),
        (_F.NAME, r"^(наименование|название|товар|предмет|номенклатура)|атауы|^(item|name|goods|product)"),
    )
]
_TOTAL_ROW = re.compile(r"(итого|всего|барлығы|жиыны|(sub|grand )?total)\b", re.IGNORECASE)
_ONE_PRICE_STEP = Decimal(1).scaleb(-PRICE.decimals)


class PlanColumn(Struct):
    name: str
    meaning: PlanField
    example: str


class PlanLine(Struct):
    line: int
    item: Item | None
    fault: Text | None = None


class PlanFile(Struct):
    columns: list[PlanColumn]
    lines: list[PlanLine]
    net_of_vat: bool | None
    """Null if the heading of the price does not say."""
    warnings: list[Text]
    lacks: Text | None = None
    """Why no line could be read, until the mapping says more."""


def meaning_of(heading: str) -> PlanField:
    key = heading.casefold().replace("ё", "е")[:300]
    return next((field for field, words in _HEADINGS if words.search(key)), _F.UNUSED)


def read_plan(content: bytes, mapping: Mapping[str, PlanField] | None = None) -> PlanFile:
    """`mapping` gives meanings by heading. It blocks: keep it off the event loop."""
    grids, warnings = read_grids(content)
    grid, header, records, others = _table(grids)
    names = [
        column_name(header, at)[: inputs.LONGEST_NAME]
        for at in range(min(len(header.cells), limits.MOST_COLUMNS))
    ]
    names = [name if names.index(name) == at else f"{name} #{at + 1}" for at, name in enumerate(names)]
    meanings = _meanings(names, mapping or {})
    examples = [_example(records, at) for at in range(len(names))]
    columns = [PlanColumn(*one) for one in zip(names, meanings, examples, strict=True) if one[2]]
    by_field = {field: [one.name for one in columns if one.meaning == field] for field in PlanField}
    # Of a heading in two languages, the Kazakh one comes first and is the more often left empty.
    for some in by_field.values():
        some.sort(key=lambda name: "казахском" in name)
    price = next((field for field in _PRICES if by_field[field]), None)
    is_net = {_F.NET_PRICE: True, _F.GROSS_PRICE: False}.get(price or _F.PRICE)
    if not (
        by_field[_F.NAME] and by_field[_F.QUANTITY] and by_field[_F.UNIT] and (price or by_field[_F.TOTAL])
    ):
        lacks = _("Say which columns hold the name, the unit, the quantity and the price.")
        return PlanFile(columns, [], is_net, warnings, lacks)
    by_field[_F.PRICE] = by_field[price][:1] if price else []
    numbers = [*by_field[_F.QUANTITY], *by_field[_F.PRICE], *by_field[_F.TOTAL]]
    cutter = Cutter(Header(grid, header, {one.name: names.index(one.name) for one in columns}, ()), numbers)
    cells = [(record.line, cutter.cut(record)) for record in records if _is_item(record, header, meanings)]
    if len(cells) > MOST_PLAN_ITEMS:
        raise Refusal("too_many_rows", _("A plan has at most {most} items.", most=Decimal(MOST_PLAN_ITEMS)))
    conventions = Conventions([row for _line, row in cells], numbers, grid.separator, None)
    reader = _Lines(by_field)
    lines = [reader.line(Row(line, row, conventions)) for line, row in cells]
    warnings += [
        *others,
        *conventions.warnings(),
        *reader.warnings[:10],
        *unused_columns(by_field[_F.UNUSED]),
    ]
    return PlanFile(columns, lines, is_net, warnings)


def _meanings(names: Sequence[str], mapping: Mapping[str, PlanField]) -> list[PlanField]:
    if stranger := next((name for name in mapping if name not in names), None):
        text = _("The mapping names “{name}”, which the file does not have.", name=stranger[:80])
        raise Refusal("bad_mapping", text, rule="TND-3", field="mapping")
    meanings = [mapping.get(name) or meaning_of(name) for name in names]
    if _F.NAME not in meanings and _F.DESCRIPTION in meanings:
        meanings[meanings.index(_F.DESCRIPTION)] = _F.NAME
    return meanings


def _example(records: Sequence[Record], at: int) -> str:
    cells = (record.cells[at] for record in records if at < len(record.cells) and not is_numbering(record))
    return next(filter(None, map(words_of, cells)), "")[:80]


def _score(header: Record) -> tuple[int, int]:
    words = [words_of(cell) for cell in header.cells[: limits.MOST_COLUMNS]]
    return len(set(map(meaning_of, words)) - {_F.UNUSED}), sum(map(bool, words))


def _table(grids: Sequence[Grid]) -> tuple[Grid, Record, list[Record], list[Text]]:
    """The worksheet or separator with the best header, that header, and the rows under it."""
    found, failures = [], []
    for grid in grids:
        try:
            top = list(islice(grid.records, limits.MOST_ROWS_ABOVE_HEADER + 2))
        except Refusal as failure:
            failures.append(failure)
            continue
        headers = [(one, at + 1) for at, one in enumerate(top) if has_only_words(one)]
        headers += [
            (stacked(one, top[at]), at + 1)
            for one, at in list(headers)
            if at < len(top) and has_only_words(top[at]) and _score(top[at])[1] > 1 and _score(one)[1] > 1
        ]
        if headers:
            header, start = max(headers, key=lambda pair: _score(pair[0]))
            found.append((_score(header), grid, header, top[start:]))
    if not found:
        raise failures[0] if failures else Refusal("empty_file", _("The file has no header row."))
    best, grid, header, rest = max(found, key=lambda one: one[0])
    others = [
        _(
            "Only the worksheet “{read}” was read, although “{other}” has the same columns.",
            read=grid.worksheet or "",
            other=other.worksheet,
        )
        for score, other, _header, _rest in found
        if other is not grid and other.worksheet and score[0] == best[0]
    ]
    return grid, header, [*rest, *islice(grid.records, limits.MOST_ROWS)], others


def _is_item(record: Record, header: Record, meanings: Sequence[PlanField]) -> bool:
    """A section's title, a total, a signature and a repeated header are none."""
    words = list(map(words_of, record.cells[: len(meanings)]))
    filled = {meaning for meaning, text in zip(meanings, words, strict=False) if text}
    if filled.isdisjoint({_F.QUANTITY, _F.UNIT, *_PRICES}) or is_numbering(record):
        return False
    if _F.UNIT not in filled and (any(map(_TOTAL_ROW.match, words)) or has_only_words(record)):
        return False
    return not (has_only_words(record) and _score(record)[0] > 2)


class _Lines:
    def __init__(self, by_field: dict[PlanField, list[str]]) -> None:
        self.warnings: list[Text] = []
        self._by = by_field

    def line(self, row: Row) -> PlanLine:
        try:
            item = self._item(row)
            columns = item_columns(item)
            item.code, minor = columns["code"], columns["total_minor"]
        except LineRefusal as refusal:
            return PlanLine(row.line, None, refusal.text)
        except Refusal as refusal:
            return PlanLine(row.line, None, at_line(row.line, refusal.field, refusal.text))
        totals = [
            row.number(name)
            for name in self._by[_F.TOTAL]
            if row.has(name) and re.search("[0-9]", row.text(name))
        ]
        if totals and all(abs(total - MONEY.decimal(minor)) > 1 for total in totals):
            text = _(
                "The quantity times the price is {found}, and the file has {stated}.",
                found=MONEY.decimal(minor),
                stated=totals[0],
            )
            self.warnings.append(at_line(row.line, None, text))
        return PlanLine(row.line, item)

    def _column(self, row: Row, field: PlanField) -> str:
        return next(filter(row.has, self._by[field]), self._by[field][0])

    def _text(self, row: Row, field: PlanField, longest: int = inputs.LONGEST_NAME) -> str:
        return next((row.name(name)[:longest] for name in self._by[field] if row.has(name)), "")

    def _item(self, row: Row) -> Item:
        quantity = row.number(self._column(row, _F.QUANTITY))
        if self._by[_F.PRICE]:
            price = row.number(self._column(row, _F.PRICE))
        else:
            price = row.number(self._column(row, _F.TOTAL)) / (quantity or 1)
        if price.adjusted() < PRICE.whole_digits and price % _ONE_PRICE_STEP:
            # A formula, such as a price with VAT divided by 1.16, leaves more decimals than a price can have.
            price = price.quantize(_ONE_PRICE_STEP, ROUND_HALF_UP)
        described = dict.fromkeys(row.name(name) for name in self._by[_F.DESCRIPTION] if row.has(name))
        return Item(
            code=self._text(row, _F.CODE),
            name=self._text(row, _F.NAME),
            description="; ".join(described)[: inputs.LONGEST_TEXT],
            quantity=quantity,
            unit=self._text(row, _F.UNIT),
            unit_price=price,
            place=self._text(row, _F.PLACE),
            period=self._text(row, _F.PERIOD),
        )
