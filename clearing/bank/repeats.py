"""Finding the lines of a statement that are stored already (CLR-2).

A stored entry stands for one line of a statement at most, so that two payments which look alike both count.
Each sweep goes over the whole statement before a looser one may take what it has left.
"""

from collections import defaultdict
from collections.abc import Collection
from enum import IntEnum
from functools import cache
from operator import attrgetter
from typing import Any

from msgspec import Struct, field
from sqlalchemy import ColumnElement, func, select
from sqlmodel import Session

from clearing.bank.likeness import Likeness, Traits, likeness
from clearing.bank.lines import LINES_IN_A_PART, Line
from clearing.bank.matching import Holders
from clearing.bank.tables import BankEntry

_ENTRIES = BankEntry.__table__
_COMPARED = ("shape", "reference", "document", "counterparty_tax_id", "counterparty_account", "purpose")


class Sweep(IntEnum):
    EXACT = 0
    NUMBERED = 1
    LOOSE = 2
    BOOKING = 3


SEARCHES = (Sweep.EXACT, Sweep.NUMBERED, Sweep.LOOSE)
_KEYS = {
    Sweep.EXACT: ("exact_key",),
    Sweep.NUMBERED: ("number_key",),
    Sweep.LOOSE: ("bank_account_id", "amount_minor", "day"),
}


class Findings(Struct):
    """The ids of stored entries, by a line's place in its part."""

    repeats: dict[int, int] = field(default_factory=dict)
    doubts: dict[int, int] = field(default_factory=dict)


def search(
    session: Session, holders: Holders, lines: list[Line], findings: Findings, sweep: Sweep, turn: int
) -> None:
    """Add to the findings, from the entries that the statement of this turn has not been found to hold."""
    groups: defaultdict[str | None, dict[int, Line]] = defaultdict(dict)
    for place, line in enumerate(lines):
        if place not in findings.repeats and (sweep is not Sweep.NUMBERED or line.number_key is not None):
            groups[line.shape if sweep is Sweep.LOOSE else None][place] = line
    key_of = attrgetter(*_KEYS[sweep])
    for shape, group in groups.items():
        unseen = (_ENTRIES.c.seen_in_turn < turn) & _ENTRIES.c.id.not_in(findings.repeats.values())
        # An entry of the line's own shape would have been found by an earlier sweep.
        fit = unseen if shape is None else unseen & (_ENTRIES.c.shape != shape)
        stored, alike = defaultdict(list), defaultdict[Any, dict[int, Line]](dict)
        for row in _candidates(session, _KEYS[sweep], group.values(), fit):
            stored[key_of(row)].append(row)
        for place, line in group.items():
            alike[key_of(line)][place] = line
        for key in alike.keys() & stored.keys():
            if sweep is Sweep.EXACT:
                findings.repeats.update(zip(alike[key], (row.id for row in stored[key]), strict=False))
            else:
                _pair(alike[key], stored[key], holders, findings)


def _candidates(
    session: Session, names: tuple[str, ...], lines: Collection[Line], fit: ColumnElement[bool]
) -> list[Any]:
    keys = [_ENTRIES.c[name] for name in names]
    wanted = (key.in_({getattr(line, key.name) for line in lines}) for key in keys)
    rank = func.row_number().over(partition_by=keys, order_by=_ENTRIES.c.id).label("rank")
    ranked = select(_ENTRIES.c.id, rank).where(fit, *wanted).subquery()
    first = select(ranked.c.id).where(ranked.c.rank <= LINES_IN_A_PART)
    query = select(_ENTRIES.c.id, *keys, *(_ENTRIES.c[name] for name in _COMPARED))
    return list(session.execute(query.where(_ENTRIES.c.id.in_(first)).order_by(_ENTRIES.c.id)))


def _pair(lines: dict[int, Line], rows: list[Any], holders: Holders, findings: Findings) -> None:
    """The likest pairs go first."""
    stored, taken = [(row.id, Traits.of(row, holders)) for row in rows], set()

    @cache
    def twins_of(traits: Traits) -> defaultdict[Likeness, list[int]]:
        twins = defaultdict(list)
        for row_id, other in stored:
            twins[likeness(traits, other)].append(row_id)
        return twins

    left = {place: twins_of(Traits.of(line, holders)) for place, line in lines.items()}
    for level in (Likeness.CERTAIN, Likeness.PROBABLE, Likeness.POSSIBLE, Likeness.DOUBTFUL):
        for place, twins in list(left.items()):
            twin = next((row_id for row_id in twins[level] if row_id not in taken), None)
            if twin is None:
                continue
            if level is Likeness.DOUBTFUL:
                findings.doubts[place] = twin
            else:
                findings.repeats[place] = twin
                taken.add(twin)
                del left[place]
    if len(rows) == LINES_IN_A_PART:
        # There may be more than were compared, so none of the rest is known to be new.
        findings.doubts.update({place: rows[-1].id for place in left if place not in findings.doubts})
