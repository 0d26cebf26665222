"""Statements, and what posting one would do."""

import gzip
import json
from collections import Counter
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.bank.formats.values import Format
from clearing.bank.lines import LINES_IN_A_PART, Line, unpack
from clearing.bank.placing import EntryMatcher, Place
from clearing.bank.redating import search_other_days
from clearing.bank.repeats import SEARCHES, Findings, Sweep, search
from clearing.bank.statements import part_of
from clearing.bank.tables import (
    BankAccount,
    BankEntry,
    BankStatement,
    Basis,
    EntryState,
    StatementPeriod,
    StatementState,
)
from core.base import inputs
from core.base.access import STAFF
from core.base.money import MONEY
from core.base.subjects import Subject, number_of, numbered
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.tables import Account, User
from core.store.columns import LARGEST_INTEGER
from core.store.files import Download, download
from core.store.paging import Page, PageQuery, page_of


class PeriodView(Struct):
    iban: str
    first_day: date
    last_day: date
    opening: Decimal | None
    closing: Decimal | None


class StatementView(Struct):
    id: int
    number: str
    name: str
    format: Format
    uploaded_at: datetime
    uploaded_by: str
    state: StatementState
    percent_posted: int
    count: int
    repeats: int
    """Entries that were stored already, and were not booked again."""
    waiting: int
    money_in: Decimal
    money_out: Decimal
    periods: list[PeriodView]
    warnings: list[Text]


class Outlook(StrEnum):
    BOOKED = "booked"
    WAITS = "waits"
    REPEAT = "repeat"


class PreviewedLine(Struct):
    line: int
    day: date
    amount: Decimal
    counterparty: str
    purpose: str
    outlook: Outlook
    basis: Basis | None
    account: str | None


class Preview(Struct):
    page: int
    pages: int
    counts: dict[Outlook, int]
    """On this page."""
    lines: list[PreviewedLine]


def list_statements(
    context: Context, browse: PageQuery, state: StatementState | None = None
) -> Page[StatementView]:
    context.actor.require(STAFF)
    by_number = col(BankStatement.id) == numbered("statement", browse.search)
    query = select(BankStatement).where(browse.matches(BankStatement.name) | by_number)
    query = query.where(BankStatement.state == state) if state else query
    return page_of(context, BankStatement, query, browse, lambda one: _view(context, one))


def show_statement(context: Context, statement_id: int) -> StatementView:
    context.actor.require(STAFF)
    return _view(context, context.get(BankStatement, statement_id))


def original_file(context: Context, statement_id: int) -> Download:
    context.actor.require(STAFF)
    statement = context.get(BankStatement, statement_id)
    return Download(statement.name, gzip.decompress(download(context, statement.file_id).content))


def _view(context: Context, one: BankStatement) -> StatementView:
    periods = select(StatementPeriod).where(StatementPeriod.statement_id == one.id)
    waiting = select(func.count()).where(
        BankEntry.statement_id == one.id, BankEntry.state == EntryState.WAITING
    )
    return StatementView(
        id=one.id,
        number=number_of(Subject.STATEMENT.of(one.id)),
        name=one.name,
        format=one.format,
        uploaded_at=one.at,
        uploaded_by=context.get(User, one.user_id).name,
        state=one.state,
        percent_posted=_percent_posted(one),
        count=one.count,
        repeats=one.repeats,
        waiting=context.session.exec(waiting).one(),
        money_in=MONEY.decimal(one.in_minor),
        money_out=MONEY.decimal(one.out_minor),
        periods=[
            _period(context, p) for p in context.session.exec(periods.order_by(col(StatementPeriod.id)))
        ],
        warnings=[Text.from_builtins(stored) for stored in json.loads(one.warnings)],
    )


def _percent_posted(one: BankStatement) -> int:
    """Each search for repeats counts as a tenth of the work."""
    if one.state is not StatementState.POSTING:
        return 100 if one.state is StatementState.POSTED else 0
    share = 100 - 10 * one.sweep if one.sweep == Sweep.BOOKING else 10
    return 10 * one.sweep + share * one.position // max(one.count, 1)


def _period(context: Context, one: StatementPeriod) -> PeriodView:
    opening, closing = (
        None if m is None else MONEY.decimal(m) for m in (one.opening_minor, one.closing_minor)
    )
    iban = context.get(BankAccount, one.bank_account_id).iban
    return PeriodView(iban, one.first_day, one.last_day, opening, closing)


def preview_statement(context: Context, statement_id: int, page: int = 1) -> Preview:
    """As things stand, and as if this page were all. Posting looks again, and at the whole statement."""
    context.actor.require(STAFF)
    pages = max(-(-context.get(BankStatement, statement_id).count // LINES_IN_A_PART), 1)
    part = part_of(context, statement_id, inputs.within(page, "page", 1, pages) - 1)
    lines, placer, findings = unpack(part.content) if part else [], EntryMatcher(context), Findings()
    for sweep in SEARCHES:
        search(context.session, placer.holders, lines, findings, sweep, LARGEST_INTEGER)
    search_other_days(
        context.session,
        placer.holders,
        statement_id,
        lines,
        findings,
        LARGEST_INTEGER,
        knows_all_repeats=pages == 1,
    )
    shown = [
        _foreseen(
            context, line, None if n in findings.repeats else placer.place(line, findings.doubts.get(n))
        )
        for n, line in enumerate(lines)
    ]
    counts = Counter(line.outlook for line in shown)
    shown.sort(key=lambda line: line.line)
    return Preview(page, pages, {outlook: counts[outlook] for outlook in Outlook}, shown)


def _foreseen(context: Context, line: Line, place: Place | None) -> PreviewedLine:
    facts = (line.line, line.day, MONEY.decimal(line.amount_minor), line.counterparty, line.purpose)
    if place is None:
        return PreviewedLine(*facts, Outlook.REPEAT, None, None)
    if place.account_id is None:
        outlook = Outlook.BOOKED if place.basis is Basis.REVERSAL else Outlook.WAITS
        return PreviewedLine(*facts, outlook, place.basis, None)
    return PreviewedLine(*facts, Outlook.BOOKED, place.basis, code_of(context, place.account_id))


def code_of(context: Context, account_id: int | None) -> str | None:
    """Remembered, since a list names the same few accounts on every row."""
    codes: dict[int | None, str | None] = context.session.info.setdefault("account_codes", {None: None})
    if account_id not in codes:
        codes[account_id] = context.get(Account, account_id).code
    return codes[account_id]
