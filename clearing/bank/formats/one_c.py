"""1CClientBankExchange, with the keys of Russia's banks and of Kazakhstan's, in any letter case."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from clearing.bank.formats import figures
from clearing.bank.formats.figures import account_of, at_line, damaged, lacks, minor_of, one_line
from clearing.bank.formats.values import BankFile, Entry, Format, Statement
from core.base.dates import parse_moment
from core.base.refusal import Refusal
from core.base.text import _

MARK = "1CClientBankExchange"

_PAYER, _PAYEE = "плательщик", "получатель"
_BOOKED = {1: "датапоступило", -1: "датасписано"}
_SIGNED_SUMS = {1: "суммаприход", -1: "суммарасход"}
_REFUSED = re.compile(
    r"отказ|отклон|отмен|отозван|не исполн|не принят|ошибк|reject|refus|fail", re.IGNORECASE
)
_ENDS = {"секциядокумент": "конецдокумента", "секциярасчсчет": "конецрасчсчет"}


@dataclass
class _Section:
    line: int
    values: dict[str, str] = field(default_factory=dict)

    def first(self, *keys: str) -> str:
        return next((value for key in keys if (value := self.values.get(key))), "")

    def minor(self, key: str) -> int | None:
        return minor_of(typed) if (typed := self.first(key)) else None

    def day(self, *keys: str) -> date | None:
        return _day(typed) if (typed := self.first(*keys)) else None

    def account(self, side: str) -> str:
        return account_of(self.first(f"{side}счет", f"{side}иик", f"{side}расчсчет"))


@dataclass
class _File:
    head: _Section = field(default_factory=lambda: _Section(1))
    accounts: list[str] = field(default_factory=list)
    sections: dict[str, list[_Section]] = field(default_factory=lambda: {kind: [] for kind in _ENDS})
    is_whole: bool = False


class _Found(NamedTuple):
    entry: Entry
    currency: str
    is_sure: bool


@lru_cache(maxsize=1024)
def _day(typed: str) -> date:
    return parse_moment(typed).date()


@lru_cache(maxsize=1024)
def _key(typed: str) -> str:
    return typed.strip().casefold().replace("ё", "е").replace("_", "")


def read_one_c(lines: list[str]) -> BankFile:
    file = _parse(lines)
    documents, balances = file.sections["секциядокумент"], file.sections["секциярасчсчет"]
    marks = (*_BOOKED.values(), *_SIGNED_SUMS.values(), "датаоперации")
    if documents and not balances and not any(document.first(*marks) for document in documents):
        return BankFile(format=Format.ONE_C, statements=[], is_payment_orders=True)
    parts: dict[str, list[_Section]] = {account: [] for account in file.accounts}
    for section in balances:
        parts.setdefault(account_of(section.first("расчсчет", "иик")) or next(iter(parts), ""), []).append(
            section
        )
    if not (parts or documents):
        raise damaged(_("The file names no account and has no entries."), 1)
    statements = {account: _statement(account, own or [file.head]) for account, own in parts.items()}
    found: defaultdict[str, list[_Found]] = defaultdict(list)
    for document in documents:
        with at_line(document.line):
            for account, entry, is_sure in _entries(document, statements):
                found[account].append(_Found(entry, document.first("валюта"), is_sure))
    filled, warnings = list[Statement](), [] if file.is_whole else [figures.cut_short()]
    for account, statement in statements.items():
        own = parts.get(account, [])
        totals = [_total(own, key) if own else None for key in ("всегопоступило", "всегосписано")]
        counted = _counted(found[account], statement, *totals)
        if left_out := [
            one.entry.line for one in found[account] if not one.is_sure and counted is not found[account]
        ]:
            warnings.append(figures.not_booked(left_out))
        entries: dict[str, list[Entry]] = {}
        for one in counted:
            entries.setdefault(one.currency, []).append(one.entry)
        filled += figures.by_currency(statement, entries)
        if not figures.balance_warnings(statement):
            warnings += figures.turnover_warnings(statement, *totals)
    return BankFile(format=Format.ONE_C, statements=filled, warnings=warnings)


def _counted(
    found: list[_Found], statement: Statement, in_minor: int | None, out_minor: int | None
) -> list[_Found]:
    """A document that the bank has not marked as booked counts only if the totals need it (CLR-14)."""
    sure = [one for one in found if one.is_sure]

    def agrees(some: list[_Found]) -> bool:
        amounts = [one.entry.amount_minor for one in some]
        if statement.opening_minor is not None and statement.closing_minor is not None:
            return statement.opening_minor + sum(amounts) == statement.closing_minor
        came = sum(amount for amount in amounts if amount > 0)
        return (in_minor, out_minor) != (None, None) and (in_minor or 0, out_minor or 0) == (
            came,
            came - sum(amounts),
        )

    return found if agrees(found) and not agrees(sure) else sure


def _parse(lines: list[str]) -> _File:
    file, last_key = _File(), ""
    section, end = file.head, None
    for number, line in enumerate(lines, 1):
        typed, equals, value = line.partition("=")
        key = _key(typed)
        if key in _ENDS:
            if end is not None:
                break
            section, end = _Section(number), _ENDS[key]
            file.sections[key].append(section)
            file.is_whole = False
        elif key == end:
            section, end = file.head, None
        elif key == "конецфайла":
            file.is_whole = True
        elif equals and key == "расчсчет" and end is None:
            file.accounts += filter(None, [account_of(value)])
        elif equals and key.isalnum():
            section.values.setdefault(last_key := key, value.strip())
        elif key and last_key == "назначениеплатежа" and last_key in section.values:
            section.values[last_key] += f" {line}"
    if end is not None:
        raise damaged(_("This section has no end. The file is damaged or was cut short."), section.line)
    return file


def _statement(account: str, sections: list[_Section]) -> Statement:
    """Some banks give a section for each day, in any order."""
    statements = []
    for section in sections:
        with at_line(section.line):
            first_day = section.day("датаначала")
            statements.append(
                Statement(
                    account=account,
                    currency=figures.currency_of(section.first("валюта", "кодвалюты")),
                    first_day=first_day,
                    last_day=section.day("датаконца") or first_day,
                    opening_minor=section.minor("начальныйостаток"),
                    closing_minor=section.minor("конечныйостаток"),
                )
            )
    first, *later = sorted(statements, key=lambda one: one.first_day or date.min)
    if later:
        first.last_day, first.closing_minor = later[-1].last_day, later[-1].closing_minor
    return first


def _total(sections: list[_Section], key: str) -> int | None:
    with at_line(sections[0].line):
        stated = [minor for section in sections if (minor := section.minor(key)) is not None]
    return sum(stated) if stated else None


def _entries(document: _Section, statements: dict[str, Statement]) -> Iterator[tuple[str, Entry, bool]]:
    """Each with its account, and whether the document shows that it was booked there."""
    for sign in _directions(document, statements):
        own, other = (_PAYEE, _PAYER) if sign > 0 else (_PAYER, _PAYEE)
        account = document.account(own)
        is_sure = bool(document.first(_BOOKED[sign], "датаоперации") or document.minor(_SIGNED_SUMS[sign]))
        is_sure &= not _REFUSED.search(document.first("квитанциясодержание", "статус", "состояние"))
        # A bank's own documents may name one of its inner accounts in place of the client's.
        if account not in statements and len(statements) == 1:
            is_sure &= not account or sign < 0
            account = next(iter(statements))
        statements.setdefault(account, Statement(account=account))
        minor = document.minor(_SIGNED_SUMS[sign]) or document.minor("сумма")
        day = document.day(
            _BOOKED[sign], "датаоперации", _BOOKED[-sign], "датавалютирования", "дата", "датадокумента"
        )
        if minor is None or day is None:
            raise lacks("Сумма" if minor is None else "Дата")
        if minor:
            yield account, _entry(document, day, sign * minor, other), is_sure


def _directions(document: _Section, statements: dict[str, Statement]) -> Iterator[int]:
    """1 for money in, -1 for money out; both for a transfer between two of the file's accounts."""
    by_sum = [sign for sign, key in _SIGNED_SUMS.items() if document.minor(key)]
    by_account = [sign for sign, side in ((1, _PAYEE), (-1, _PAYER)) if document.account(side) in statements]
    by_date = [sign for sign, key in _BOOKED.items() if document.first(key)]
    if by_sum or len(by_account) == 1:
        yield from by_sum or by_account
    elif len(by_date) == 1 or by_account:
        yield from by_date or by_account
    elif document.minor("сумма") != 0:
        raise Refusal("bad_statement", _("The entry does not show whether money came in or went out."))


def _entry(document: _Section, day: date, minor: int, other: str) -> Entry:
    numbered = (document.first(f"назначениеплатежа{number}") for number in range(1, 7))
    return Entry(
        line=document.line,
        day=day,
        amount_minor=minor,
        purpose=one_line(document.first("назначениеплатежа")) or one_line(*numbered),
        reference=document.first("референс"),
        document=document.first("номер", "номердокумента"),
        counterparty=document.first(f"{other}наименование", f"{other}1", other),
        counterparty_tax_id=document.first(f"{other}биниин", f"{other}инн", f"{other}бин", f"{other}иин"),
        counterparty_account=document.account(other),
    )
