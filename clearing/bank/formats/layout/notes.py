"""The rows of a table that are no entries: its balances, its totals, its account and its titles."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from clearing.bank.formats.figures import account_of
from clearing.bank.formats.layout.mapping import LONGEST_NAME, Effect, key_of
from clearing.bank.formats.layout.words import currencies_in, currency_in_cell, effect_of_title
from core.base.money import MONEY
from core.base.numbers import parse_number
from core.base.refusal import Refusal
from core.base.sheets.cells import spelled
from core.base.sheets.grid import RawCell, Record
from core.base.sheets.headings import words_of

_OPENING = (
    r"(?:opening|starting|beginning|previous) balance|balance brought forward|"
    r"(?:входящ|начальн)\w+ (?:остаток|сальдо|баланс)|(?:остаток|сальдо|баланс) (?:на начало|входящ\w+)|"
    r"(?:кіріс|бастапқы|(?:кезең |күн )?басындағы) (?:қалдық|сальдо)"
)
_CLOSING = (
    r"(?:closing|ending|final) balance|balance carried forward|"
    r"(?:исходящ|конечн)\w+ (?:остаток|сальдо|баланс)|(?:остаток|сальдо|баланс) (?:на конец|исходящ\w+)|"
    r"(?:шығыс|соңғы|(?:кезең |күн )?соңындағы) (?:қалдық|сальдо)"
)
_BALANCE = re.compile(f"(?P<opening>{_OPENING})|(?P<closing>{_CLOSING})", re.IGNORECASE)
_TOTAL = re.compile(r"(?:sub|grand )?total|turnover|итог|всего|оборот|барлығы|жиыны|айналым", re.IGNORECASE)
_SOME_BALANCE = re.compile(r"balance|остаток|сальдо|қалдық", re.IGNORECASE)
_NO_SUM = re.compile(
    r"count|number of|количество|кол-во|саны|эквивалент|equivalent|нац|"
    r"(?:итого|всего|total) (?:операций|документов|записей|строк|transactions|entries|rows)",
    re.IGNORECASE,
)
_SIDES = {
    Effect.IN: re.compile(r"credit|\bin\b(?! \w)|кредит|\bкт\b", re.IGNORECASE),
    Effect.OUT: re.compile(r"debit|\bout\b|дебет|\bдт\b", re.IGNORECASE),
}
DATE = re.compile(
    r"(?<![0-9])(?:[0-9]{4}[-./][0-9]{1,2}[-./][0-9]{1,2}|"
    r"[0-9]{1,2}(?:[-./][0-9]{1,2}[-./]|[- ][^\W\d_]{3,10}\.?[- ])[0-9]{2,4})(?![0-9])"
)
_TRAILING_SUM = re.compile(r"[:\s]\s*(-?[0-9][0-9 ,.']*?)\s*(?:[^\W\d_]{2,5}\.?|₸)?$")
ACCOUNT = re.compile(r"\b[A-Z]{2}[0-9]{2}(?:[A-Z0-9]{11,30}|(?: [A-Z0-9]{4}){3,7})\b|\b[0-9]{20}\b")
_CURRENCY_LABEL = re.compile(
    r"(?:account currency|currency|валюта сч[её]та|шот валютасы|валюта)\s*(?::|  )\s*([^\s,;]+)",
    re.IGNORECASE,
)
_PAGE = re.compile(r"(?:page|страница|стр|лист|бет|of|из|[\W\d_])*", re.IGNORECASE)
_FILTER = re.compile(r"type|direction|status|filter|тип|вид|направление|статус|фильтр|операци|түрі|бағыт")


class Kind(Enum):
    OPENING = auto()
    CLOSING = auto()
    IN = auto()
    OUT = auto()
    SUM = auto()
    """Of a column that holds both directions."""


@dataclass(frozen=True)
class Figure:
    kind: Kind
    minor: int
    line: int


def is_balance_label(text: str) -> bool:
    return bool(_BALANCE.match(text))


def is_label(text: str, *, anywhere: bool = False) -> bool:
    """Of a balance or a total."""
    return any((one.search if anywhere else one.match)(text) for one in (_BALANCE, _TOTAL, _SOME_BALANCE))


def minor_in(cell: RawCell, mark: str | None = None) -> int | None:
    """None for whatever is no sum of money."""
    try:
        text = spelled(cell).strip()
        if not text or DATE.search(text):
            return None
        return MONEY.units(parse_number(text, mark if isinstance(cell, str) else "."))
    except Refusal:
        return None


def figures_in(record: Record, kinds: dict[int, Kind], mark: str | None) -> Iterator[Figure]:
    """`kinds` has the columns of sums, if the row stands under a header."""
    for label, sums in _labelled(record.cells, mark, kinds):
        if _NO_SUM.search(label):
            continue
        if balance := _BALANCE.search(label):
            # A day in a workbook is a number too, so a sum in its own column goes first.
            values = [minor for at, minor in sums.items() if at in kinds] or list(sums.values())
            kind = Kind.OPENING if balance["opening"] else Kind.CLOSING
            yield Figure(kind, next(filter(None, values), 0), record.line)
        elif (not label or _TOTAL.search(label)) and not _SOME_BALANCE.search(label):
            placed = {kinds[at]: minor for at, minor in sums.items() if at in kinds}
            if (side := _side(label)) and len(sums) == 1:
                placed = {side: next(iter(sums.values()))}
            yield from (Figure(kind, minor, record.line) for kind, minor in placed.items())


def _side(label: str) -> Kind | None:
    named = {effect for effect, words in _SIDES.items() if words.search(label)}
    side = None if len(named) > 1 else next(iter(named), effect_of_title(label))
    return Kind.IN if side is Effect.IN else Kind.OUT if side is Effect.OUT else None


def _labelled(
    cells: Sequence[RawCell], mark: str | None, kinds: dict[int, Kind]
) -> list[tuple[str, dict[int, int]]]:
    """Each label of the row with its sums by position. A label may also stand after them."""
    found: list[tuple[str, dict[int, int]]] = []
    label, sums = "", dict[int, int]()
    for position, cell in enumerate(cells):
        if (minor := minor_in(cell, mark)) is not None:
            sums[position] = minor
        elif is_label(text := words_of(cell), anywhere=True):
            if label:
                found.append((label, sums))
                sums = {}
            label = text
            own = _TRAILING_SUM.search(DATE.sub("", text[:200]))
            if (
                own
                and re.search(r":|[.,][0-9]{2}\b", own[0])
                and (minor := minor_in(own[1], mark)) is not None
            ):
                sums[-1] = minor
        elif text and not label and position not in kinds and not DATE.search(text):
            label = text
    return [(label, sums) for label, sums in (*found, (label, sums)) if sums]


def unfolded(labels: Record, values: Record) -> list[Record]:
    """A row of labels over a row of sums, as one row for each. Nothing if the two are not that."""
    pairs = [(words_of(one), other) for one, other in zip(labels.cells, values.cells, strict=False)]
    if not any(_BALANCE.match(label) and minor_in(value) is not None for label, value in pairs):
        return []
    if any(DATE.search(words_of(value)) for _label, value in pairs):
        return []
    return [Record(values.line, pair) for pair in pairs if pair[0]]


def text_of(record: Record) -> str:
    return "  ".join(filter(None, map(words_of, record.cells)))


def title_in(record: Record) -> str:
    """Without its figures, so that tomorrow's is the same. A page number or a day is no title."""
    text = text_of(record)[: 2 * LONGEST_NAME]
    if _PAGE.fullmatch(text):
        return ""
    return " ".join(re.sub(r"\S*[0-9]\S*", " ", text).split())[:LONGEST_NAME].strip(" :-–—")


def effect_of_note(record: Record) -> Effect | None:
    """Of `Client: Payouts Ltd` there is none, and of `Type: payouts` there is."""
    label, *values = re.split(r"(?<![0-9]):|  ", text_of(record)[:500], maxsplit=1)
    if not title_in(Record(record.line, values)):
        return effect_of_title(label)
    return effect_of_title(values[0]) if _FILTER.search(key_of(label)) else None


def account_in(text: str) -> str:
    accounts = set(map(account_of, ACCOUNT.findall(text)))
    return accounts.pop() if len(accounts) == 1 else ""


def currencies_stated(text: str) -> list[str]:
    labelled = _CURRENCY_LABEL.search(text)
    code = currency_in_cell(labelled[1]) if labelled else ""
    return [code] if re.fullmatch("[A-Z]{3}", code) else currencies_in(text)
