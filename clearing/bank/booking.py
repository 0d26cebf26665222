"""Putting a statement's new lines into the ledger."""

from msgspec.structs import asdict

from clearing import ledger
from clearing.bank import withdrawals
from clearing.bank.lines import Line
from clearing.bank.placing import EntryMatcher, Place
from clearing.bank.tables import BankEntry, BankStatement, Basis, EntryState, Withdrawal, WithdrawalState
from clearing.ledger import Ledger
from clearing.tables import TransferKind
from core.base.money import MONEY
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Transaction
from core.store.buffer import RowBuffer
from core.store.rows import row_type

MOST_SLOW_LINES = 20
"""In one command. A withdrawal or a reversal takes several queries, and a plain line none."""
_MAY_NOT_BE_THERE = (Basis.MAY_REPEAT, Basis.FUTURE)
"""Such money stays outside the ledger until an officer says that it came (CLR-14)."""


class Booker:
    def __init__(self, tx: Transaction, placer: EntryMatcher, statement: BankStatement) -> None:
        self._tx = tx
        self._placer = placer
        self._ledger = tx.memory(Ledger)
        self._source = {"seq": tx.seq, "statement_id": statement.id, "seen_in_turn": statement.turn}
        self._rows = RowBuffer()
        self._slow_lines = 0

    @property
    def has_done_enough(self) -> bool:
        return self._slow_lines >= MOST_SLOW_LINES

    def flush(self) -> None:
        """Not left to the end of the command, since a reversal looks for the lines before it."""
        self._tx.session.flush()
        self._rows.write(self._tx.session.connection())

    def book(self, line: Line, doubt: int | None) -> None:
        if line.is_reversal:
            self.flush()
        place, entry_id = self._placer.place(line, doubt), self._tx.next_id(BankEntry)
        self._slow_lines += line.is_reversal or place.withdrawal_id is not None
        debtor_id = None
        if place.withdrawal_id is not None:
            state = self._follow_withdrawal(line, place.withdrawal_id)
        elif place.basis is Basis.REVERSAL:
            state, debtor_id = self._reverse(entry_id, line, place)
        else:
            state = EntryState.BOOKED if place.account_id else EntryState.WAITING
            if line.amount_minor > 0 and place.basis not in _MAY_NOT_BE_THERE:
                place.account_id = place.account_id or self._ledger.unmatched_account_id
                self._move(entry_id, line, place.account_id, TransferKind.BANK_RECEIPT)
        row = row_type(BankEntry)(
            id=entry_id, state=state, debtor_id=debtor_id, **asdict(line), **asdict(place), **self._source
        )
        self._tx.seal(BankEntry, row)
        self._rows.append(row)

    def _move(self, entry_id: int, line: Line, account_id: int, kind: TransferKind) -> None:
        rebook(self._tx, entry_id, line.amount_minor, None, account_id, kind)

    def _follow_withdrawal(self, line: Line, withdrawal_id: int) -> EntryState:
        to = WithdrawalState.PAID if line.amount_minor < 0 else WithdrawalState.RETURNED
        withdrawals.move(self._tx, self._tx.get(Withdrawal, withdrawal_id), to)
        return EntryState.WITHDRAWAL

    def _reverse(self, entry_id: int, line: Line, place: Place) -> tuple[EntryState, int | None]:
        """Its state, and who owes the money if it cannot be taken back."""
        tx, account_id, amount = self._tx, place.account_id, MONEY.decimal(abs(line.amount_minor))
        original = tx.get(BankEntry, place.related_id)
        is_being_sent_back = original.state is EntryState.SENT_BACK
        if is_being_sent_back and not withdrawals.stop_sending_back(tx, original):
            place.basis, place.account_id = Basis.SPENT, None
            return EntryState.WAITING, None
        original.state, original.debtor_id = EntryState.REVERSED, None
        if account_id is None:
            return EntryState.REVERSED, None
        if self._ledger.free_units(account_id, tx.reference.currency) < -line.amount_minor:
            text = _(
                "The bank took back a payment of {amount}, and the account cannot cover it.", amount=amount
            )
            withdrawals.tell_holder(tx, account_id, None, text)
            place.basis, place.account_id = Basis.SPENT, None
            return EntryState.WAITING, account_id
        self._move(entry_id, line, account_id, TransferKind.REVERSAL)
        withdrawals.tell_holder(
            tx, account_id, None, _("The bank reversed a payment of {amount}.", amount=amount)
        )
        return EntryState.REVERSED, None


def rebook(
    tx: Transaction,
    entry_id: int,
    amount_minor: int,
    was_on: int | None,
    goes_on: int | None,
    kind: TransferKind,
    reason: str | None = None,
) -> None:
    """Move an entry between two accounts, of which None is outside the ledger."""
    bank = tx.memory(Ledger).bank_account_id
    source, target = (was_on or bank, goes_on or bank)[:: 1 if amount_minor > 0 else -1]
    if source != target:
        currency, subject = tx.reference.currency, Subject.ENTRY.of(entry_id)
        ledger.transfer(tx, source, target, currency, abs(amount_minor), kind, subject=subject, reason=reason)
