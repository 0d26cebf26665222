"""From an uploaded file to what one short command can store. It is slow, and runs in another process."""

import gzip
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from hashlib import sha256

from msgspec import Struct

from clearing.bank.accounts import BankAccountView, no_bank_account
from clearing.bank.formats.reading import read_bank_file
from clearing.bank.formats.values import BankFile, Format, Statement
from clearing.bank.lines import LINES_IN_A_PART, Line, bare, line_of, pack
from core.files import LARGEST_FILE_MB, Upload
from core.money import MONEY
from core.refusal import Refusal
from core.store.command import Opaque
from core.text import Text, _

MOST_PERIODS = 400
MOST_WARNINGS = 50


class Period(Struct):
    bank_account_id: int
    first_day: date
    last_day: date
    opening_minor: int | None
    closing_minor: int | None


@dataclass
class Prepared(Opaque):
    name: str
    sha256: str
    gzipped: Upload
    format: Format
    warnings: list[Text]
    periods: list[Period]
    parts: list[bytes]
    count: int
    in_minor: int
    out_minor: int

    def summary(self) -> dict[str, object]:
        accounts = sorted({period.bank_account_id for period in self.periods})
        return {"name": self.name, "sha256": self.sha256, "entries": self.count, "bank_accounts": accounts}


def prepare(name: str, content: bytes, accounts: Sequence[BankAccountView], iban: str = "") -> Prepared:
    """`iban` says whose a statement is that names no account."""
    if not accounts:
        raise no_bank_account()
    try:
        file = read_bank_file(content)
    except Refusal as refusal:
        refusal.field = "file"
        raise
    if file.is_payment_orders:
        text = _("This file holds payment orders, which only ask a bank to pay. Upload the bank's statement.")
        raise _unfit("payment_orders", text)
    ours, warnings = _ours(file, accounts, iban)
    periods, lines = _gathered(ours, file.format)
    if len(lines) > LINES_IN_A_PART:
        # A part of few different amounts has few stored entries to be compared with.
        lines.sort(key=lambda line: line.amount_minor)
    # Within a day money leaves before it can come back, and is booked before it can be reversed.
    lines.sort(key=lambda line: (line.day, line.is_reversal, line.amount_minor > 0))
    parts = [pack(lines[start : start + LINES_IN_A_PART]) for start in range(0, len(lines), LINES_IN_A_PART)]
    in_minor = sum(line.amount_minor for line in lines if line.amount_minor > 0)
    out_minor = in_minor - sum(line.amount_minor for line in lines)
    gzipped = gzip.compress(content, compresslevel=6, mtime=0)
    balances = (abs(one or 0) for period in periods for one in (period.opening_minor, period.closing_minor))
    if max(in_minor, out_minor, *balances) > MONEY.largest:
        text = _("The largest number allowed is {largest}.", largest=MONEY.decimal(MONEY.largest))
        raise _unfit("too_large", text)
    if len(periods) > MOST_PERIODS or max(len(gzipped), sum(map(len, parts))) > LARGEST_FILE_MB * 2**20:
        raise _unfit("file_too_large", _("The file holds too much. Ask the bank for a shorter period."))
    return Prepared(
        name,
        sha256(content).hexdigest(),
        Upload("statement.gz", gzipped),
        file.format,
        [*warnings, *file.warnings][:MOST_WARNINGS],
        periods,
        parts,
        len(lines),
        in_minor,
        out_minor,
    )


def _unfit(code: str, text: Text, field: str = "file") -> Refusal:
    return Refusal(code, text, rule="CLR-2", field=field)


def _ours(
    file: BankFile, accounts: Sequence[BankAccountView], iban: str
) -> tuple[list[tuple[int, Statement]], list[Text]]:
    """Those of the exchange's accounts, and why each of the others is left out."""
    ours, refusals = [], []
    for statement in file.statements:
        try:
            ours.append((_account_of(statement, accounts, iban).id, statement))
        except Refusal as refusal:
            refusals.append(refusal)
    if not ours:
        raise refusals[0] if refusals else _empty()
    return ours, list({str(refusal.text): refusal.text for refusal in refusals}.values())


def _empty() -> Refusal:
    return _unfit("empty_statement", _("The file holds no entries and no dates."))


def _account_of(statement: Statement, accounts: Sequence[BankAccountView], iban: str) -> BankAccountView:
    if not (named := bare(statement.account or iban)):
        raise _unfit("account_needed", _("The file names no account. Choose the one that it is for."), "iban")
    # Banks put their own code before the IBAN, or the currency after it.
    account = next((account for account in accounts if account.iban in named), None)
    if account is None:
        text = _("The statement of {account} is not of an account of the exchange.", account=named[:50])
        raise _unfit("foreign_account", text)
    if statement.currency not in ("", account.currency):
        text = _(
            "The statement is in {found}, and the exchange keeps {currency}.",
            found=statement.currency[:10],
            currency=account.currency,
        )
        raise _unfit("foreign_currency", text)
    return account


def _gathered(ours: list[tuple[int, Statement]], kind: Format) -> tuple[list[Period], list[Line]]:
    """A file may hold overlapping statements. A booking counts as often as any one run has it."""
    periods, gathered, most = [], [], Counter[int]()
    for period, lines in _runs(ours, kind):
        periods.append(period)
        here = Counter[int]()
        for line in lines:
            here[line.exact_key] += 1
            if here[line.exact_key] > most[line.exact_key]:
                most[line.exact_key] += 1
                gathered.append(line)
    if not periods:
        raise _empty()
    return periods, gathered


def _runs(ours: list[tuple[int, Statement]], kind: Format) -> Iterator[tuple[Period, list[Line]]]:
    """Statements joined where one goes on from the balance at which the last ended."""
    runs: dict[int, tuple[Period, list[Line]]] = {}
    for account_id, statement in ours:
        lines = [line_of(entry, account_id, kind) for entry in statement.entries]
        days = [day for day in (statement.first_day, statement.last_day, *(one.day for one in lines)) if day]
        if not days:
            continue
        period = Period(account_id, min(days), max(days), statement.opening_minor, statement.closing_minor)
        run = runs.get(account_id)
        if run and run[0].closing_minor == period.opening_minor and run[0].last_day <= period.first_day:
            run[0].last_day, run[0].closing_minor = period.last_day, period.closing_minor
            run[1].extend(lines)
        else:
            if run:
                yield run
            runs[account_id] = (period, lines)
    yield from runs.values()
