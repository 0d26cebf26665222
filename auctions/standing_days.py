"""A session's figures without what has been annulled since. The book's own totals stay as traded."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from msgspec.structs import replace
from sqlalchemy import func
from sqlmodel import col, select

from auctions.book_days import BookDay, DayRow
from clearing.failures import Failure, undone_where
from clearing.tables import Deal, Regime
from core.base.subjects import Subject
from core.reference.context import Context
from core.reference.sessions.tables import TradingSession


def standing_day(context: Context, row: BookDay) -> DayRow:
    figures, day = DayRow(**row.model_dump()), context.get(TradingSession, row.session_id).day
    of_session = (Deal.origin == Subject.SESSION.of(row.session_id), Deal.regime == Regime.BOOK)
    undone = undone_where(context, Failure.deal_day == day, *of_session).values() if row.deals else ()
    if not (own := [one for one in undone if one.deal.instrument_id == row.instrument_id]):
        return figures
    gone = [one.deal.id for one in own if one.is_whole]
    prices = _prices(
        context, day, *of_session, Deal.instrument_id == row.instrument_id, col(Deal.id).not_in(gone)
    )
    return replace(
        figures,
        deals=row.deals - len(gone),
        quantity_units=row.quantity_units - sum(one.quantity_units for one in own),
        weighted_units=row.weighted_units
        - sum((one.deal.price_units or 0) * one.quantity_units for one in own),
        turnover_minor=row.turnover_minor - sum(one.minor for one in own),
        **dict(zip(("open_units", "high_units", "low_units", "last_units"), prices, strict=True)),
    )


def _prices(context: Context, day: date, *conditions: Any) -> list[int | None]:
    """The first, the highest, the lowest and the last. Each is found along an index."""
    key, price, of_day = col(Deal.id), col(Deal.price_units), Deal.day == day
    kept = select(Deal.price_units).where(*conditions)
    first_id, last_id = (
        context.session.exec(select(end(key)).where(of_day)).one() for end in (func.min, func.max)
    )
    within = kept.where(key.between(first_id, last_id))
    queries = (
        within.order_by(key),
        kept.where(of_day).order_by(price.desc()),
        kept.where(of_day).order_by(price),
        within.order_by(key.desc()),
    )
    return [context.session.exec(query.limit(1)).first() for query in queries]


def traded_days(context: Context, instrument_id: int, before: date | None = None) -> Iterator[DayRow]:
    """The sessions in which a deal of the instrument stands, newest first, read one at a time."""
    query = select(BookDay).where(BookDay.instrument_id == instrument_id, BookDay.deals > 0)
    query = query.join(TradingSession).where(TradingSession.day < before) if before else query
    newest = query.order_by(col(BookDay.id).desc()).limit(1)
    row = context.session.exec(newest).first()
    while row is not None:
        if (standing := standing_day(context, row)).deals:
            yield standing
        row = context.session.exec(newest.where(BookDay.id < row.id)).first()
