"""Reads a day's orders and halts back from the tables, away from the writer."""

from collections.abc import Iterator
from datetime import date, datetime

from msgspec import Struct
from sqlmodel import col, or_, select

from arbitration.makers.scoring import Shift, Span, length, quoted_time, without
from arbitration.makers.tables import MakerContract
from auctions.book.tables import BookOrder, Reduction
from auctions.book_days import BookDay
from auctions.sides import OrderSide
from clearing.deals import in_book_of
from clearing.tables import Deal
from core.base.ids import NO_ID
from core.reference.context import Context
from core.reference.sessions.tables import Halt, SessionState, TradingSession
from core.store.tables import JournalEntry


class Score(Struct):
    contract_id: int
    trading_seconds: int
    quoted_seconds: int


def scores_on(context: Context, day: date) -> Iterator[Score]:
    """A day on which the instrument could not be traded has none."""
    closed = (
        select(BookDay, TradingSession)
        .join(TradingSession)
        .where(TradingSession.day == day, TradingSession.state == SessionState.CLOSED)
    )
    for contract in context.session.exec(
        select(MakerContract)
        .where(MakerContract.first_day <= day, MakerContract.last_day >= day)
        .order_by(col(MakerContract.id))
    ).all():
        trading = quoted = 0
        for book, session in context.session.exec(
            closed.where(BookDay.instrument_id == contract.instrument_id)
        ).all():
            spans, shifts = _trading_spans(context, book, session), _shifts(context, book, contract.member_id)
            trading += int(length(spans).total_seconds())
            quoted += int(
                quoted_time(shifts, spans, contract.size_units, contract.spread_rate_units).total_seconds()
            )
        if trading:
            yield Score(contract.id, trading, quoted)


def _trading_spans(context: Context, book: BookDay, session: TradingSession) -> list[Span]:
    spans = [(session.opens_at, session.closes_at)]
    if session.break_from and session.break_until:
        spans = without(spans, (session.break_from, session.break_until))
    applying = or_(Halt.instrument_id == book.instrument_id, col(Halt.instrument_id).is_(None))
    halted: dict[int | None, datetime] = {}
    for halt in context.session.exec(
        select(Halt)
        .where(Halt.market == session.market, applying, Halt.at < session.closes_at)
        .order_by(col(Halt.id))
    ):
        if halt.halted:
            halted.setdefault(halt.instrument_id, halt.at)
        elif since := halted.pop(halt.instrument_id, None):
            spans = without(spans, (since, halt.at))
    return without(spans, (min(halted.values()), session.closes_at)) if halted else spans


def _shifts(context: Context, book: BookDay, member_id: int) -> Iterator[Shift]:
    """A stop order is hidden, and is no quote."""
    rows = context.session.exec
    in_range = col(BookOrder.id).between(book.first_order_id or NO_ID, book.last_order_id or NO_ID)
    rested = (
        in_range,
        BookOrder.day_id == book.id,
        BookOrder.member_id == member_id,
        col(BookOrder.resting_units).is_not(None),
        col(BookOrder.stop_units).is_(None),
    )
    quotes = {}
    for order, ended_at in rows(
        select(BookOrder, JournalEntry.at)
        .outerjoin(JournalEntry, col(JournalEntry.id) == BookOrder.ended_seq)
        .where(*rested)
    ):
        quotes[order.id] = quote = (order.side is OrderSide.BUY, order.resting_units or 0)
        yield Shift(order.at, *quote, order.quantity_units)
        if ended_at:
            yield Shift(ended_at, *quote, -order.remaining_units)
    deals = select(Deal.at, Deal.buy_order_id, Deal.sell_order_id, Deal.quantity_units).where(
        in_book_of(context, book.session_id), Deal.instrument_id == book.instrument_id
    )
    for at, buy_id, sell_id, units in rows(deals):
        yield from (Shift(at, *quotes[one], -units) for one in (buy_id, sell_id) if one in quotes)
    lowered = select(JournalEntry.at, Reduction.order_id, Reduction.quantity_units).join(
        JournalEntry, col(JournalEntry.id) == Reduction.seq
    )
    yield from (
        Shift(at, *quotes[one], -units)
        for at, one, units in rows(lowered.where(Reduction.day_id == book.id))
        if one in quotes
    )
