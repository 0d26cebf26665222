"""The double-entry ledger (CLR-1). Balances and pools are in memory, and changes are buffered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from msgspec.structs import replace
from sqlalchemy import bindparam
from sqlmodel import Session, col, select

from clearing.assets import is_money
from clearing.tables import IS_OPEN, IS_OPEN_POOL, Balance, Hold, Transfer, TransferKind
from core.base.money import MONEY, quantity_of
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.tables import BANK_ACCOUNT, FEES_ACCOUNT, UNMATCHED_ACCOUNT, Account
from core.store.columns import LARGEST_INTEGER
from core.store.rows import Row

_HOLDS = Hold.__table__.select().where(col(Hold.id).in_(bindparam("ids", expanding=True)))


class Position(Row, frozen=True):
    table = Balance

    account_id: int
    asset: str
    total_units: int = 0
    held_units: int = 0


class OpenHold(Row, frozen=True):
    table = Hold
    constant = frozenset({"account_id", "asset", "pooled", "opened_at"})

    id: int
    account_id: int
    asset: str
    units: int
    remaining_units: int
    backs: str
    pooled: bool
    opened_at: datetime


@dataclass
class Ledger:
    bank_account_id: int
    fees_account_id: int
    unmatched_account_id: int
    positions: dict[tuple[int, str], Position]
    pools: dict[tuple[int, str, str], OpenHold]
    """By account, asset and what they back. Other holds are many and lasting, and are read as needed."""

    @classmethod
    def load(cls, session: Session) -> Self:
        own = dict(
            session.exec(select(Account.code, Account.id).where(col(Account.member_id).is_(None))).all()
        )
        balances = session.execute(Balance.__table__.select()).mappings()
        pools = session.execute(Hold.__table__.select().where(IS_OPEN_POOL)).mappings()
        return cls(
            own[BANK_ACCOUNT],
            own[FEES_ACCOUNT],
            own[UNMATCHED_ACCOUNT],
            {(row["account_id"], row["asset"]): Position(**row) for row in balances},
            {(row["account_id"], row["asset"], row["backs"]): OpenHold(**row) for row in pools},
        )

    def free_units(self, account_id: int, asset: str) -> int:
        position = self.positions.get((account_id, asset))
        return position.total_units - position.held_units if position else 0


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
    ledger = tx.memory(Ledger)
    _shift(tx, ledger, from_account_id, asset, -units, 0)
    _shift(tx, ledger, to_account_id, asset, units, 0)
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
    return hold_each(tx, account_id, asset, [(units, backs)])


def hold_each(tx: Transaction, account_id: int, asset: str, parts: Sequence[tuple[int, str]]) -> int:
    """A hold for each amount and what it backs. Returns the id of the last."""
    total, hold_id, holds = 0, 0, {}
    for hold_id, (units, backs) in enumerate(parts, tx.next_id(Hold, len(parts))):
        if units <= 0 or not backs:
            raise ValueError("a hold is of a positive amount, and names what it backs")
        total += units
        holds[hold_id] = OpenHold(hold_id, account_id, asset, units, units, backs, False, tx.now)
    tx.save_rows(OpenHold, holds, holds)
    _shift(tx, tx.memory(Ledger), account_id, asset, 0, total)
    return hold_id


def change_pool(tx: Transaction, account_id: int, asset: str, backs: str, by_units: int) -> None:
    """Add to a pooled hold or, with a negative amount, free a part of it. It opens and closes as needed."""
    ledger, key = tx.memory(Ledger), (account_id, asset, backs)
    was = ledger.pools.get(key) or OpenHold(tx.next_id(Hold), account_id, asset, 0, 0, backs, True, tx.now)
    left = was.remaining_units + by_units
    if left < 0 or not by_units:
        raise ValueError("a pool changes by something, and gives no more than it has")
    _shift(tx, ledger, account_id, asset, 0, by_units)
    pool = replace(was, units=max(was.units, left), remaining_units=left)
    tx.remember(ledger.pools, key, pool if left else None)
    tx.save(pool.id, pool)


def pools_for(tx: Transaction, backs: str) -> list[OpenHold]:
    """Of any account and asset, oldest first."""
    pools = [pool for pool in tx.memory(Ledger).pools.values() if pool.backs == backs]
    return sorted(pools, key=lambda pool: pool.id)


def release_pools(tx: Transaction, backs: str, most: int | None = None) -> list[OpenHold]:
    """Returns them as they were."""
    pools = pools_for(tx, backs)[:most]
    for pool in pools:
        change_pool(tx, pool.account_id, pool.asset, backs, -pool.remaining_units)
    return pools


def release(tx: Transaction, hold_id: int, units: int | None = None) -> OpenHold:
    """Free a part of a hold, or all that is left. Returns the hold as it was. A closed hold is a fault."""
    return _release(tx, _open_hold(tx, hold_id), units)


def release_each(tx: Transaction, hold_ids: Sequence[int]) -> list[OpenHold]:
    """Like `release` of all that is left, with one query for them all."""
    return [_release(tx, was, None) for was in _open_holds(tx, hold_ids)]


def _release(tx: Transaction, was: OpenHold, units: int | None) -> OpenHold:
    units = was.remaining_units if units is None else units
    if not 0 < units <= was.remaining_units:
        raise ValueError("a hold gives no more than it has")
    _shift(tx, tx.memory(Ledger), was.account_id, was.asset, 0, -units)
    tx.save(was.id, replace(was, remaining_units=was.remaining_units - units))
    return was


def release_all(tx: Transaction, account_id: int, backs: str) -> list[OpenHold]:
    """Free what earlier commands held on an account for one purpose. Returns the holds as they were."""
    query = select(Hold.id).where(Hold.account_id == account_id, IS_OPEN, Hold.backs == backs)
    return release_each(tx, tx.session.exec(query.order_by(col(Hold.id))).all())


def forfeit(tx: Transaction, hold_id: int, to_account_id: int) -> None:
    was, kind = release(tx, hold_id), TransferKind.FORFEIT
    transfer(tx, was.account_id, to_account_id, was.asset, was.remaining_units, kind, subject=was.backs)


def reassign(tx: Transaction, hold_id: int, backs: str) -> None:
    tx.save(hold_id, replace(_open_hold(tx, hold_id), backs=backs))


def _open_hold(tx: Transaction, hold_id: int) -> OpenHold:
    return next(_open_holds(tx, [hold_id]))


def _open_holds(tx: Transaction, hold_ids: Sequence[int]) -> Iterator[OpenHold]:
    """Each as it is when its turn comes, so a hold that is named twice is not released twice."""
    unread = [one for one in hold_ids if tx.saved(OpenHold, one) is None]
    rows = tx.session.execute(_HOLDS, {"ids": unread}).mappings() if unread else ()
    stored = {row["id"]: OpenHold(**row) for row in rows}
    for hold_id in hold_ids:
        found = tx.saved(OpenHold, hold_id) or stored[hold_id]
        if found.pooled or not found.remaining_units:
            raise KeyError(f"hold {hold_id} is closed or a pool")
        yield found


def shortfall(needed_minor: int, free_minor: int, rule: str = "CLR-1") -> Refusal:
    needed, free = MONEY.decimal(needed_minor), MONEY.decimal(free_minor)
    message = _("Not enough free money: {needed} is needed and {free} is free.", needed=needed, free=free)
    return conflict("insufficient_funds", message, rule=rule)


def too_few(needed_units: int, free_units: int, rule: str = "CLR-1") -> Refusal:
    needed, free = quantity_of(needed_units), quantity_of(free_units)
    message = _("The holding is too small: {needed} is needed and {free} is free.", needed=needed, free=free)
    return conflict("insufficient_holding", message, rule=rule)


def _shift(tx: Transaction, ledger: Ledger, account_id: int, asset: str, to_total: int, to_held: int) -> None:
    key = (account_id, asset)
    was = ledger.positions.get(key) or Position(account_id, asset)
    total, held = was.total_units + to_total, was.held_units + to_held
    if total < held and account_id != ledger.bank_account_id:
        needed, free = to_held - to_total, was.total_units - was.held_units
        raise shortfall(needed, free) if is_money(asset) else too_few(needed, free)
    if not -LARGEST_INTEGER <= total <= LARGEST_INTEGER:
        raise conflict("ledger_full", _("The ledger cannot hold so large a sum."), rule="GEN-1")
    position = Position(account_id, asset, total, held)
    tx.remember(ledger.positions, key, position)
    tx.save(key, position)
