"""A statement is uploaded, previewed, and posted in short commands, so that orders go between them."""

import json
import re

import msgspec
from msgspec.structs import asdict
from sqlalchemy import func
from sqlmodel import col, select, update

from clearing.bank.booking import Booker
from clearing.bank.lines import LINES_IN_A_PART, unpack
from clearing.bank.placing import EntryMatcher
from clearing.bank.preparing import Prepared
from clearing.bank.redating import search_other_days
from clearing.bank.repeats import Findings, Sweep, search
from clearing.bank.tables import (
    BankEntry,
    BankStatement,
    EntryState,
    StatementPart,
    StatementPeriod,
    StatementState,
)
from clearing.bank.withdrawals import tell_holder
from clearing.credits import CASHIERS
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.money import MONEY
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store.command import Command, Created
from core.store.deferred import run_later
from core.store.files import store_file

HOLDERS_TOLD_AT_A_TIME = 20


class UploadStatement(Command[Created]):
    caption = _("Upload a statement")
    roles = CASHIERS

    file: Prepared

    def run(self, tx: Transaction) -> Created:
        return _store(tx, self.file, store_file(tx, self.file.gzipped, "file").id)


class ConfirmMapping(Command[Created]):
    """The file of a statement that is not posted, read again by a mapping, takes its place."""

    caption = _("Confirm the mapping")
    roles = CASHIERS

    statement_id: int
    file: Prepared

    def run(self, tx: Transaction) -> Created:
        earlier = unposted(tx, self.statement_id)
        earlier.state = StatementState.REPLACED
        return _store(tx, self.file, earlier.file_id)


def _store(tx: Transaction, file: Prepared, file_id: int) -> Created:
    statement = BankStatement(
        at=tx.now,
        user_id=tx.user_id,
        name=inputs.line(re.split(r"[/\\]", file.name)[-1], "file"),
        file_id=file_id,
        format=file.format,
        warnings=json.dumps([warning.to_builtins() for warning in file.warnings]),
        count=file.count,
        in_minor=file.in_minor,
        out_minor=file.out_minor,
        state=StatementState.UNMAPPED if file.is_unmapped else StatementState.PREVIEW,
        iban=file.iban or None,
        layout_key=file.layout_key,
        mapping=file.mapping,
    )
    tx.add(statement)
    for period in file.periods:
        tx.append(StatementPeriod, statement_id=statement.id, **asdict(period))
    for number, content in enumerate(file.parts):
        tx.append(StatementPart, statement_id=statement.id, number=number, content=content, findings="{}")
    return Created(statement.id)


def unposted(context: Context, statement_id: int) -> BankStatement:
    statement = context.get(BankStatement, statement_id)
    if statement.state not in (StatementState.UNMAPPED, StatementState.PREVIEW):
        raise conflict("statement_closed", _("This statement is already posted or discarded."), rule="CLR-2")
    return statement


class DiscardStatement(Command[None]):
    caption = _("Discard the statement")
    roles = CASHIERS

    statement_id: int

    def run(self, tx: Transaction) -> None:
        unposted(tx, self.statement_id).state = StatementState.DISCARDED


class PostStatement(Command[None]):
    """A short statement is posted in this command, unless another is under way; a long one in several."""

    caption = _("Post the statement")
    roles = CASHIERS

    statement_id: int

    def run(self, tx: Transaction) -> None:
        statement, is_first = unposted(tx, self.statement_id), _next_to_post(tx) is None
        if statement.state is StatementState.UNMAPPED:
            raise conflict("mapping_needed", _("Confirm the mapping of this statement first."), rule="CLR-14")
        statement.state, statement.turn = StatementState.POSTING, tx.seq
        if not is_first:
            return
        if statement.count <= LINES_IN_A_PART:
            placer = EntryMatcher(tx)
            while _advance(tx, placer, statement) is not Sweep.BOOKING:
                pass
        if _next_to_post(tx):
            run_later(tx, ContinuePosting())


class ContinuePosting(Command[None]):
    stored_name = "ContinuePosting"
    roles = (Role.SYSTEM,)

    def run(self, tx: Transaction) -> None:
        if statement := _next_to_post(tx):
            _advance(tx, EntryMatcher(tx), statement)
        if _next_to_post(tx):
            run_later(tx, self)


def _next_to_post(tx: Transaction) -> BankStatement | None:
    query = select(BankStatement).where(BankStatement.state == StatementState.POSTING)
    return tx.session.exec(query.order_by(col(BankStatement.turn)).limit(1)).first()


def part_of(context: Context, statement_id: int, number: int) -> StatementPart | None:
    query = select(StatementPart).where(StatementPart.statement_id == statement_id)
    return context.session.exec(query.where(StatementPart.number == number)).first()


def _advance(tx: Transaction, placer: EntryMatcher, statement: BankStatement) -> Sweep:
    """Take one part through one sweep, and return which sweep that was."""
    if (statement.sweep, statement.position) == (Sweep.EXACT, 0) and not _may_overlap(tx, statement):
        statement.sweep = Sweep.BOOKING.value
    sweep = Sweep(statement.sweep)
    if part := part_of(tx, statement.id, statement.position // LINES_IN_A_PART):
        (_book if sweep is Sweep.BOOKING else _search)(tx, placer, statement, part)
    if statement.position == statement.count:
        if sweep is Sweep.BOOKING:
            statement.state = StatementState.POSTED
            TellOfCredits(statement.id, 0).run(tx)
        else:
            is_done = statement.repeats == statement.count
            statement.sweep, statement.position = Sweep.BOOKING.value if is_done else sweep + 1, 0
    return sweep


def _may_overlap(tx: Transaction, statement: BankStatement) -> bool:
    days = select(func.min(StatementPeriod.first_day), func.max(StatementPeriod.last_day))
    first, last = tx.session.exec(days.where(StatementPeriod.statement_id == statement.id)).one()
    earlier = (
        select(StatementPeriod.id).join(BankStatement).where(BankStatement.state == StatementState.POSTED)
    )
    overlapping = earlier.where(StatementPeriod.first_day <= last, StatementPeriod.last_day >= first)
    return tx.session.exec(overlapping.limit(1)).first() is not None


def _search(tx: Transaction, placer: EntryMatcher, statement: BankStatement, part: StatementPart) -> None:
    lines, findings = unpack(part.content), msgspec.json.decode(part.findings, type=Findings)
    before = set(findings.repeats.values())
    search(tx.session, placer.holders, lines, findings, Sweep(statement.sweep), statement.turn)
    if found := set(findings.repeats.values()) - before:
        seen = update(BankEntry).where(col(BankEntry.id).in_(found)).values(seen_in_turn=statement.turn)
        tx.session.connection().execute(seen)
    part.findings = msgspec.json.encode(findings).decode()
    statement.repeats += len(found)
    statement.position += len(lines)


def _book(tx: Transaction, placer: EntryMatcher, statement: BankStatement, part: StatementPart) -> None:
    lines, findings = unpack(part.content), msgspec.json.decode(part.findings, type=Findings)
    booker = Booker(tx, placer, statement)
    start = place = statement.position % LINES_IN_A_PART
    if start == 0:
        search_other_days(tx.session, placer.holders, statement.id, lines, findings, statement.turn)
        part.findings = msgspec.json.encode(findings).decode()
    while place < len(lines) and not booker.has_done_enough:
        if place not in findings.repeats:
            booker.book(lines[place], findings.doubts.get(place))
        place += 1
    booker.flush()
    statement.position += place - start


class TellOfCredits(Command[None]):
    """One notice for each account, however many entries it had."""

    stored_name = "TellOfCredits"
    roles = (Role.SYSTEM,)

    statement_id: int
    after_account_id: int

    def run(self, tx: Transaction) -> None:
        later = (
            BankEntry.statement_id == self.statement_id,
            col(BankEntry.account_id) > self.after_account_id,
        )
        # Counted and not filtered by state, so that the statement's own index is the one that is used.
        credited = func.sum(BankEntry.amount_minor).filter(col(BankEntry.state) == EntryState.BOOKED)
        query = select(BankEntry.account_id, credited).where(*later).group_by(col(BankEntry.account_id))
        totals = tx.session.exec(
            query.order_by(col(BankEntry.account_id)).limit(HOLDERS_TOLD_AT_A_TIME)
        ).all()
        for account_id, minor in totals:
            if account_id and minor:
                text = _("The account was credited with {amount}.", amount=MONEY.decimal(int(minor)))
                tell_holder(tx, account_id, None, text)
        if len(totals) == HOLDERS_TOLD_AT_A_TIME:
            run_later(tx, TellOfCredits(self.statement_id, totals[-1][0] or NO_ID))
