"""The double-entry ledger (CLR-1). Balances and open holds are in memory; changes are buffered."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple, Self

from sqlalchemy import text
from sqlmodel import Session, select

from clearing.tables import Balance, Hold, Transfer, TransferKind
from core.members.tables import BANK_ACCOUNT, Account
from core.money import MONEY
from core.refusal import Refusal, conflict
from core.store.columns import LARGEST_INTEGER
from core.store.transaction import Transaction
from core.text import _

IS_OPEN = text("remaining_units > 0")
"""Spelled as in the partial index, which a bound parameter would not match."""


class Position(NamedTuple):
    total_units: int = 0
    held_units: int = 0

    @property
    def free_units(self) -> int:
        return self.total_units - self.held_units


class OpenHold(NamedTuple):
    id: int
    account_id: int
    asset: str
    units: int
    remaining_units: int
    backs: str
    opened_at: datetime


@dataclass
class Ledger:
    bank_account_id: int
    positions: dict[tuple[int, str], Position]
    holds: dict[int, OpenHold]

    @classmethod
    def load(cls, session: Session) -> Self:
        bank = session.exec(select(Account.id).where(Account.code == BANK_ACCOUNT)).one()
        balances = session.execute(Balance.__table__.select())
        holds = session.execute(Hold.__table__.select().where(IS_OPEN)).mappings()
        return cls(
            bank,
            {(row.account_id, row.asset): Position(row.total_units, row.held_units) for row in balances},
            {row["id"]: OpenHold(**row) for row in holds},
        )


def transfer(
    tx: Transaction,
    from_account_id: int,
    to_account_id: int,
    asset: str,
    units: int,
    kind: TransferKind,
    *,
    subject: str | None = None,
    reason: str | None = None,
) -> int:
    """Move free money, and return the transfer's id."""
    if units <= 0 or from_account_id == to_account_id:
        raise ValueError("a transfer moves a positive amount between two accounts")
    _shift(tx, from_account_id, asset, total_units=-units)
    _shift(tx, to_account_id, asset, total_units=units)
    return tx.append(
        Transfer,
        at=tx.now,
        from_account_id=from_account_id,
        to_account_id=to_account_id,
        asset=asset,
        units=units,
        kind=kind,
        subject=subject,
        reason=reason,
    )


def hold(tx: Transaction, account_id: int, asset: str, units: int, backs: str) -> int:
    """Set free money aside for one purpose, and return the hold's id."""
    if units <= 0 or not backs:
        raise ValueError("a hold is of a positive amount, and names what it backs")
    _shift(tx, account_id, asset, held_units=units)
    opened = OpenHold(tx.next_id(Hold), account_id, asset, units, units, backs, tx.now)
    _store(tx, opened)
    return opened.id


def release(tx: Transaction, hold_id: int, units: int | None = None) -> OpenHold:
    """Free a part of a hold, or all that is left. Returns the hold as it was. A closed hold is a fault."""
    was = tx.memory(Ledger).holds[hold_id]
    units = was.remaining_units if units is None else units
    if not 0 < units <= was.remaining_units:
        raise ValueError("a hold gives no more than it has")
    _shift(tx, was.account_id, was.asset, held_units=-units)
    _store(tx, was._replace(remaining_units=was.remaining_units - units))
    return was


def forfeit(tx: Transaction, hold_id: int, to_account_id: int) -> None:
    was = release(tx, hold_id)
    kind = TransferKind.FORFEIT
    transfer(tx, was.account_id, to_account_id, was.asset, was.remaining_units, kind, subject=was.backs)


def reassign(tx: Transaction, hold_id: int, backs: str) -> None:
    _store(tx, tx.memory(Ledger).holds[hold_id]._replace(backs=backs))


def _shift(
    tx: Transaction, account_id: int, asset: str, *, total_units: int = 0, held_units: int = 0
) -> None:
    ledger, key = tx.memory(Ledger), (account_id, asset)
    was = ledger.positions.get(key, Position())
    now = Position(was.total_units + total_units, was.held_units + held_units)
    if now.free_units < 0 and account_id != ledger.bank_account_id:
        raise _short(MONEY.decimal(held_units - total_units), MONEY.decimal(was.free_units))
    if abs(now.total_units) > LARGEST_INTEGER:
        raise conflict("ledger_full", _("The ledger cannot hold so large a sum."), rule="GEN-1")
    ledger.positions[key] = now
    tx.on_undo(lambda: ledger.positions.__setitem__(key, was))
    tx.save(Balance, key, {"account_id": account_id, "asset": asset, **now._asdict()})


def _short(needed: Decimal, free: Decimal) -> Refusal:
    message = _("Not enough free money: {needed} is needed and {free} is free.", needed=needed, free=free)
    return conflict("insufficient_funds", message, rule="CLR-1")


def _store(tx: Transaction, changed: OpenHold) -> None:
    holds = tx.memory(Ledger).holds

    def put(state: OpenHold | None) -> None:
        if state is not None and state.remaining_units:
            holds[changed.id] = state
        else:
            holds.pop(changed.id, None)

    was = holds.get(changed.id)
    put(changed)
    tx.on_undo(lambda: put(was))
    tx.save(Hold, changed.id, changed._asdict())
