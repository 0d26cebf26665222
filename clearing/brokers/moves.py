"""A broker gives a client money at will, and takes a client's only with that client's consent (MEM-11)."""

import re
from datetime import date, datetime, timedelta
from decimal import Decimal

from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import col, select

from clearing import ledger
from clearing.bank.tables import BankEntry, EntryState
from clearing.bank.withdrawals import check_not_owing
from clearing.brokers.tables import MoneyMove, MoveState
from clearing.tables import TransferKind
from core.base import inputs
from core.base.access import ACCOUNT_USERS, CLIENT_USERS, MEMBER_STAFF
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of, staff_of
from core.reference.members.parties import Party, parties_where, party_of, visible_accounts, visible_party
from core.reference.members.tables import Account, Client, User
from core.store.command import Command
from core.store.paging import Page, PageQuery, page_of

PASSED_ON_WITHIN = timedelta(days=60)
_MOST_PAYMENTS_READ = 500
_TAX_ID = re.compile(r"(?<![0-9])[0-9]{8,14}(?![0-9])")


class MoneyMoveView(Struct):
    id: int
    number: str
    at: datetime
    from_account: str | None
    from_holder: str | None
    """These two are null for a client that gets money from another client."""
    to_account: str
    to_holder: str
    amount: Decimal
    reason: str
    state: MoveState
    awaits_reader: bool


class MoveMoney(Command[MoneyMoveView]):
    """From the member's own account it is done at once. From a client's, it waits for that client's user."""

    caption = _("Move money")
    roles = MEMBER_STAFF

    from_account: str
    to_account: str
    amount: Decimal
    reason: str

    def run(self, tx: Transaction) -> MoneyMoveView:
        source = visible_party(tx, self.from_account, "from_account")
        target = visible_party(tx, self.to_account, "to_account")
        minor, reason = MONEY.positive_units(self.amount, "amount"), inputs.line(self.reason, "reason")
        return _view(tx, _open(tx, source, target, minor, reason))


def _open(
    tx: Transaction, source: Party, target: Party, minor: int, reason: str, entry_id: int | None = None
) -> MoneyMove:
    if source.account.id == target.account.id:
        raise Refusal("same_account", _("Choose two different accounts."), rule="MEM-11", field="to_account")
    move = MoneyMove(
        at=tx.now,
        user_id=tx.user_id,
        from_account_id=source.account.id,
        to_account_id=target.account.id,
        amount_minor=minor,
        reason=reason,
        entry_id=entry_id,
        state=MoveState.AWAITING_CONSENT,
    )
    _require_open(target)
    tx.add(move)
    if source.client is None:
        _carry_out(tx, move)
        return move
    users = select(User.id).where(User.client_id == source.client.id, col(User.revoked_at).is_(None))
    if not (asked := tx.session.exec(users).all()):
        text = _("This client has no user who could consent.")
        raise conflict("nobody_to_consent", text, rule="MEM-11", field="from_account")
    text = _(
        "Your broker asks to move {amount} to {name}: {reason}",
        amount=MONEY.decimal(minor),
        name=target.company.name,
        reason=reason,
    )
    notify(tx, asked, Subject.MONEY_MOVE.of(move.id), source.company.name, text)
    return move


def _require_open(target: Party) -> None:
    if target.account.closed_at:
        raise conflict("account_closed", _("The account is closed."), rule="MEM-11", field="to_account")


def _carry_out(tx: Transaction, move: MoneyMove) -> None:
    target, subject = party_of(tx, move.to_account_id), Subject.MONEY_MOVE.of(move.id)
    _require_open(target)
    check_not_owing(tx, move.from_account_id)
    ends, kind = (move.from_account_id, move.to_account_id), TransferKind.BROKERS_MOVE
    move.transfer_id = ledger.transfer(
        tx, *ends, tx.reference.currency, move.amount_minor, kind, subject=subject, reason=move.reason
    )
    move.state = MoveState.DONE
    text = _("The account was credited with {amount}.", amount=MONEY.decimal(move.amount_minor))
    notify(tx, people_of(tx, target), subject, target.company.name, text)


class AnswerMove(Command[None]):
    caption = _("Answer the broker's request")
    roles = CLIENT_USERS

    move_id: int
    consents: bool

    def run(self, tx: Transaction) -> None:
        move = _waiting(tx, self.move_id)
        move.answered_by, move.state = tx.user_id, MoveState.DECLINED
        text = _("The client has declined the move of {amount}.", amount=MONEY.decimal(move.amount_minor))
        if self.consents:
            _carry_out(tx, move)
            text = _(
                "The client has consented, and {amount} is moved.", amount=MONEY.decimal(move.amount_minor)
            )
        source = party_of(tx, move.from_account_id)
        notify(tx, staff_of(tx, source.member.id), Subject.MONEY_MOVE.of(move.id), source.company.name, text)


class CancelMove(Command[None]):
    caption = _("Cancel the move")
    roles = MEMBER_STAFF

    move_id: int

    def run(self, tx: Transaction) -> None:
        move = _waiting(tx, self.move_id)
        move.answered_by, move.state = tx.user_id, MoveState.CANCELLED


def _waiting(tx: Transaction, move_id: int) -> MoneyMove:
    move = tx.get(MoneyMove, move_id)
    if not party_of(tx, move.from_account_id).is_own(tx.actor):
        raise not_found()
    if move.state is not MoveState.AWAITING_CONSENT:
        raise conflict("already_decided", _("This request no longer waits for an answer."), rule="MEM-11")
    return move


class PaymentForClient(Struct):
    entry_id: int
    day: date
    amount: Decimal
    payer: str
    purpose: str
    account: str
    client: str


class PassOnPayment(Command[MoneyMoveView]):
    """All of a payment that came to the member's own account and names one client's tax number. Once."""

    caption = _("Pass the payment on")
    roles = MEMBER_STAFF

    entry_id: int

    def run(self, tx: Transaction) -> MoneyMoveView:
        entry = tx.get(BankEntry, self.entry_id)
        is_booked = entry.state is EntryState.BOOKED and entry.account_id == _own_party(tx).account.id
        if not is_booked or entry.amount_minor <= 0:
            raise not_found()
        if tx.session.exec(select(MoneyMove.id).where(MoneyMove.entry_id == entry.id)).first():
            raise conflict("already_decided", _("This payment has been passed on already."), rule="MEM-11")
        if (client := _client_named(tx, entry.purpose)) is None:
            raise conflict(
                "no_client_named", _("The payment does not name one of your clients."), rule="MEM-11"
            )
        reason = " ".join(f"{entry.day} {entry.counterparty}: {entry.purpose}".split())[: inputs.LONGEST_NAME]
        return _view(tx, _open(tx, _own_party(tx), client, entry.amount_minor, reason, entry.id))


def _own_party(context: Context) -> Party:
    return parties_where(
        context, Account.member_id == context.actor.member_id, col(Account.client_id).is_(None)
    )[0]


def _client_named(context: Context, purpose: str) -> Party | None:
    # People also write a tax number in groups of three or four.
    numbers = {
        *_TAX_ID.findall(purpose),
        *_TAX_ID.findall(re.sub(r"(?<=[0-9]{3}) (?=[0-9]{3})", "", purpose)),
    }
    own = (Account.member_id == context.actor.member_id, col(Account.closed_at).is_(None))
    named = parties_where(context, *own, col(Client.tax_id).in_(numbers)) if numbers else []
    return named[0] if len(named) == 1 else None


def payments_for_clients(context: Context) -> list[PaymentForClient]:
    """Those that can be passed on, oldest first."""
    context.actor.require(MEMBER_STAFF)
    is_passed = select(MoneyMove.id).where(MoneyMove.entry_id == BankEntry.id).exists()
    query = select(BankEntry).where(
        BankEntry.account_id == _own_party(context).account.id,
        BankEntry.day >= context.today - PASSED_ON_WITHIN,
        BankEntry.state == EntryState.BOOKED,
        BankEntry.amount_minor > 0,
        ~is_passed,
    )
    entries = context.session.exec(query.order_by(col(BankEntry.id).desc()).limit(_MOST_PAYMENTS_READ)).all()
    return [
        PaymentForClient(
            one.id,
            one.day,
            MONEY.decimal(one.amount_minor),
            one.counterparty,
            one.purpose,
            client.account.code,
            client.company.name,
        )
        for one in reversed(entries)
        if (client := _client_named(context, one.purpose))
    ]


def _is_visible(context: Context) -> ColumnElement[bool]:
    context.actor.require(ACCOUNT_USERS)
    own = select(Account.id).where(visible_accounts(context.actor))
    has_come = col(MoneyMove.to_account_id).in_(own) & (MoneyMove.state == MoveState.DONE)
    return col(MoneyMove.from_account_id).in_(own) | has_come


def list_moves(context: Context, browse: PageQuery, *, only_waiting: bool = False) -> Page[MoneyMoveView]:
    query = select(MoneyMove).where(_is_visible(context), browse.matches(MoneyMove.reason))
    query = query.where(MoneyMove.state == MoveState.AWAITING_CONSENT) if only_waiting else query
    return page_of(context, MoneyMove, query, browse, lambda move: _view(context, move))


def show_move(context: Context, move_id: int) -> MoneyMoveView:
    query = select(MoneyMove).where(_is_visible(context), MoneyMove.id == context.get(MoneyMove, move_id).id)
    if (move := context.session.exec(query).first()) is None:
        raise not_found()
    return _view(context, move)


def _view(context: Context, move: MoneyMove) -> MoneyMoveView:
    actor, source, target = (
        context.actor,
        party_of(context, move.from_account_id),
        party_of(context, move.to_account_id),
    )
    is_named = source.client is None or source.is_own(actor) or actor.is_staff
    return MoneyMoveView(
        move.id,
        number_of(Subject.MONEY_MOVE.of(move.id)),
        move.at,
        source.account.code if is_named else None,
        source.company.name if is_named else None,
        target.account.code,
        target.company.name,
        MONEY.decimal(move.amount_minor),
        move.reason,
        move.state,
        move.state is MoveState.AWAITING_CONSENT and actor.role in CLIENT_USERS and source.is_own(actor),
    )
