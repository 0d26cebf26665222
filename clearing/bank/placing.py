"""Where a new line belongs. It changes nothing, so that a preview can ask too."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from msgspec import Struct
from sqlalchemy import func, select
from sqlmodel import col

from clearing.bank.likeness import Traits, are_of_other_parties, reversal_clues
from clearing.bank.lines import Line, bare_number
from clearing.bank.matching import Holders, withdrawals_named
from clearing.bank.tables import BankEntry, Basis, EntryState, Withdrawal, WithdrawalState
from core.reference.context import Context
from core.reference.members.tables import Account, Client, Member

MOST_ORIGINALS = 100
_ENTRIES, _WITHDRAWALS = BankEntry.__table__, Withdrawal.__table__


class Place(Struct, gc=False):
    basis: Basis
    account_id: int | None = None
    withdrawal_id: int | None = None
    related_id: int | None = None


class EntryMatcher:
    def __init__(self, context: Context) -> None:
        self._context, self._today = context, context.today

    @cached_property
    def holders(self) -> Holders:
        details = (func.coalesce(Client.tax_id, Member.tax_id), func.coalesce(Client.iban, Member.iban))
        query = (
            select(col(Account.id), col(Account.code), *details)
            .join(Member, col(Member.id) == Account.member_id)
            .outerjoin(Client, col(Client.id) == Account.client_id)
        )
        return Holders(self._context.session.execute(query))

    @cached_property
    def _exported(self) -> defaultdict[int, list[Any]]:
        by_amount = defaultdict(list)
        query = select(_WITHDRAWALS).where(_WITHDRAWALS.c.state == WithdrawalState.EXPORTED)
        for row in self._context.session.execute(query.order_by(_WITHDRAWALS.c.id)):
            by_amount[row.amount_minor].append(row)
        return by_amount

    def place(self, line: Line, doubt: int | None) -> Place:
        if doubt is not None:
            return Place(Basis.MAY_REPEAT, related_id=doubt)
        if line.day > self._today:
            return Place(Basis.FUTURE)
        if line.is_batch:
            return Place(Basis.BATCH)
        if line.is_reversal:
            return self._reversal(line)
        if line.amount_minor < 0:
            return self._payment(line)
        if returned := self._return(line):
            return returned
        account_id, basis = self.holders.owner(
            line.purpose, line.counterparty_tax_id, line.counterparty_account
        )
        return Place(basis, account_id)

    def _payment(self, line: Line) -> Place:
        """By the withdrawal's number, else by its payee. The amount must be exact."""
        waiting, named = self._exported[-line.amount_minor], withdrawals_named(line.purpose)
        fitting = [row for row in waiting if (row.id in named if named else self._pays(line, row))]
        numbered = [row for row in fitting if str(row.id) == bare_number(line.document)]
        fitting = numbered or fitting
        if len({row.account_id for row in fitting}) != 1:
            return Place(Basis.UNKNOWN_PAYMENT)
        waiting.remove(fitting[0])
        return Place(Basis.WITHDRAWAL, fitting[0].account_id, fitting[0].id)

    def _pays(self, line: Line, withdrawal: Any) -> bool:
        if line.day < self._context.calendar.day_of(withdrawal.at):
            return False
        if line.counterparty_account:
            return bool(line.counterparty_account == withdrawal.payee_iban)
        return bool(line.counterparty_tax_id and line.counterparty_tax_id == withdrawal.payee_tax_id)

    def _return(self, line: Line) -> Place | None:
        for withdrawal_id in sorted(withdrawals_named(line.purpose))[:1]:
            one = self._context.session.get(Withdrawal, withdrawal_id)
            if one and one.state is WithdrawalState.PAID and one.amount_minor == line.amount_minor:
                return Place(Basis.WITHDRAWAL, one.account_id, one.id)
        return None

    def _reversal(self, line: Line) -> Place:
        """The likest earlier entry, if something points to it and no other account's is as like."""
        query = select(_ENTRIES).where(
            _ENTRIES.c.bank_account_id == line.bank_account_id,
            _ENTRIES.c.amount_minor == -line.amount_minor,
            _ENTRIES.c.day <= line.day,
        )
        newest = query.order_by(_ENTRIES.c.day.desc(), _ENTRIES.c.id.desc()).limit(MOST_ORIGINALS)
        rows = self._context.session.execute(newest)
        traits, ranked = Traits.of(line, self.holders), []
        for row in rows:
            if row.state not in (EntryState.REVERSED, EntryState.VOID) and not row.is_reversal:
                other = Traits.of(row, self.holders)
                if not are_of_other_parties(traits, other):
                    ranked.append((reversal_clues(traits, other), row))
        best = max((clues for clues, _row in ranked), default=())
        likest = [row for clues, row in ranked if clues == best]
        if not any(best) or len({row.account_id for row in likest}) != 1:
            return self._return(line) or Place(Basis.UNKNOWN_REVERSAL)
        original = likest[0]
        if original.withdrawal_id is None:
            return Place(Basis.REVERSAL, original.account_id, related_id=original.id)
        withdrawal = self._context.get(Withdrawal, original.withdrawal_id)
        if line.amount_minor > 0 and withdrawal.state is WithdrawalState.PAID:
            return Place(Basis.WITHDRAWAL, withdrawal.account_id, withdrawal.id, original.id)
        return Place(Basis.UNKNOWN_REVERSAL, related_id=original.id)
