"""A file's statements as periods and lines, with each booking once however they overlap."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from clearing.bank.formats.values import BankFile, Format, Statement
from clearing.bank.lines import Line, line_of
from core.base.text import Text, _


class Period(Struct):
    bank_account_id: int
    first_day: date
    last_day: date
    opening_minor: int | None
    closing_minor: int | None


_Run = tuple[Period, list[Line]]


def gathered(statements: Sequence[tuple[int, Statement]], kind: Format) -> tuple[list[Period], list[Line]]:
    """Each statement comes with its account's id. A booking counts as often as any one run has it."""
    periods, lines, most = [], [], Counter[int]()
    for period, own in _runs(statements, kind):
        periods.append(period)
        here = Counter[int]()
        for line in own:
            here[line.exact_key] += 1
            if here[line.exact_key] > most[line.exact_key]:
                most[line.exact_key] += 1
                lines.append(line)
    return periods, lines


def without_repeats(file: BankFile) -> None:
    """The same for a file that is only shown."""
    groups: dict[tuple[str, str], list[Statement]] = {}
    for statement in file.statements:
        groups.setdefault((statement.account, statement.currency), []).append(statement)
    for group in (group for group in groups.values() if len(group) > 1):
        _periods, lines = gathered([(0, statement) for statement in group], file.format)
        left = Counter(line.exact_key for line in lines)
        for statement in group:
            entries, statement.entries = statement.entries, []
            for entry in entries:
                left[key := line_of(entry, 0, file.format).exact_key] -= 1
                statement.entries += [entry] if left[key] >= 0 else []


def _runs(statements: Sequence[tuple[int, Statement]], kind: Format) -> Iterator[_Run]:
    runs: dict[int, _Run] = {}
    seen: set[tuple[object, ...]] = set()
    for account_id, statement in statements:
        lines = [line_of(entry, account_id, kind) for entry in statement.entries]
        days = [day for day in (statement.first_day, statement.last_day, *(one.day for one in lines)) if day]
        balances = (statement.opening_minor, statement.closing_minor)
        # A copy of a statement that ends where it began would seem to go on from it.
        whole = (account_id, *balances, *days, *(line.exact_key for line in lines))
        if not days or whole in seen:
            continue
        seen.add(whole)
        period, run = Period(account_id, min(days), max(days), *balances), runs.get(account_id)
        if run and _goes_on(run[0], period):
            run[0].last_day, run[0].closing_minor = period.last_day, period.closing_minor
            run[1].extend(lines)
        else:
            yield from [run] if run else []
            runs[account_id] = (period, lines)
    yield from runs.values()


def _goes_on(earlier: Period, later: Period) -> bool:
    """From the balance at which the earlier ended. With none, two of one day may share entries."""
    if earlier.closing_minor != later.opening_minor or earlier.last_day > later.first_day:
        return False
    return later.opening_minor is not None or earlier.last_day < later.first_day


def without_the_future(statement: Statement, today: date) -> list[Text]:
    """Leaves out what cannot have happened yet (CLR-14). The statement of its day will bring it."""
    future = [entry for entry in statement.entries if entry.day > today]
    if not future:
        return []
    statement.entries = [entry for entry in statement.entries if entry.day <= today]
    statement.first_day = (
        statement.first_day if statement.first_day and statement.first_day <= today else None
    )
    statement.last_day, statement.closing_minor = None, None
    text = _(
        "Entries dated after today are not posted: {count}, the first at line {line}, dated {day}.",
        count=Decimal(len(future)),
        line=future[0].line,
        day=future[0].day,
    )
    return [text]
