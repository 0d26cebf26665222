"""Withdrawals, for their holders and for staff."""

from collections.abc import Collection
from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.bank.orders import codes_of
from clearing.bank.tables import Withdrawal, WithdrawalState, WithdrawalStep
from clearing.bank.withdrawals import visible_withdrawal
from core.base.access import STAFF, USERS
from core.base.money import MONEY
from core.base.subjects import number_of, numbered
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_rows
from core.reference.members.tables import Account, User
from core.store.paging import Page, PageQuery, page_of


class WithdrawalView(Struct):
    id: int
    number: str
    requested_at: datetime
    is_own_request: bool
    account: str
    amount: Decimal
    payee: str
    payee_tax_id: str
    payee_iban: str
    payee_bank: str
    state: WithdrawalState
    batch_id: int | None
    entry_id: int | None
    """The unmatched payment that it sends back."""


class StepView(Struct):
    state: WithdrawalState
    at: datetime
    by: str | None
    """Null for what a statement showed."""
    reason: str


class WithdrawalDetail(Struct):
    withdrawal: WithdrawalView
    steps: list[StepView]
    iban_has_changed: bool
    """The holder has registered another since the request."""
    bic: str = ""
    kbe: str = ""
    knp: str = ""


def list_withdrawals(
    context: Context, browse: PageQuery, states: Collection[WithdrawalState] = ()
) -> Page[WithdrawalView]:
    context.actor.require(USERS)
    found = browse.matches(Withdrawal.payee, Withdrawal.payee_iban, Account.code)
    query = (
        select(Withdrawal)
        .join(Account)
        .where(visible_rows(context.actor, Account.member_id, Account.client_id))
        .where(found | (col(Withdrawal.id) == numbered("withdrawal", browse.search)))
    )
    query = query.where(col(Withdrawal.state).in_(states)) if states else query
    return page_of(context, Withdrawal, query, browse, lambda one: _view(context, one))


def count_withdrawals(context: Context, state: WithdrawalState) -> int:
    context.actor.require(STAFF)
    return context.session.exec(select(func.count()).where(Withdrawal.state == state)).one()


def show_withdrawal(context: Context, withdrawal_id: int) -> WithdrawalDetail:
    one = visible_withdrawal(context, withdrawal_id)
    taken = (
        select(WithdrawalStep).where(WithdrawalStep.withdrawal_id == one.id).order_by(col(WithdrawalStep.id))
    )
    steps = [
        StepView(
            step.state, step.at, context.get(User, step.user_id).name if step.user_id else None, step.reason
        )
        for step in context.session.exec(taken).all()
    ]
    has_changed = one.entry_id is None and party_of(context, one.account_id).company.iban != one.payee_iban
    return WithdrawalDetail(_view(context, one), steps, has_changed, *codes_of(context, one))


def _view(context: Context, one: Withdrawal) -> WithdrawalView:
    return WithdrawalView(
        id=one.id,
        number=number_of(one.subject),
        requested_at=one.at,
        is_own_request=one.user_id == context.actor.user_id,
        account=context.get(Account, one.account_id).code,
        amount=MONEY.decimal(one.amount_minor),
        payee=one.payee,
        payee_tax_id=one.payee_tax_id,
        payee_iban=one.payee_iban,
        payee_bank=one.payee_bank,
        state=one.state,
        batch_id=one.batch_id,
        entry_id=one.entry_id,
    )
