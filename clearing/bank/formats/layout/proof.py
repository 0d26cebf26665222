"""Gathers a table's entries into statements, and holds them against its own balances and totals."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from clearing.bank.formats import figures
from clearing.bank.formats.layout.mapping import Effect
from clearing.bank.formats.layout.notes import Figure, Kind
from clearing.bank.formats.layout.questions import Proof
from clearing.bank.formats.layout.rows import Reading
from clearing.bank.formats.layout.sections import Section
from clearing.bank.formats.values import Entry, Statement
from core.base.text import Text, _

_BALANCES = (Kind.OPENING, Kind.CLOSING)


@dataclass
class _Block:
    """From one opening balance to the next."""

    account: str
    currency: str
    readings: list[Reading] = field(default_factory=list)
    figures: list[tuple[int, Figure]] = field(default_factory=list)

    def stated(self, kind: Kind) -> list[int]:
        return [figure.minor for _at, figure in self.figures if figure.kind is kind]


class Proved:
    """`level` is what the figures prove of every entry. `is_belied` if one of them disagrees."""

    def __init__(self, sections: Sequence[tuple[Section, list[Reading]]], home: str) -> None:
        self.statements: list[Statement] = []
        self.warnings: list[Text] = []
        self.is_belied = self.is_upside_down = False
        levels = [self._prove(block, home) for block in _blocks(sections)]
        self.level = min((level for level in levels if level is not None), default=Proof.NONE)

    def _prove(self, block: _Block, home: str) -> Proof | None:
        """None for one that has nothing to prove."""
        named = [one.currency for one in block.readings if one.currency]
        currency = block.currency or (home if home in named or len(named) < len(block.readings) else "")
        counted = [one for one in block.readings if one.currency in ("", currency or next(iter(named), ""))]
        statement = self._gather(block, currency)
        net = sum(map(_minor, counted))
        pairs = [(first, last) for first in block.stated(Kind.OPENING) for last in block.stated(Kind.CLOSING)]
        agreeing = next((pair for pair in pairs if pair[0] + net == pair[1]), None)
        if pairs:
            statement.opening_minor, statement.closing_minor = agreeing or pairs[-1]
        totals = _Totals(block, counted)
        running = _running(counted, block.stated(Kind.OPENING))
        self.warnings += totals.warnings
        if running is Proof.NONE:
            self.warnings.append(_("The balances after each entry do not follow from the entries."))
        if agreeing:
            return Proof.BALANCES
        self.is_upside_down |= any(first - net == last for first, last in pairs) or totals.is_upside_down
        self.is_upside_down |= running is Proof.NONE and bool(_running(counted, [], sign=-1))
        if pairs or totals.warnings or running is Proof.NONE:
            self.is_belied = True
            return Proof.NONE
        return max(totals.level, running or Proof.NONE) if block.readings else None

    def _gather(self, block: _Block, currency: str) -> Statement:
        """The block's own, beside which stand those of other accounts and currencies."""
        groups: dict[str, dict[str, list[Entry]]] = {block.account: {}} if block.account else {}
        for one in block.readings:
            if one.entry:
                groups.setdefault(one.account, {}).setdefault(one.currency, []).append(one.entry)
        first = len(self.statements)
        for account, entries in groups.items() or [("", {})]:
            # A currency that no word of the file names is left to the account.
            is_named = block.currency or currency in entries or any(entries)
            statement = Statement(account=account, currency=currency if is_named else "")
            self.statements += figures.by_currency(statement, entries)
        return self.statements[first]


def _minor(reading: Reading) -> int:
    return reading.entry.amount_minor if reading.entry else 0


def _blocks(sections: Sequence[tuple[Section, list[Reading]]]) -> Iterator[_Block]:
    block: _Block | None = None
    for section, readings in sections:
        currency = section.currencies[0] if len(section.currencies) == 1 else ""
        if block is None or (block.account, block.currency) != (section.account, currency):
            yield from [block] if block else []
            block = _Block(section.account, currency)
        taken = 0
        for before, figure in section.figures:
            block.readings += (one for one in readings[taken:before] if one.entry)
            taken = before
            if figure.kind is Kind.OPENING and block.readings and block.stated(Kind.OPENING):
                yield block
                block = _Block(section.account, currency)
            if figure.kind in _BALANCES or section.effect is not Effect.SKIPPED:
                block.figures.append((len(block.readings), figure))
        block.readings += (one for one in readings[taken:] if one.entry)
    yield from [block] if block else []


def _running(readings: Sequence[Reading], openings: Sequence[int], sign: int = 1) -> Proof | None:
    """Of a column of balances, from the oldest entry down or from the newest. None if there is none."""
    if not readings or any(one.balance is None for one in readings) or not (readings[1:] or openings):
        return None
    for ordered in (readings, readings[::-1]):
        befores = [(one.balance or 0) - sign * _minor(one) for one in ordered]
        if befores[1:] == [one.balance for one in ordered[:-1]] and (not openings or befores[0] in openings):
            # With no opening balance, nothing checks the oldest entry.
            return Proof.BALANCES if openings else Proof.SUM
    return Proof.NONE


class _Totals:
    """A total may be of the rows since the last one, of its section, or of them all."""

    def __init__(self, block: _Block, counted: Sequence[Reading]) -> None:
        self.warnings: list[Text] = []
        self.is_upside_down = False
        kept = set(map(id, counted))
        self._amounts = [_minor(one) if id(one) in kept else 0 for one in block.readings]
        undone = [bool(one.entry and one.entry.is_reversal) for one in block.readings]
        self._gross = [[0, *accumulate(max(sign * one, 0) for one in self._amounts)] for sign in (1, -1)]
        self._undone = [
            0,
            *accumulate(abs(one) * back for one, back in zip(self._amounts, undone, strict=True)),
        ]
        self._proved: dict[tuple[int, int, int], Proof] = {}
        totals = [(at, figure) for at, figure in block.figures if figure.kind not in _BALANCES]
        ends = sorted({0, *(at for at, _figure in totals)})
        since = {later: earlier for earlier, later in pairwise(ends)}
        starts: dict[Section, int] = {}
        for at, one in enumerate(block.readings):
            starts.setdefault(one.section, at)
        for at, figure in totals:
            own = starts[block.readings[at - 1].section] if at else 0
            self._check(figure, [(0, len(self._amounts)), (own, at), (since.get(at, 0), at)])

    def _check(self, figure: Figure, spans: list[tuple[int, int]]) -> None:
        stated = abs(figure.minor)
        for start, end in spans:
            came, went = (sums[end] - sums[start] for sums in self._gross)
            undone = self._undone[end] - self._undone[start]
            if figure.kind is Kind.SUM and stated in (abs(came - went), came + went):
                level = Proof.TURNOVER if stated != came + went else Proof.SUM
                self._proved |= {(start, end, 1): level, (start, end, -1): level}
                return
            found, sign = (came, 1) if figure.kind is Kind.IN else (went, -1)
            # A bank may set what it took back against its own side.
            if figure.kind is not Kind.SUM and stated in (found, abs(found - undone)):
                for side in (sign, -sign) if stated != found else (sign,):
                    self._proved[start, end, side] = Proof.TURNOVER
                return
        came, went = (sums[-1] for sums in self._gross)
        found, other = (went, came) if figure.kind is Kind.OUT else (came, went)
        self.is_upside_down |= figure.kind is not Kind.SUM and stated == other != 0
        self.warnings.append(
            figures.turnover_warning(stated, came - went if figure.kind is Kind.SUM else found)
        )

    @property
    def level(self) -> Proof:
        levels = [Proof.NONE if amount else Proof.TURNOVER for amount in self._amounts]
        for (start, end, sign), level in self._proved.items():
            for at in range(start, end):
                if self._amounts[at] * sign > 0:
                    levels[at] = max(levels[at], level)
        return min(levels, default=Proof.NONE)
