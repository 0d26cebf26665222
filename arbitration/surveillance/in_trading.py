"""What the detectors find in a day's orders and deals, put into words."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import func
from sqlmodel import col, select

from arbitration.surveillance import patterns
from arbitration.surveillance.patterns import Pulled, Trade
from arbitration.surveillance.review import Finding, Line, Review
from arbitration.surveillance.tables import Pattern
from auctions.book.tables import BookOrder, Ending
from auctions.book_days import BookDay
from clearing.tables import Deal, Regime
from core.base.money import price_of, quantity_of
from core.base.subjects import Subject
from core.base.text import _
from core.reference.instruments.tables import Instrument
from core.reference.sessions.tables import SessionState, TradingSession
from core.store.columns import LARGEST_INTEGER
from core.store.tables import JournalEntry


def findings(review: Review) -> Iterator[Finding]:
    traded = select(Instrument).where(
        col(Instrument.id).in_(select(Deal.instrument_id).where(Deal.day == review.day))
    )
    for instrument in review.rows(traded.order_by(col(Instrument.id))).all():
        yield from _wash_trades(review, instrument)
    books = (
        select(BookDay, TradingSession)
        .join(TradingSession)
        .where(TradingSession.day == review.day, col(BookDay.first_order_id).is_not(None))
    )
    for book, session in review.rows(books.order_by(col(BookDay.id))).all():
        instrument = review.context.get(Instrument, book.instrument_id)
        yield from _quick_cancels(review, instrument, book)
        yield from _moved_close(review, instrument, book, session)


def _trades(review: Review, instrument: Instrument, origin: str | None = None) -> list[Trade]:
    deal = Deal.__table__.c
    query = Deal.__table__.select().with_only_columns(
        deal.id,
        deal.at,
        deal.buyer_account_id,
        deal.seller_account_id,
        deal.price_units,
        deal.quantity_units,
    )
    query = query.where(
        deal.day == review.day,
        deal.instrument_id == instrument.id,
        *([deal.origin == origin, deal.regime == Regime.BOOK] if origin else []),
    )
    rows = review.context.session.execute(query.order_by(deal.id))
    return [
        Trade(deal_id, at, review.owner(buyer), review.owner(seller), price or 0, units)
        for deal_id, at, buyer, seller, price, units in rows
    ]


def _trade_line(review: Review, one: Trade) -> Line:
    names = {"buyer": review.code(one.buyer), "seller": review.code(one.seller)}
    return (
        one.at,
        Subject.DEAL.of(one.id),
        _(
            "{buyer} buys {quantity} from {seller} at {price}.",
            quantity=quantity_of(one.units),
            price=price_of(one.price_units),
            **names,
        ),
    )


def _wash_trades(review: Review, instrument: Instrument) -> Iterator[Finding]:
    for some in patterns.wash_trades(_trades(review, instrument), review.rules(instrument.market)):
        summary = _(
            "Deals between accounts with the same company, bank account or address: {count}.",
            count=len(some),
        )
        accounts = [some[0].buyer.account_id, some[0].seller.account_id]
        yield Finding(
            Pattern.WASH_TRADES,
            f"{review.day}/{instrument.id}",
            instrument.market,
            instrument.code,
            accounts,
            summary,
            [_trade_line(review, one) for one in some],
        )


def _quick_cancels(review: Review, instrument: Instrument, book: BookDay) -> Iterator[Finding]:
    rules = review.rules(instrument.market)
    of_day = (col(BookOrder.id).between(book.first_order_id, book.last_order_id), BookOrder.day_id == book.id)
    count = review.rows(select(func.count()).where(*of_day)).one()
    median = review.rows(
        select(BookOrder.quantity_units)
        .where(*of_day)
        .order_by(col(BookOrder.quantity_units))
        .offset((count - 1) // 2)
        .limit(1)
    ).one()
    taken_back = (
        col(BookOrder.ending).in_((Ending.CANCELLED, Ending.REPLACED)),
        BookOrder.filled_units == 0,
        col(BookOrder.stop_units).is_(None),
        BookOrder.quantity_units >= min(median * rules.large_order_times, LARGEST_INTEGER),
    )
    query = (
        select(BookOrder, JournalEntry.at)
        .join(JournalEntry, col(JournalEntry.id) == BookOrder.ended_seq)
        .where(*of_day, *taken_back)
    )
    pulled = (
        Pulled(one.id, one.at, review.owner(one.account_id), one.quantity_units, at - one.at)
        for one, at in review.rows(query.order_by(col(BookOrder.id))).all()
    )
    for some in patterns.quick_cancels(pulled, median, rules):
        summary = _(
            "Large orders cancelled within {seconds} s: {count}. The median order was of {median}.",
            seconds=rules.quick_cancel_seconds,
            count=len(some),
            median=quantity_of(median),
        )
        lines = [
            (
                one.at,
                Subject.ORDER.of(one.id),
                _(
                    "An order of {quantity} stood for {seconds} s.",
                    quantity=quantity_of(one.units),
                    seconds=Decimal(one.lived // timedelta(milliseconds=100)).scaleb(-1),
                ),
            )
            for one in some
        ]
        yield Finding(
            Pattern.QUICK_CANCELS,
            str(book.id),
            instrument.market,
            instrument.code,
            [some[0].owner.account_id],
            summary,
            lines,
        )


def _moved_close(
    review: Review, instrument: Instrument, book: BookDay, session: TradingSession
) -> Iterator[Finding]:
    rules, trades = (
        review.rules(instrument.market),
        _trades(review, instrument, Subject.SESSION.of(session.id)),
    )
    if session.state is SessionState.CLOSED and (
        found := patterns.moved_close(trades, book.reference_units, session.closes_at, rules)
    ):
        owner, before, some = found
        summary = _(
            "In the last {minutes} min the price went from {before} to {last}, mostly through one account.",
            minutes=rules.close_minutes,
            before=price_of(before),
            last=price_of(trades[-1].price_units),
        )
        yield Finding(
            Pattern.MOVED_CLOSE,
            str(book.id),
            instrument.market,
            instrument.code,
            [owner.account_id],
            summary,
            [_trade_line(review, one) for one in some],
        )
