"""What all the readers share: amounts, accounts, and the check of a statement's totals."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, tzinfo
from decimal import Decimal

from clearing.bank.formats.values import Entry, Statement
from core.base.money import MONEY
from core.base.numbers import AmbiguousNumber, excerpt, parse_number
from core.base.refusal import Refusal
from core.base.sheets.places import LineRefusal
from core.base.text import Text, _

_PLAIN = re.compile(r"(-?[0-9]{1,14})(?:[.,]([0-9]{0,2})0*)?")
_CURRENCIES = {
    "398": "KZT",
    "417": "KGS",
    "643": "RUB",
    "810": "RUB",
    "RUR": "RUB",
    "840": "USD",
    "978": "EUR",
    "980": "UAH",
}


@contextmanager
def at_line(line: int) -> Iterator[None]:
    try:
        yield
    except LineRefusal:
        raise
    except Refusal as cause:
        raise LineRefusal(cause, line) from None


def damaged(text: Text, line: int) -> LineRefusal:
    return LineRefusal(Refusal("bad_statement", text), line)


def lacks(name: str) -> Refusal:
    return Refusal("bad_statement", _("The entry has no {name}.", name=name))


def unreadable(value: str) -> Refusal:
    return Refusal("bad_statement", _("“{value}” cannot be read.", value=excerpt(value)))


def minor_of(typed: str) -> int:
    """The formats have no separator of thousands, so a lone point or comma marks the decimals."""
    if plain := _PLAIN.fullmatch(typed):
        return int(plain[1] + (plain[2] or "").ljust(2, "0"))
    try:
        return MONEY.units(parse_number(typed))
    except AmbiguousNumber:
        return MONEY.units(Decimal(typed.replace(",", ".")))


def currency_of(typed: str) -> str:
    code = typed.strip().upper()
    return _CURRENCIES.get(code, code)


def account_of(typed: str) -> str:
    return "".join(typed.split()).upper()


def one_line(*parts: str) -> str:
    return " ".join(" ".join(parts).split())


def by_currency(statement: Statement, entries: Mapping[str, list[Entry]]) -> list[Statement]:
    """Entries in another currency than the account's make a statement of their own."""
    statement.currency = statement.currency or currency_of(next(filter(None, entries), ""))
    statements = {statement.currency: statement}
    for typed, some in entries.items():
        currency = currency_of(typed) or statement.currency
        statements.setdefault(
            currency, Statement(account=statement.account, currency=currency)
        ).entries += some
    statement.entries.sort(key=lambda entry: entry.line)
    return list(statements.values())


def balance_warnings(statement: Statement) -> list[Text]:
    if statement.opening_minor is None or statement.closing_minor is None:
        return []
    reached = statement.opening_minor + sum(entry.amount_minor for entry in statement.entries)
    if reached == statement.closing_minor:
        return []
    text = _(
        "The totals do not add up: the entries lead to {reached}, and the closing balance is {stated}.",
        reached=MONEY.decimal(reached),
        stated=MONEY.decimal(statement.closing_minor),
    )
    return [text]


def turnover_warnings(statement: Statement, in_minor: int | None, out_minor: int | None) -> list[Text]:
    amounts = [entry.amount_minor for entry in statement.entries]
    found = (sum(one for one in amounts if one > 0), -sum(one for one in amounts if one < 0))
    return [
        turnover_warning(stated, summed)
        for stated, summed in zip((in_minor, out_minor), found, strict=True)
        if stated is not None and stated != summed
    ]


def turnover_warning(stated_minor: int, found_minor: int) -> Text:
    return _(
        "The totals do not add up: the file states a turnover of {stated}, and its entries give {found}.",
        stated=MONEY.decimal(stated_minor),
        found=MONEY.decimal(found_minor),
    )


def local_day(moment: datetime, zone: tzinfo | None) -> date:
    """A bank that has only a day to give writes its first or last second, in whatever zone."""
    is_whole_day = moment.time().replace(microsecond=0) in (time.min, time(23, 59, 59))
    if moment.tzinfo is None or zone is None or is_whole_day or not 1 < moment.year < 9999:
        return moment.date()
    return moment.astimezone(zone).date()


def cut_short() -> Text:
    return _("The file lacks its ending, and may have been cut short.")


def not_booked(lines: Sequence[int]) -> Text:
    return _(
        "Entries that the file does not show as booked were left out: {count}, the first at line {line}.",
        count=Decimal(len(lines)),
        line=min(lines),
    )
