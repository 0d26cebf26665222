"""Open positions in the writer's memory, and what is held behind them."""

from dataclasses import dataclass
from typing import Self

from msgspec.structs import replace
from sqlmodel import Session, col, select

from auctions.derivatives import rules
from auctions.derivatives.tables import (
    OPEN_CALLS,
    CallState,
    Cause,
    ContractKind,
    Derivative,
    MarginCall,
    Position,
    PositionChange,
    PositionRow,
)
from clearing import ledger
from clearing.ledger import Ledger
from clearing.receipts.tables import Receipt
from core.base.subjects import Subject
from core.reference.context import Context, Transaction


@dataclass
class Positions:
    contracts: dict[int, Derivative]
    """Those that have not expired. They are copies, and belong to no session."""
    rows: dict[tuple[int, int], PositionRow]
    """By contract and account."""
    calls: dict[int, CallState]
    """The open ones, by account."""

    @classmethod
    def load(cls, session: Session) -> Self:
        live = session.exec(
            select(Derivative).where(~col(Derivative.expired)).order_by(col(Derivative.id))
        ).all()
        rows = session.execute(
            Position.__table__.select().where(col(Position.derivative_id).in_([one.id for one in live]))
        )
        calls = session.exec(
            select(MarginCall.account_id, MarginCall.state).where(col(MarginCall.state).in_(OPEN_CALLS))
        )
        return cls(
            {one.id: Derivative(**one.model_dump()) for one in live},
            {(row.derivative_id, row.account_id): PositionRow(**row._mapping) for row in rows},
            {account_id: CallState(state) for account_id, state in calls},
        )

    def of(self, contract: Derivative, account_id: int) -> PositionRow:
        return self.rows.get((contract.id, account_id)) or PositionRow(contract.id, account_id)

    def in_contract(self, contract: Derivative) -> list[PositionRow]:
        return [self.rows[key] for key in sorted(self.rows) if key[0] == contract.id]

    def side_of(self, contract: Derivative, sign: int) -> dict[int, int]:
        """The longs or the shorts, with their sizes."""
        return {
            row.account_id: sign * row.units for row in self.in_contract(contract) if sign * row.units > 0
        }

    @property
    def futures(self) -> list[Derivative]:
        return [one for one in self.contracts.values() if one.kind is ContractKind.FUTURE]


def change(tx: Transaction, contract: Derivative, account_id: int, **by: int) -> None:
    """Adds to the figures that are named."""
    known = tx.memory(Positions)
    was, key = known.of(contract, account_id), (contract.id, account_id)
    row = replace(was, **{name: getattr(was, name) + amount for name, amount in by.items()})
    tx.remember(known.rows, key, row)
    tx.save(key, row)


def close_out(
    tx: Transaction, contract: Derivative, account_id: int, units: int, cause: Cause, price_units: int = 0
) -> None:
    """Changes a position without an order, and frees what it no longer needs."""
    change(tx, contract, account_id, units=units, cost_minor=rules.worth_minor(units, price_units))
    tx.append(
        PositionChange,
        derivative_id=contract.id,
        account_id=account_id,
        at=tx.now,
        cause=cause,
        units=units,
        price_units=price_units,
    )
    adjust_cover(tx, contract, account_id)


def needed_units(contract: Derivative, row: PositionRow) -> int:
    """Of money; for a call, of the commodity in warehouse receipts."""
    exposed = rules.exposed_units(
        row.units, row.buying_units, row.selling_units, is_future=contract.kind is ContractKind.FUTURE
    )
    if contract.kind is ContractKind.FUTURE:
        return exposed // contract.lot_units * (contract.margin_minor or 0)
    return (
        rules.worth_minor(exposed, contract.strike_units or 0)
        if contract.kind is ContractKind.PUT
        else exposed
    )


def backs(contract: Derivative) -> str:
    return Subject.MARGIN.of(contract.code)


def receipts_for(context: Context, contract: Derivative) -> list[str]:
    """The assets that stand for its commodity, oldest first."""
    query = select(Receipt).where(Receipt.instrument_id == contract.underlying_id).order_by(col(Receipt.id))
    return [one.asset for one in context.session.exec(query)]


def cover_assets(context: Context, contract: Derivative) -> list[str]:
    return (
        receipts_for(context, contract)
        if contract.kind is ContractKind.CALL
        else [context.reference.currency]
    )


def held_of(tx: Transaction, contract: Derivative, account_id: int) -> dict[str, int]:
    pools = tx.memory(Ledger).pools
    found = {asset: pools.get((account_id, asset, backs(contract))) for asset in cover_assets(tx, contract)}
    return {asset: pool.remaining_units if pool else 0 for asset, pool in found.items()}


def adjust_cover(tx: Transaction, contract: Derivative, account_id: int) -> int:
    """Frees what is held beyond the need, or adds to it from what is free. Returns what is still lacking."""
    held = held_of(tx, contract, account_id)
    lacking = needed_units(contract, tx.memory(Positions).of(contract, account_id)) - sum(held.values())
    for asset, units in held.items():
        if (
            by := min(lacking, tx.memory(Ledger).free_units(account_id, asset))
            if lacking > 0
            else max(lacking, -units)
        ):
            ledger.change_pool(tx, account_id, asset, backs(contract), by)
            lacking -= by
    return lacking


def top_up(tx: Transaction, account_id: int) -> int:
    """All the account's initial margin. Returns what is still lacking."""
    futures = tx.memory(Positions).futures
    for contract in futures:
        # What one contract frees may be what an earlier one lacks.
        adjust_cover(tx, contract, account_id)
    return sum(adjust_cover(tx, contract, account_id) for contract in futures)
