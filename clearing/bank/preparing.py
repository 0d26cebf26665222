"""From an uploaded file to what one short command can store. It is slow, and runs in another process."""

import gzip
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from zoneinfo import ZoneInfo

import msgspec

from clearing.bank.accounts import BankAccountView, no_bank_account
from clearing.bank.formats.layout.mapping import Mapping
from clearing.bank.formats.layout.view import Layout
from clearing.bank.formats.options import Options
from clearing.bank.formats.reading import study_bank_file
from clearing.bank.formats.table import Study
from clearing.bank.formats.values import BankFile, Format, Statement
from clearing.bank.gathering import Period, gathered, without_the_future
from clearing.bank.lines import LINES_IN_A_PART, Line, bare, pack
from core.base.money import MONEY
from core.base.refusal import Refusal
from core.base.text import Text, _, joined
from core.store.command import Opaque
from core.store.files import LARGEST_FILE_MB, Upload

MOST_PERIODS = 400
MOST_WARNINGS = 50


@dataclass(frozen=True)
class Circumstances:
    """What the exchange knows when it reads a file."""

    today: date = date.max
    timezone: str = ""
    layouts: dict[tuple[str, str], Mapping] = field(default_factory=dict)
    """By the bank's BIC without its branch, and the layout's key."""


class Prepared(Opaque):
    """No dataclass, which the journal would take apart instead of asking for its summary."""

    def __init__(
        self,
        name: str,
        sha256: str,
        gzipped: Upload,
        format: Format,
        warnings: list[Text],
        periods: list[Period],
        parts: list[bytes],
        count: int,
        in_minor: int,
        out_minor: int,
    ) -> None:
        self.name, self.sha256, self.gzipped, self.format = name, sha256, gzipped, format
        self.warnings, self.periods, self.parts = warnings, periods, parts
        self.count, self.in_minor, self.out_minor = count, in_minor, out_minor
        self.iban = ""
        """As it was chosen at the upload."""
        self.layout_key: str | None = None
        self.mapping: str | None = None
        """To remember for that layout, as JSON."""

    @property
    def is_unmapped(self) -> bool:
        """It is only kept, until an officer says what its columns mean."""
        return not self.periods

    def summary(self) -> dict[str, object]:
        accounts = sorted({period.bank_account_id for period in self.periods})
        facts = {"name": self.name, "sha256": self.sha256, "entries": self.count, "bank_accounts": accounts}
        return facts | ({"mapping": self.mapping} if self.mapping else {})


@dataclass(frozen=True)
class Examined:
    """A table as it was understood, and what it comes to if no more is said."""

    layout: Layout
    prepared: Prepared | None
    fault: Refusal | None
    """Why it comes to nothing, unless the questions say so."""
    iban: str


def prepare(
    name: str,
    content: bytes,
    accounts: Sequence[BankAccountView],
    iban: str = "",
    known: Circumstances | None = None,
    mapping: Mapping | None = None,
    keep_unmapped: bool = False,
) -> Prepared:
    """`iban` says whose a statement is that names no account."""
    known = known or Circumstances()
    try:
        study = _study(name, content, accounts, iban, known, mapping)
        if keep_unmapped and study.needs_mapping:
            return _packed(name, content, iban, Format.TABLE, [], [], [])
        study.settled()
    except Refusal as refusal:
        if refusal.code not in ("bad_mapping", "no_bank_account"):
            refusal.field = "file"
        raise
    return _prepared(name, content, accounts, iban, known, study)


def examine(
    name: str,
    content: bytes,
    accounts: Sequence[BankAccountView],
    iban: str,
    known: Circumstances,
    mapping: Mapping | None,
) -> Examined:
    study = _study(name, content, accounts, iban, known, mapping)
    if study.layout is None:
        raise Refusal("bad_mapping", _("Only a table takes a mapping, and this file is none."), rule="CLR-14")
    try:
        if study.fault:
            raise study.fault
        return Examined(study.layout, _prepared(name, content, accounts, iban, known, study), None, iban)
    except Refusal as fault:
        is_unread = bool(study.layout.questions) and not study.file.statements and not study.fault
        return Examined(study.layout, None, None if is_unread else fault, iban)


def _study(
    name: str,
    content: bytes,
    accounts: Sequence[BankAccountView],
    iban: str,
    known: Circumstances,
    mapping: Mapping | None,
) -> Study:
    if not accounts:
        raise no_bank_account()

    def recall(key: str, account: str) -> Mapping | None:
        named = bare(account or iban)
        banks = {one.bic[:8] for one in accounts if one.iban in named or not named}
        return known.layouts.get((banks.pop(), key)) if len(banks) == 1 else None

    options = Options(
        name=name,
        currency=accounts[0].currency,
        ibans={account.iban for account in accounts},
        zone=ZoneInfo(known.timezone) if known.timezone else None,
        mapping=mapping,
        recall=recall,
    )
    return study_bank_file(content, options)


def _prepared(
    name: str,
    content: bytes,
    accounts: Sequence[BankAccountView],
    iban: str,
    known: Circumstances,
    study: Study,
) -> Prepared:
    file = study.file
    if file.is_payment_orders:
        text = _("This file holds payment orders, which only ask a bank to pay. Upload the bank's statement.")
        raise _unfit("payment_orders", text)
    ours, warnings = _ours(file, accounts, iban)
    too_early = [text for _id, statement in ours for text in without_the_future(statement, known.today)]
    periods, lines = gathered(ours, file.format)
    if not periods:
        raise (
            Refusal("future_dated", too_early[0], rule="CLR-14", field="file") if too_early else _empty(file)
        )
    prepared = _packed(
        name, content, iban, file.format, [*too_early, *warnings, *file.warnings], periods, lines
    )
    if study.layout and study.to_remember:
        prepared.layout_key, prepared.mapping = (
            study.layout.key,
            msgspec.json.encode(study.to_remember).decode(),
        )
    return prepared


def _packed(
    name: str,
    content: bytes,
    iban: str,
    kind: Format,
    warnings: list[Text],
    periods: list[Period],
    lines: list[Line],
) -> Prepared:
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
    digest, upload = sha256(content).hexdigest(), Upload("statement.gz", gzipped)
    prepared = Prepared(
        name, digest, upload, kind, warnings[:MOST_WARNINGS], periods, parts, len(lines), in_minor, out_minor
    )
    prepared.iban = bare(iban)[:50]
    return prepared


def _unfit(code: str, text: Text, at: str = "file") -> Refusal:
    return Refusal(code, text, rule="CLR-2", field=at)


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
        raise refusals[0] if refusals else _empty(file)
    return ours, list({str(refusal.text): refusal.text for refusal in refusals}.values())


def _empty(file: BankFile) -> Refusal:
    """A warning may tell what became of its rows."""
    text = _("The file holds no entries and no dates.")
    return _unfit("empty_statement", joined([text, *file.warnings[-1:]], " "))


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
