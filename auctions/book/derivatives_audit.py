"""Checks positions against the sealed deals, changes and marks, and against the holds."""

from collections import Counter
from collections.abc import Iterator

from sqlmodel import col, select

from auctions.book.tables import IS_OPEN, BookOrder
from auctions.book_days import BookDay
from auctions.derivatives import positions, rules
from auctions.derivatives.calls import open_call
from auctions.derivatives.tables import ContractKind, Derivative, Mark, Position, PositionChange, PositionRow
from clearing import tables as ledger_tables
from clearing.tables import Deal, Hold
from core.reference.context import Context


def audit_derivatives(context: Context) -> Iterator[str]:
    for contract in context.session.exec(select(Derivative)).all():
        rows = context.session.exec(select(Position).where(Position.derivative_id == contract.id)).all()
        stored = {row.account_id: PositionRow(**row.model_dump()) for row in rows}
        expected, held = _expected(context, contract), Counter[int]()
        for account_id in sorted({*stored, *(account for account, _figure in expected)}):
            row = stored.get(account_id) or PositionRow(contract.id, account_id)
            if any(
                getattr(row, name) != expected[account_id, name] for name in PositionRow.__struct_fields__[2:]
            ):
                yield f"derivative_position: account {account_id} in {contract.code} differs from its records"
        for hold in context.session.exec(
            select(Hold).where(ledger_tables.IS_OPEN, Hold.backs == positions.backs(contract))
        ):
            held[hold.account_id] += hold.remaining_units
        for account_id, row in stored.items():
            lacking = positions.needed_units(contract, row) - held[account_id]
            if lacking < 0 or (
                lacking and not (contract.kind is ContractKind.FUTURE and open_call(context, account_id))
            ):
                yield f"hold: what account {account_id} holds for {contract.code} is not what it needs"


def _expected(context: Context, contract: Derivative) -> Counter[tuple[int, str]]:
    rows, figures = context.session.exec, Counter[tuple[int, str]]()
    for deal in rows(select(Deal).where(Deal.instrument_id == contract.instrument_id)):
        for account_id, sign in ((deal.buyer_account_id, 1), (deal.seller_account_id, -1)):
            figures[account_id, "units"] += sign * deal.quantity_units
            figures[account_id, "cost_minor"] += sign * deal.total_minor
    for one in rows(select(PositionChange).where(PositionChange.derivative_id == contract.id)):
        figures[one.account_id, "units"] += one.units
        figures[one.account_id, "cost_minor"] += rules.worth_minor(one.units, one.price_units)
    for mark in rows(select(Mark).where(Mark.derivative_id == contract.id)):
        for name in ("cost_minor", "marked_minor"):
            figures[mark.account_id, name] += mark.amount_minor
    books = select(BookDay.id).where(BookDay.instrument_id == contract.instrument_id)
    for order in rows(select(BookOrder).where(IS_OPEN, col(BookOrder.day_id).in_(books))):
        figures[order.account_id, f"{order.side}ing_units"] += order.remaining_units
    return figures
