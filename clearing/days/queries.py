"""The open day and the closed ones, for staff."""

import json
from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from clearing.days import standing
from clearing.days.closing import closed_day
from clearing.days.standing import Waiting
from clearing.days.tables import ClosedDay, DayTurnover
from clearing.periods import last_transfer_id
from clearing.tables import TransferKind
from core.base.access import STAFF
from core.base.money import MONEY
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.tables import User
from core.store.paging import Page, PageQuery, page_of


class TurnoverView(Struct):
    kind: TransferKind
    transfers: int
    amount: Decimal


class Figures(Struct):
    members: Decimal
    """All that members and their clients have."""
    held: Decimal
    unmatched: Decimal
    fees: Decimal
    turnover: list[TurnoverView]
    """Since the close before."""
    waiting: dict[Waiting, int]


class OpenDayView(Struct):
    day: date
    closed: bool
    trading_over: bool
    figures: Figures


class ClosedDayView(Struct):
    day: date
    closed_at: datetime
    closed_by: str | None
    """Null if it closed by itself."""
    figures: Figures
    bank_difference: Decimal | None
    journal_seq: int
    journal_hash: str


def show_today(context: Context) -> OpenDayView:
    context.actor.require(STAFF)
    before = standing.last_closed(context)
    moved = standing.turnover(context, before.last_transfer_id if before else 0, last_transfer_id(context))
    figures = _figures(standing.money_totals(context), moved, standing.count_waiting(context))
    is_closed = before is not None and before.day == context.today
    return OpenDayView(context.today, is_closed, standing.is_trading_over(context), figures)


def awaits_closing(context: Context) -> bool:
    is_open = context.calendar.is_working(context.today) and closed_day(context, context.today) is None
    return is_open and standing.is_trading_over(context)


def show_closed_day(context: Context, day: date) -> ClosedDayView:
    context.actor.require(STAFF)
    row = closed_day(context, day)
    if row is None:
        raise not_found()
    return _view(context, row)


def list_closed_days(context: Context, browse: PageQuery) -> Page[ClosedDayView]:
    context.actor.require(STAFF)
    return page_of(context, ClosedDay, select(ClosedDay), browse, lambda row: _view(context, row))


def stored_turnover(context: Context, row: ClosedDay) -> dict[TransferKind, tuple[int, int]]:
    query = select(DayTurnover).where(DayTurnover.day_id == row.id).order_by(col(DayTurnover.id))
    return {one.kind: (one.transfers, one.amount_minor) for one in context.session.exec(query)}


def _view(context: Context, row: ClosedDay) -> ClosedDayView:
    waiting = {Waiting(kind): count for kind, count in json.loads(row.waiting).items()}
    return ClosedDayView(
        row.day,
        row.closed_at,
        context.get(User, row.user_id).name if row.user_id else None,
        _figures(row.model_dump(), stored_turnover(context, row), waiting),
        None if row.bank_difference_minor is None else MONEY.decimal(row.bank_difference_minor),
        row.journal_seq,
        row.journal_hash,
    )


def _figures(
    totals: Mapping[str, int], moved: Mapping[TransferKind, tuple[int, int]], waiting: dict[Waiting, int]
) -> Figures:
    members, held, unmatched, fees = (
        MONEY.decimal(totals[f"{name}_minor"]) for name in ("members", "held", "unmatched", "fees")
    )
    turnover = [TurnoverView(kind, count, MONEY.decimal(minor)) for kind, (count, minor) in moved.items()]
    return Figures(members, held, unmatched, fees, turnover, waiting)
