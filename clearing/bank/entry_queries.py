"""The bank's entries. A member sees those that are booked to its own accounts."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from clearing.bank.decisions import decisions_for
from clearing.bank.statement_queries import code_of
from clearing.bank.tables import (
    BankAccount,
    BankEntry,
    BankStatement,
    Basis,
    Decision,
    EntryDecision,
    EntryState,
    Withdrawal,
)
from clearing.credits import CASHIERS
from core.base.access import STAFF
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of, numbered
from core.reference.context import Context
from core.reference.members.parties import visible_accounts
from core.reference.members.tables import Account, User
from core.store.paging import Page, PageQuery, page_of


class EntryView(Struct):
    id: int
    number: str
    statement_id: int
    line: int
    iban: str
    day: date
    amount: Decimal
    purpose: str
    reference: str
    document: str
    counterparty: str
    counterparty_tax_id: str
    counterparty_account: str
    is_reversal: bool
    state: EntryState
    basis: Basis
    account: str | None
    debtor: str | None
    related_id: int | None
    withdrawal_id: int | None
    decisions: list[Decision]
    """Those that the reader may take."""


class DecisionView(Struct):
    at: datetime
    officer: str
    decision: Decision
    account: str | None
    reason: str
    carried_out: bool


class EntryDetail(Struct):
    entry: EntryView
    history: list[DecisionView]
    """For staff only, as it may name other members' accounts."""
    sent_back_by: list[int]
    """The withdrawals that were to return it to the payer."""


def list_entries(
    context: Context, browse: PageQuery, *, waiting: bool = False, statement_id: int | None = None
) -> Page[EntryView]:
    context.actor.require(STAFF)
    texts = (BankEntry.purpose, BankEntry.counterparty, BankEntry.counterparty_tax_id, BankEntry.document)
    by_number = col(BankEntry.id) == numbered("entry", browse.search)
    query = select(BankEntry).where(browse.matches(*texts) | by_number)
    if waiting:
        query = query.where(BankEntry.state == EntryState.WAITING)
    if statement_id is not None:
        query = query.where(BankEntry.statement_id == context.get(BankStatement, statement_id).id)
    return page_of(context, BankEntry, query, browse, lambda entry: _view(context, entry))


def show_entry(context: Context, entry_id: int) -> EntryDetail:
    entry = context.get(BankEntry, entry_id)
    if not context.actor.is_staff:
        own = select(Account.id).where(Account.id == entry.account_id, visible_accounts(context.actor))
        if context.session.exec(own).first() is None:
            raise not_found()
        return EntryDetail(_view(context, entry), [], [])
    taken = select(EntryDecision).where(EntryDecision.entry_id == entry.id).order_by(col(EntryDecision.id))
    history = [
        DecisionView(
            one.at,
            context.get(User, one.user_id).name,
            one.decision,
            code_of(context, one.account_id),
            one.reason,
            one.carried_out,
        )
        for one in context.session.exec(taken).all()
    ]
    returns = select(Withdrawal.id).where(Withdrawal.entry_id == entry.id).order_by(col(Withdrawal.id))
    return EntryDetail(_view(context, entry), history, list(context.session.exec(returns)))


def _view(context: Context, entry: BankEntry) -> EntryView:
    return EntryView(
        id=entry.id,
        number=number_of(Subject.ENTRY.of(entry.id)),
        statement_id=entry.statement_id,
        line=entry.line,
        iban=context.get(BankAccount, entry.bank_account_id).iban,
        day=entry.day,
        amount=MONEY.decimal(entry.amount_minor),
        purpose=entry.purpose,
        reference=entry.reference,
        document=entry.document,
        counterparty=entry.counterparty,
        counterparty_tax_id=entry.counterparty_tax_id,
        counterparty_account=entry.counterparty_account,
        is_reversal=entry.is_reversal,
        state=entry.state,
        basis=entry.basis,
        account=code_of(context, entry.account_id),
        debtor=code_of(context, entry.debtor_id),
        related_id=entry.related_id,
        withdrawal_id=entry.withdrawal_id,
        decisions=decisions_for(entry) if context.actor.role in CASHIERS else [],
    )
