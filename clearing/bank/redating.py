"""Finding the new lines that may be stored entries under another date (CLR-14).

One file gives the day of the order and another the day of the booking. But a member may also pay the same
sum on two days, so such a line is neither booked nor dropped: an officer decides.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

from sqlalchemy import select
from sqlmodel import Session, col

from clearing.bank.likeness import Likeness, Traits, likeness
from clearing.bank.lines import Line, bare_number
from clearing.bank.matching import Holders
from clearing.bank.repeats import Findings
from clearing.bank.tables import BankEntry, BankStatement, EntryState, StatementPeriod, StatementState

MOST_DAYS_APART = 5
MOST_COMPARED = 2000
"""Stored entries of the same amounts, for one part of a statement."""
_MOST_FOR_A_LINE = 50
_ENTRIES, _PERIODS = BankEntry.__table__, StatementPeriod.__table__


def search_other_days(
    session: Session,
    holders: Holders,
    statement_id: int,
    lines: Sequence[Line],
    findings: Findings,
    turn: int,
    *,
    knows_all_repeats: bool = True,
) -> None:
    """Add to the doubts. A preview of one page does not know which entries the other pages hold."""
    new = {
        at: line for at, line in enumerate(lines) if at not in findings.repeats and at not in findings.doubts
    }
    if not new:
        return
    periods = list(session.execute(select(_PERIODS).where(_PERIODS.c.statement_id == statement_id)))
    unproved = _unproved(session, periods)
    new = {at: line for at, line in new.items() if _is_within(unproved, line)}
    if not new:
        return
    alike, numbered = defaultdict(list), defaultdict(list)
    for row in _near(session, list(new.values()), turn, findings):
        alike[row.bank_account_id, row.amount_minor].append(row)
        for number in _numbers(row):
            numbered[row.bank_account_id, row.amount_minor, number].append(row)
    traits_of, taken = cache(lambda entry: Traits.of(entry, holders)), set()
    for at, line in new.items():
        key = (line.bank_account_id, line.amount_minor)
        by_number = [row for number in _numbers(line) for row in numbered.get((*key, number), ())]
        for row in [*by_number, *alike.get(key, [])[:_MOST_FOR_A_LINE]][: 2 * _MOST_FOR_A_LINE]:
            if row.id in taken or not 0 < abs((row.day - line.day).days) <= MOST_DAYS_APART:
                continue
            is_missed = knows_all_repeats and _is_within(periods, row)
            if _may_be_one(traits_of(line), traits_of(row), is_missed=is_missed):
                findings.doubts[at] = row.id
                taken.add(row.id)
                alike[key].remove(row)
                break


def _may_be_one(line: Traits, stored: Traits, *, is_missed: bool) -> bool:
    """`is_missed` if the statement covers the stored entry's day, and does not have it."""
    level = likeness(line, stored)
    if level is Likeness.CERTAIN or (is_missed and level > Likeness.DIFFERENT):
        return True
    return level is Likeness.PROBABLE and line.format != stored.format


def _numbers(entry: Any) -> set[str]:
    return {bare_number(entry.reference), bare_number(entry.document)} - {""}


def _is_within(periods: Sequence[Any], entry: Any) -> bool:
    return any(
        one.bank_account_id == entry.bank_account_id and one.first_day <= entry.day <= one.last_day
        for one in periods
    )


def _unproved(session: Session, periods: Sequence[Any]) -> list[Any]:
    """A period that opens where the posted ones last closed has only new money, whatever it looks like."""
    posted = select(_PERIODS).join(BankStatement).where(col(BankStatement.state) == StatementState.POSTED)
    latest = {}
    for account_id in {one.bank_account_id for one in periods}:
        own = posted.where(_PERIODS.c.bank_account_id == account_id)
        newest = own.order_by(_PERIODS.c.last_day.desc(), _PERIODS.c.id.desc()).limit(1)
        latest[account_id] = session.execute(newest).first()
    return [
        one
        for one in periods
        if (last := latest[one.bank_account_id])
        and not (
            last.last_day <= one.first_day
            and one.opening_minor is not None
            and one.opening_minor == last.closing_minor != last.opening_minor
        )
    ]


def _near(session: Session, lines: Sequence[Line], turn: int, findings: Findings) -> list[Any]:
    days = [line.day.toordinal() for line in lines]
    first = date.fromordinal(max(min(days) - MOST_DAYS_APART, 1))
    last = date.fromordinal(min(max(days) + MOST_DAYS_APART, date.max.toordinal()))
    query = select(_ENTRIES).where(
        _ENTRIES.c.bank_account_id.in_({line.bank_account_id for line in lines}),
        _ENTRIES.c.amount_minor.in_({line.amount_minor for line in lines}),
        _ENTRIES.c.day.between(first, last),
        _ENTRIES.c.seen_in_turn < turn,
        _ENTRIES.c.id.not_in(findings.repeats.values()),
    )
    rows = session.execute(query.limit(MOST_COMPARED))
    return sorted((row for row in rows if row.state != EntryState.VOID), key=lambda row: -row.id)
