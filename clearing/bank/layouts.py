"""The mappings that officers have confirmed, and what a table would do to the accounts by one."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import msgspec
from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from clearing.bank.formats.layout.mapping import Mapping
from clearing.bank.lines import unpack
from clearing.bank.placing import EntryMatcher
from clearing.bank.preparing import Circumstances
from clearing.bank.repeats import SEARCHES, Findings, search
from clearing.bank.statements import unposted
from clearing.bank.tables import BankAccount, BankStatement, StatementPeriod, StatementState
from clearing.credits import CASHIERS
from core.base.money import MONEY
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.reference.members.tables import Account
from core.store.columns import LARGEST_INTEGER

MOST_ACCOUNTS_SHOWN = 200


class AccountChange(Struct):
    account: str
    holder: str
    amount: Decimal


class Forecast(Struct):
    """As things stand. Posting looks again."""

    count: int
    money_in: Decimal
    money_out: Decimal
    repeats: int
    waiting: int
    """Entries that will wait for an officer."""
    accounts: list[AccountChange]
    """The largest changes first."""
    other_accounts: int


def circumstances(context: Context) -> Circumstances:
    """A mapping is remembered until a newer one is confirmed, or its statement is discarded."""
    context.actor.require(CASHIERS)
    newest = (
        select(BankAccount.bic, func.max(BankStatement.id))
        .select_from(BankStatement)
        .join(StatementPeriod)
        .join(BankAccount)
        .where(col(BankStatement.layout_key).is_not(None), BankStatement.state != StatementState.DISCARDED)
        .group_by(col(BankAccount.bic), col(BankStatement.layout_key))
    )
    layouts = {}
    for bic, statement_id in context.session.exec(newest).all():
        one = context.get(BankStatement, statement_id)
        layouts[bic[:8], one.layout_key or ""] = msgspec.json.decode(one.mapping or "{}", type=Mapping)
    return Circumstances(context.today, str(context.calendar.zone), layouts)


def account_chosen(context: Context, statement_id: int) -> str:
    """At its upload. It refuses a statement that can no longer be read again."""
    context.actor.require(CASHIERS)
    return unposted(context, statement_id).iban or ""


def forecast(context: Context, parts: Sequence[bytes]) -> Forecast:
    context.actor.require(CASHIERS)
    placer, changes, amounts = EntryMatcher(context), Counter[int](), list[int]()
    repeats = waiting = 0
    for lines in map(unpack, parts):
        findings = Findings()
        for sweep in SEARCHES:
            search(context.session, placer.holders, lines, findings, sweep, LARGEST_INTEGER)
        repeats += len(findings.repeats)
        amounts += (line.amount_minor for line in lines)
        for at, line in enumerate(lines):
            if at not in findings.repeats:
                account_id = placer.place(line, findings.doubts.get(at)).account_id
                changes.update({account_id: line.amount_minor} if account_id else {})
                waiting += account_id is None
    largest = sorted(changes.items(), key=lambda change: -abs(change[1]))[:MOST_ACCOUNTS_SHOWN]
    return Forecast(
        count=len(amounts),
        money_in=MONEY.decimal(sum(minor for minor in amounts if minor > 0)),
        money_out=MONEY.decimal(-sum(minor for minor in amounts if minor < 0)),
        repeats=repeats,
        waiting=waiting,
        accounts=[_change(context, account_id, minor) for account_id, minor in largest],
        other_accounts=len(changes) - len(largest),
    )


def _change(context: Context, account_id: int, minor: int) -> AccountChange:
    account = context.get(Account, account_id)
    holder = party_of(context, account_id).company.name if account.member_id else ""
    return AccountChange(account.code, holder, MONEY.decimal(minor))
