"""What an officer does with an entry that waits, or that was matched wrongly. Each is a new record."""

from msgspec import Struct

from clearing.bank import withdrawals
from clearing.bank.booking import rebook
from clearing.bank.formats.values import BankParty
from clearing.bank.tables import (
    BankEntry,
    Basis,
    Decision,
    EntryDecision,
    EntryState,
    Withdrawal,
    WithdrawalState,
)
from clearing.credits import CASHIERS
from clearing.ledger import Ledger
from clearing.tables import TransferKind
from core.base import inputs
from core.base.identifiers import checked_account
from core.base.ids import present
from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.parties import visible_party
from core.store.command import Command

_LEADS_TO = {
    Decision.ASSIGN: EntryState.BOOKED,
    Decision.UNASSIGN: EntryState.WAITING,
    Decision.SEND_BACK: EntryState.SENT_BACK,
    Decision.OWN: EntryState.OWN,
    Decision.CLOSE_WITHDRAWAL: EntryState.WITHDRAWAL,
    Decision.VOID: EntryState.VOID,
}
_ALLOWED = {
    EntryState.WAITING: (
        Decision.ASSIGN,
        Decision.SEND_BACK,
        Decision.CLOSE_WITHDRAWAL,
        Decision.OWN,
        Decision.VOID,
    ),
    EntryState.BOOKED: (Decision.ASSIGN, Decision.UNASSIGN),
    EntryState.OWN: (Decision.UNASSIGN,),
    EntryState.VOID: (Decision.UNASSIGN,),
}


def decisions_for(entry: BankEntry) -> list[Decision]:
    unfit = Decision.CLOSE_WITHDRAWAL if entry.amount_minor > 0 else Decision.SEND_BACK
    return [decision for decision in _ALLOWED.get(entry.state, ()) if decision is not unfit]


class Decided(Struct):
    carried_out: bool
    """False if the money has been spent: the entry then waits, and its account can withdraw nothing."""


class DecideEntry(Command[Decided]):
    caption = _("Decide on a bank entry")
    roles = CASHIERS

    entry_id: int
    decision: Decision
    reason: str
    account: str = ""
    """To assign it to."""
    withdrawal_id: int = 0
    """To close."""
    payee: str = ""
    iban: str = ""
    """To send it back to, where the statement does not say."""

    def run(self, tx: Transaction) -> Decided:
        entry, reason = tx.get(BankEntry, self.entry_id), inputs.line(self.reason, "reason")
        if self.decision not in decisions_for(entry):
            raise conflict("wrong_state", _("The entry's present state does not allow this."), rule="CLR-2")
        if entry.day > tx.today and self.decision is not Decision.VOID:
            text = _("The entry is dated {day}, so its money cannot have moved yet.", day=entry.day)
            raise conflict("future_dated", text, rule="CLR-14")
        if self.decision is Decision.CLOSE_WITHDRAWAL:
            target, carried_out = self._close_withdrawal(tx, entry), True
        else:
            target = self._target(tx, entry)
            carried_out = _rebook(tx, entry, target, reason)
        if carried_out:
            entry.state, entry.basis = _LEADS_TO[self.decision], Basis.OFFICER
            entry.account_id, entry.debtor_id = target, None
            if self.decision is Decision.SEND_BACK:
                withdrawals.open_withdrawal(
                    tx,
                    present(target),
                    entry.amount_minor,
                    self._payer(entry, tx.reference.profile.country),
                    entry.id,
                )
        record = {"decision": self.decision, "account_id": target, "carried_out": carried_out}
        tx.append(EntryDecision, entry_id=entry.id, at=tx.now, user_id=tx.user_id, reason=reason, **record)
        return Decided(carried_out)

    def _target(self, tx: Transaction, entry: BankEntry) -> int | None:
        ledger = tx.memory(Ledger)
        if self.decision is Decision.ASSIGN:
            account_id = visible_party(tx, self.account, "account").account.id
            if entry.state is EntryState.BOOKED and entry.account_id == account_id:
                raise conflict("same_account", _("The entry is on this account already."), field="account")
            return account_id
        if self.decision is Decision.OWN:
            return ledger.fees_account_id
        if self.decision is Decision.VOID or entry.amount_minor < 0:
            return None
        return ledger.unmatched_account_id

    def _close_withdrawal(self, tx: Transaction, entry: BankEntry) -> int | None:
        withdrawal = tx.get(Withdrawal, self.withdrawal_id, "withdrawal_id")
        if withdrawal.amount_minor != -entry.amount_minor:
            text = _("The withdrawal is for another amount.")
            raise Refusal("other_amount", text, rule="CLR-3", field="withdrawal_id")
        withdrawals.move(tx, withdrawal, WithdrawalState.PAID)
        entry.withdrawal_id = withdrawal.id
        return withdrawal.account_id

    def _payer(self, entry: BankEntry, country: str) -> BankParty:
        """The account that paid, if the bank named it: an officer cannot send the money elsewhere."""
        try:
            iban = checked_account(entry.counterparty_account, "iban", country)
        except Refusal:
            iban = checked_account(self.iban, "iban", country)
        name = inputs.line(entry.counterparty or self.payee, "payee")
        return BankParty(name=name, tax_id=entry.counterparty_tax_id, iban=iban)


def _rebook(tx: Transaction, entry: BankEntry, target: int | None, reason: str) -> bool:
    """False if whoever has the money no longer has enough of it free. Then the entry waits."""
    was_on, minor, is_in = entry.account_id, abs(entry.amount_minor), entry.amount_minor > 0
    if was_on == target:
        return True
    ledger, (giver, taker) = tx.memory(Ledger), (was_on, target) if is_in else (target, was_on)
    if giver is not None and ledger.free_units(giver, tx.reference.currency) < minor:
        if giver == ledger.fees_account_id:
            text = _(
                "The exchange's own money does not cover this. Pay in, and mark that payment as its own."
            )
            raise conflict("insufficient_funds", text, rule="CLR-1")
        entry.state, entry.basis, entry.debtor_id = EntryState.WAITING, Basis.SPENT, giver
        if not is_in and was_on is not None:
            # A wrong charge is given back at once: the one who was charged must not wait for the debtor.
            rebook(tx, entry.id, entry.amount_minor, was_on, None, TransferKind.REVERSAL, reason)
            entry.account_id = None
        return False
    if is_in and giver in (None, ledger.unmatched_account_id) and taker is not None:
        kind = TransferKind.BANK_RECEIPT
    else:
        kind = (
            TransferKind.WITHDRAWAL if not (is_in or was_on or entry.is_reversal) else TransferKind.REVERSAL
        )
    rebook(tx, entry.id, entry.amount_minor, was_on, target, kind, reason)
    amount = MONEY.decimal(minor)
    if giver is not None:
        text = _("{amount} was taken from the account: {reason}", amount=amount, reason=reason)
        withdrawals.tell_holder(tx, giver, None, text)
    if taker is not None:
        withdrawals.tell_holder(tx, taker, None, _("The account was credited with {amount}.", amount=amount))
    return True
