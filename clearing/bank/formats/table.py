"""A statement as CSV or XLSX, with the headings that banks use in English, Russian and Kazakh."""

import re

from clearing.bank.formats import figures
from clearing.bank.formats.figures import account_of, one_line, unreadable
from clearing.bank.formats.values import BankFile, Entry, Format, Statement
from core.money import MONEY
from core.refusal import Refusal
from core.sheets.reading import read_table
from core.sheets.row import Row
from core.text import _

_DATES = ("booking date", "date", "value date", "document date")
_SUMS = ("amount", "credit", "debit")
_HEADINGS = {
    "booking date": (
        "transaction date|posting date|booked|дата операции|дата проводки|дата и время операции|операция күні"
    ),
    "date": "day|date and time|дата|дата и время|күні|күн",
    "value date": "дата валютирования",
    "document date": "дата документа|құжат күні",
    "amount": "sum|transaction amount|сумма|сумма операции|сумма платежа|сома|сомасы",
    "credit": (
        "in|money in|paid in|credit amount|кредит|приход|поступление|"
        "зачисление|сумма по кредиту|оборот кт|кіріс"
    ),
    "debit": "out|money out|paid out|debit amount|дебет|расход|списание|сумма по дебету|оборот дт|шығыс",
    "direction": (
        "d/c|dr/cr|debit/credit|credit/debit|направление|дт/кт|д/к|дебет/кредит|приход/расход|бағыты"
    ),
    "type": "тип|тип операции|вид операции",
    "purpose": "payment purpose|purpose of payment|назначение|назначение платежа|төлем мақсаты|мақсаты",
    "description": "details|narrative|memo|описание|детали|детали платежа|сипаттама",
    "reference": "bank reference|transaction id|референс",
    "document": "number|document number|номер|номер документа|№ документа|№ док|құжат нөмірі",
    "counterparty": "name|контрагент|корреспондент|наименование контрагента|наименование корреспондента",
    "payer": "плательщик|отправитель|төлеуші",
    "payee": "beneficiary|получатель|алушы",
    "tax id": (
        "bin|iin|bin/iin|payer bin|бин|иин|инн|бин/иин|иин/бин|"
        "бин контрагента|инн контрагента|бин плательщика|бсн"
    ),
    "iban": (
        "counterparty iban|counterparty account|payer iban|иик|"
        "иик контрагента|счет контрагента|счёт контрагента"
    ),
    "currency": "валюта",
}
_UNITS = ("", "KZT", "KGS", "RUB", "UAH", "USD", "EUR", "тг", "тенге", "теңге", "руб")
_ALIASES = {
    name: [
        f"{heading} {unit}"
        for heading in (name, *others.split("|"))
        for unit in (_UNITS if name in _SUMS else ("",))
    ]
    for name, others in _HEADINGS.items()
}
_IN = re.compile(r"c|cr|crdt|credit|in|\+|к|кт|кредит|приход|поступление|зачисление|кіріс", re.IGNORECASE)
_OUT = re.compile(r"d|dr|dbit|debit|out|-|д|дт|дебет|расход|списание|шығыс", re.IGNORECASE)
_BALANCE = re.compile(
    r"((opening|closing) balance|"
    r"(входящ|исходящ|начальн|конечн)\w+ (остаток|сальдо)|(остаток|сальдо) на (начало|конец))",
    re.IGNORECASE,
)
_TOTAL = re.compile(
    r"total|turnover|balance|итог|всего|оборот|остаток|сальдо|барлығы|жиыны|қалдық", re.IGNORECASE
)
_ACCOUNT = re.compile(r"\b[A-Z]{2}[0-9]{2}(?:[A-Z0-9]{11,30}|(?: [A-Z0-9]{4}){3,7})\b|\b[0-9]{20}\b")
_CURRENCY = re.compile(r"\b(?:KZT|KGS|RUB|RUR|UAH|USD|EUR|GBP|CNY|CHF)\b")


def read_statement_table(content: bytes) -> BankFile:
    others = [name for name in _HEADINGS if name not in (*_DATES, *_SUMS)]
    table = read_table(content, [_DATES, _SUMS], others, numbers=_SUMS, aliases=_ALIASES)
    rows = [row for row in table.rows if _is_entry(row, first=row is table.rows[0])]
    accounts, currencies = (set(pattern.findall(table.title)) for pattern in (_ACCOUNT, _CURRENCY))
    statement = Statement(
        account=account_of(accounts.pop()) if len(accounts) == 1 else "",
        currency=figures.currency_of(currencies.pop()) if len(currencies) == 1 else "",
    )
    entries: dict[str, list[Entry]] = {}
    for row in rows:
        if (entry := _entry(row)).amount_minor:
            entries.setdefault(_text(row, "currency"), []).append(entry)
    return BankFile(
        format=Format.TABLE, statements=figures.by_currency(statement, entries), warnings=table.warnings
    )


def _text(row: Row, *columns: str) -> str:
    return next((one_line(row.text(column)) for column in columns if row.has(column)), "")


def _is_entry(row: Row, *, first: bool) -> bool:
    """Balances, totals, signatures and a row that numbers the columns are not."""
    day, words = _text(row, *_DATES), _text(row, "purpose", "description")
    party = _text(row, "counterparty", "payer", "payee")
    if _TOTAL.search(day) or (first and day.isdigit() and len(day) < 3):
        return False
    if not any(map(row.has, _SUMS)):
        return bool(re.match(r"[0-9]", day) and (words or party)) and not _BALANCE.match(words)
    if not day:
        return bool(words or party) and not _TOTAL.match(words or party)
    return bool(party) or not _BALANCE.match(words)


def _entry(row: Row) -> Entry:
    minor = _signed_minor(row)
    return Entry(
        line=row.line,
        day=row.day(next(filter(row.has, _DATES), "date")),
        amount_minor=minor,
        purpose=_text(row, "purpose", "description"),
        reference=_text(row, "reference"),
        document=_text(row, "document"),
        counterparty=_text(row, "counterparty", "payer" if minor > 0 else "payee"),
        # A spreadsheet drops the zero with which a BIN may begin.
        counterparty_tax_id=re.sub(r"^[0-9]{11}$", r"0\g<0>", _text(row, "tax id")),
        counterparty_account=account_of(_text(row, "iban")),
    )


def _signed_minor(row: Row) -> int:
    credit, debit = (
        _minor(row, column) if _text(row, column).strip("-–— ") else 0 for column in ("credit", "debit")
    )
    if credit and debit:
        raise row.refusal(
            "debit", Refusal("bad_statement", _("The entry does not show whether money came in or went out."))
        )
    if credit or debit or ((row.has("credit") or row.has("debit")) and not row.has("amount")):
        return credit - abs(debit)
    minor, way = _minor(row, "amount"), _text(row, "direction", "type")
    if _OUT.fullmatch(way):
        return -abs(minor)
    if row.has("direction") and not _IN.fullmatch(way):
        raise row.refusal("direction", unreadable(way))
    return minor


def _minor(row: Row, column: str) -> int:
    number = row.number(column)
    try:
        return MONEY.units(number)
    except Refusal as cause:
        raise row.refusal(column, cause) from None
