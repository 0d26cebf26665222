"""Checks the stored balances against the transfers and holds (CLR-1)."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import Session, select

from clearing.tables import Balance, Hold, Transfer
from core.reference.members.tables import BANK_ACCOUNT, Account


def audit_ledger(session: Session) -> Iterator[str]:
    codes = dict(session.exec(select(Account.id, Account.code)).all())
    totals: Counter[tuple[int, str]] = Counter()
    held: Counter[tuple[int, str]] = Counter()
    for row in session.execute(Transfer.__table__.select().execution_options(yield_per=1000)):
        totals[row.from_account_id, row.asset] -= row.units
        totals[row.to_account_id, row.asset] += row.units
    for row in session.execute(Hold.__table__.select().execution_options(yield_per=1000)):
        held[row.account_id, row.asset] += row.remaining_units
        if not 0 <= row.remaining_units <= row.units or not row.backs:
            yield f"hold: hold {row.id} is outside its amount or backs nothing"
    stored = {(row.account_id, row.asset): row for row in session.exec(select(Balance))}
    for key in sorted(stored.keys() | totals.keys() | held.keys()):
        code, balance = codes.get(key[0]), stored.get(key)
        total_units, held_units = (balance.total_units, balance.held_units) if balance else (0, 0)
        if total_units != totals[key]:
            yield f"balance: {code} has {total_units} units of {key[1]}, and its transfers give {totals[key]}"
        if held_units != held[key]:
            yield f"balance: {code} has {held_units} units of {key[1]} held, and its holds give {held[key]}"
        if total_units < held_units and code != BANK_ACCOUNT:
            yield f"balance: {code} is overdrawn in {key[1]}"
