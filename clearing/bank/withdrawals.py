"""Money on its way out (CLR-3). It is held from the request until the bank's statement shows it paid."""

from decimal import Decimal

from sqlmodel import col, select

from clearing import ledger
from clearing.bank.formats.values import BankParty
from clearing.bank.tables import BankEntry, Basis, EntryState, Withdrawal, WithdrawalStep
from clearing.bank.tables import WithdrawalState as State
from clearing.credits import CASHIERS
from clearing.ledger import Ledger
from clearing.tables import TransferKind
from core.base import inputs
from core.base.access import Role
from core.base.money import MONEY
from core.base.refusal import conflict, forbidden, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, people_of, users_in
from core.reference.members.parties import party_of, visible_party
from core.reference.members.tables import Account
from core.store.command import Command, Created

MOVES: dict[State, tuple[State, ...]] = {
    State.REQUESTED: (State.APPROVED, State.REFUSED, State.CANCELLED),
    State.APPROVED: (State.EXPORTED, State.REFUSED, State.CANCELLED),
    State.EXPORTED: (State.PAID, State.REJECTED),
    State.PAID: (State.RETURNED,),
}
HOLDING = (State.REQUESTED, State.APPROVED, State.EXPORTED)
HOLDERS = (Role.TRADER, Role.MEMBER_ADMIN, Role.CLIENT)

_NEWS = {
    State.APPROVED: _("The withdrawal is approved."),
    State.PAID: _("The bank has paid the withdrawal."),
    State.REFUSED: _("The withdrawal is refused, and the money is free again."),
    State.CANCELLED: _("The withdrawal is cancelled, and the money is free again."),
    State.REJECTED: _("The bank rejected the withdrawal, and the money is free again."),
    State.RETURNED: _("The withdrawal came back from the bank, and the money is free again."),
}


class RequestWithdrawal(Command[Created]):
    """To the holder's IBAN as it is registered now, whatever becomes of it later."""

    caption = _("Request a withdrawal")
    roles = HOLDERS

    account: str
    amount: Decimal

    def run(self, tx: Transaction) -> Created:
        party = visible_party(tx, self.account, "account")
        company, minor = party.company, MONEY.positive_units(self.amount, "amount")
        if not company.iban:
            text = _("The holder has no IBAN on record. Have its details corrected first.")
            raise conflict("no_iban", text, rule="CLR-3", field="account")
        check_not_owing(tx, party.account.id)
        payee = BankParty(
            name=company.name,
            tax_id=company.tax_id,
            iban=company.iban,
            bank=company.bank,
            bic=company.bic or "",
        )
        return Created(open_withdrawal(tx, party.account.id, minor, payee).id)


class ApproveWithdrawal(Command[None]):
    caption = _("Approve the withdrawal")
    roles = (Role.CLEARING_OFFICER,)

    withdrawal_id: int

    def run(self, tx: Transaction) -> None:
        withdrawal = tx.get(Withdrawal, self.withdrawal_id)
        if withdrawal.user_id == tx.user_id:
            text = _("A withdrawal is approved by another person than the one who requested it.")
            raise forbidden(text, code="same_person", rule="CLR-3")
        check_not_owing(tx, withdrawal.account_id)
        move(tx, withdrawal, State.APPROVED)


class RefuseWithdrawal(Command[None]):
    caption = _("Refuse the withdrawal")
    roles = (Role.CLEARING_OFFICER,)

    withdrawal_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        move(tx, tx.get(Withdrawal, self.withdrawal_id), State.REFUSED, inputs.line(self.reason, "reason"))


class CancelWithdrawal(Command[None]):
    caption = _("Cancel the withdrawal")
    roles = HOLDERS

    withdrawal_id: int

    def run(self, tx: Transaction) -> None:
        move(tx, visible_withdrawal(tx, self.withdrawal_id), State.CANCELLED)


class RecordRejection(Command[None]):
    """An order that the bank will not pay never shows in a statement."""

    caption = _("Record the bank's rejection")
    roles = CASHIERS

    withdrawal_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        move(tx, tx.get(Withdrawal, self.withdrawal_id), State.REJECTED, inputs.line(self.reason, "reason"))


def visible_withdrawal(context: Context, withdrawal_id: int) -> Withdrawal:
    withdrawal = context.get(Withdrawal, withdrawal_id)
    account, actor = context.get(Account, withdrawal.account_id), context.actor
    if not (actor.is_staff or actor.stands_for(account.member_id, account.client_id)):
        raise not_found()
    return withdrawal


def debtors(context: Context) -> set[int | None]:
    """The accounts that have spent money which has to be taken back."""
    owed = (BankEntry.state == EntryState.WAITING, col(BankEntry.debtor_id).is_not(None))
    return set(context.session.exec(select(BankEntry.debtor_id).where(*owed)))


def check_not_owing(tx: Transaction, account_id: int) -> None:
    if account_id in debtors(tx):
        text = _("A payment has to be taken back from this account. Until then nothing can be withdrawn.")
        raise conflict("account_owes", text, rule="CLR-3")


def open_withdrawal(
    tx: Transaction, account_id: int, minor: int, payee: BankParty, entry_id: int | None = None
) -> Withdrawal:
    # The hold names the withdrawal, and the sealed withdrawal its hold.
    withdrawal_id = tx.next_id(Withdrawal)
    hold_id = ledger.hold(tx, account_id, tx.reference.currency, minor, Subject.WITHDRAWAL.of(withdrawal_id))
    withdrawal = Withdrawal(
        id=withdrawal_id,
        seq=tx.seq,
        at=tx.now,
        user_id=tx.user_id,
        account_id=account_id,
        amount_minor=minor,
        payee=payee.name,
        payee_tax_id=payee.tax_id,
        payee_iban=payee.iban,
        payee_bank=payee.bank,
        payee_bic=payee.bic or None,
        hold_id=hold_id,
        entry_id=entry_id,
        state=State.REQUESTED,
    )
    tx.seal(Withdrawal, withdrawal)
    tx.session.add(withdrawal)
    _record(tx, withdrawal, "")
    text = _("A withdrawal of {amount} waits for approval.", amount=MONEY.decimal(minor))
    notify(tx, users_in(tx, Role.CLEARING_OFFICER), withdrawal.subject, payee.name, text)
    return withdrawal


def move(tx: Transaction, withdrawal: Withdrawal, to: State, reason: str = "") -> None:
    if to not in MOVES.get(withdrawal.state, ()):
        raise conflict("wrong_state", _("The withdrawal's present state does not allow this."), rule="CLR-3")
    if withdrawal.state in HOLDING and to not in HOLDING:
        ledger.release(tx, withdrawal.hold_id)
    withdrawal.state = to
    _record(tx, withdrawal, reason)
    bank, account = tx.memory(Ledger).bank_account_id, withdrawal.account_id
    money = (tx.reference.currency, withdrawal.amount_minor)
    if to is State.PAID:
        ledger.transfer(tx, account, bank, *money, TransferKind.WITHDRAWAL, subject=withdrawal.subject)
    elif to is State.RETURNED:
        ledger.transfer(tx, bank, account, *money, TransferKind.REFUND, subject=withdrawal.subject)
    if withdrawal.entry_id is not None and to not in (*HOLDING, State.PAID):
        entry = tx.get(BankEntry, withdrawal.entry_id)
        entry.state, entry.basis = EntryState.WAITING, Basis.NOT_SENT_BACK
    if to in _NEWS:
        tell_holder(tx, account, withdrawal, _NEWS[to])


def stop_sending_back(tx: Transaction, entry: BankEntry) -> bool:
    """False if the payment order has gone to the bank."""
    query = select(Withdrawal).where(Withdrawal.entry_id == entry.id).order_by(col(Withdrawal.id).desc())
    withdrawal = tx.session.exec(query.limit(1)).one()
    if can_stop := State.CANCELLED in MOVES.get(withdrawal.state, ()):
        move(tx, withdrawal, State.CANCELLED)
    return can_stop


def _record(tx: Transaction, withdrawal: Withdrawal, reason: str) -> None:
    # Whoever posts a statement, it is the bank that pays or returns.
    user_id = None if withdrawal.state in (State.PAID, State.RETURNED) else tx.actor.user_id
    step = {"at": tx.now, "user_id": user_id, "state": withdrawal.state, "reason": reason}
    tx.append(WithdrawalStep, withdrawal_id=withdrawal.id, **step)


def tell_holder(tx: Transaction, account_id: int, about: Withdrawal | None, text: Text) -> None:
    """The exchange's own accounts have nobody to tell."""
    if tx.get(Account, account_id).member_id is None:
        return
    party = party_of(tx, account_id)
    if about is None:
        notify(tx, people_of(tx, party), Subject.ACCOUNT.of(party.account.code), party.company.name, text)
    else:
        notify(tx, [*people_of(tx, party), about.user_id], about.subject, number_of(about.subject), text)
