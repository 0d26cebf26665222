"""Checks what can change in the book's rows against what is sealed, and against the holds."""

from collections import Counter
from collections.abc import Iterator

from sqlalchemy import func, union_all
from sqlmodel import Session, and_, col, or_, select

from auctions.book.backing import Delivery
from auctions.book.execution import needed_minor
from auctions.book.matching import BUY, SELL
from auctions.book.open_books import OpenBooks
from auctions.book.tables import BookOrder, Ending, Reduction, Reopening, StopState
from auctions.book_days import BookDay
from auctions.sides import OrderSide
from clearing.assets import is_money
from clearing.performance.audit import ENDED
from clearing.tables import IS_OPEN, Deal, Hold, Regime, Transfer, TransferKind
from core.base.subjects import Subject
from core.reference.members.tables import Account


def audit_books(session: Session) -> Iterator[str]:
    yield from _quantity_faults(session)
    yield from _state_faults(session)
    books = OpenBooks.load(session)
    yield from _priority_faults(books)
    yield from _deal_and_hold_faults(session, books)
    for board in books.boards.values():
        day, reopenings = board.day, select(Reopening).where(Reopening.day_id == board.day.id)
        noted = session.exec(reopenings.order_by(col(Reopening.id).desc()).limit(1)).one()
        if not day.asleep and (day.limit_low_units, day.limit_high_units) != (
            noted.low_units,
            noted.high_units,
        ):
            yield f"book_day: the price limits of {board.code} are not those that were set"
        bid, ask = board.book.best(BUY), board.book.best(SELL)
        if bid is not None and ask is not None and bid >= ask:
            yield f"book_order: the book of {board.code} is crossed"


def _quantity_faults(session: Session) -> Iterator[str]:
    """Each order's own figures, less its deals and reductions, must come to nothing."""
    order = BookOrder
    reduced = col(order.quantity_units) - order.filled_units - order.remaining_units
    parts = union_all(
        select(col(order.id).label("id"), col(order.filled_units).label("filled"), reduced.label("reduced")),
        *(
            select(side, -col(Deal.quantity_units), 0 * col(Deal.id)).where(side.is_not(None))
            for side in (col(Deal.buy_order_id), col(Deal.sell_order_id))
        ),
        select(Reduction.order_id, 0 * col(Reduction.id), -col(Reduction.quantity_units)),
    ).subquery()
    wrong = or_(func.sum(parts.c.filled) != 0, func.sum(parts.c.reduced) != 0)
    for order_id in session.exec(select(parts.c.id).group_by(parts.c.id).having(wrong)):
        yield f"book_order: the quantities of order {order_id} differ from its deals"
    is_filled = func.coalesce(order.ending, "") == Ending.FILLED.value
    for order_id in session.exec(select(order.id).where(is_filled != (order.remaining_units == 0))):
        yield f"book_order: the ending of order {order_id} does not fit its remainder"


def _state_faults(session: Session) -> Iterator[str]:
    """An order without a price of its own rests at that of its last deal (BOOK-4)."""
    order, last = BookOrder.__table__.c, Deal.__table__.c
    is_open, is_hidden = order.ending.is_(None), order.stop_state.in_((StopState.WAITING, StopState.SET_OFF))
    is_last_own = func.coalesce(or_(last.buy_order_id == order.id, last.sell_order_id == order.id), False)
    wrong = or_(
        order.resting_units != func.coalesce(order.price_units, last.price_units, 0),
        and_(is_open, order.resting_units.is_(None) != func.coalesce(is_hidden, False)),
        and_(is_open, order.place.is_(None)),
        and_(~is_open, order.held_minor != 0),
        is_open != order.ended_seq.is_(None),
        order.stop_units.is_(None) != order.stop_state.is_(None),
        (order.filled_units > 0) != is_last_own,
        order.first_deal_id.is_(None) != order.last_deal_id.is_(None),
    )
    query = select(order.id).outerjoin(Deal, last.id == order.last_deal_id).where(wrong)
    for order_id in session.exec(query):
        yield f"book_order: the state of order {order_id} does not fit what was ordered"


def _priority_faults(books: OpenBooks) -> Iterator[str]:
    """Places follow the order of entry, except that a stop takes a new one when it fires (BOOK-1)."""
    newest: dict[int, int] = {}
    for row in sorted(books.orders.values(), key=lambda row: (row.place or 0, -row.id)):
        if row.id < newest.get(row.day_id, 0) and row.stop_state is not StopState.FIRED:
            yield f"book_order: order {row.id} stands behind a later one"
        newest[row.day_id] = max(row.id, newest.get(row.day_id, 0))


def _deal_and_hold_faults(session: Session, books: OpenBooks) -> Iterator[str]:
    expected: Counter[tuple[str, int]] = Counter()
    totals: Counter[tuple[str, int, str]] = Counter()
    open_sessions = {Subject.SESSION.of(board.day.session_id) for board in books.boards.values()}
    codes = dict(session.exec(select(Account.id, Account.code)).all())
    for row in books.orders.values():
        expected[Subject.ORDERS.of(codes[row.account_id]), row.account_id] += row.held_minor
        if isinstance(backing := books.by_day[row.day_id].backing, Delivery) and row.side is OrderSide.SELL:
            expected[f"orders:{codes[row.account_id]} in {backing.asset}", row.account_id] += (
                row.remaining_units
            )
        if row.held_minor != needed_minor(books.by_day[row.day_id], row):
            yield f"book_order: order {row.id} does not hold what it needs"
    ended = set(session.exec(ENDED))
    deals = Deal.__table__.select().where(col(Deal.regime) == Regime.BOOK).execution_options(yield_per=1000)
    for deal in session.execute(deals):
        for account_id in (deal.buyer_account_id, deal.seller_account_id):
            expected[Subject.DEAL.of(deal.id), account_id] += 0 if deal.id in ended else deal.collateral_minor
            expected[deal.origin, account_id] += deal.fee_minor if deal.origin in open_sessions else 0
        totals[deal.origin, deal.instrument_id, "deals"] += 1
        totals[deal.origin, deal.instrument_id, "turnover"] += deal.total_minor
        totals[deal.origin, deal.instrument_id, "quantity"] += deal.quantity_units
        totals[deal.origin, deal.instrument_id, "weighted"] += deal.quantity_units * deal.price_units
    # A session takes its fees in steps, before it is shown as closed.
    taken = select(Transfer).where(
        col(Transfer.subject).in_(open_sessions), Transfer.kind == TransferKind.FEE
    )
    for fee in session.exec(taken):
        expected[fee.subject or "", fee.from_account_id] -= fee.units
    for purpose, asset, account_id, units in session.exec(
        select(Hold.backs, Hold.asset, Hold.account_id, Hold.remaining_units).where(IS_OPEN)
    ):
        backs = purpose if is_money(asset) else f"{purpose} in {asset}"
        if (backs, account_id) in expected or backs.startswith(("orders:", "session:")):
            expected[backs, account_id] -= units
    yield from (
        f"hold: what is held for {key[0]} is not what it needs" for key, rest in expected.items() if rest
    )
    for day in session.exec(select(BookDay)):
        key = (Subject.SESSION.of(day.session_id), day.instrument_id)
        summed = tuple(totals[*key, name] for name in ("deals", "turnover", "quantity", "weighted"))
        if (day.deals, day.turnover_minor, day.quantity_units, day.weighted_units) != summed:
            yield f"book_day: the totals of row {day.id} differ from its deals"
