"""What anybody may know of the books: prices and totals, never who (BOOK-2, INS-2)."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.days import has_book_on, opening_day
from auctions.book.views import DayView, day_view
from auctions.book_days import BookDay
from auctions.derivatives.queries import DerivativeView, derivative_view
from auctions.derivatives.tables import derivative_of
from auctions.standing_days import standing_day
from clearing.failures import is_not_annulled
from clearing.tables import Deal, Regime
from core.base import inputs
from core.base.access import USERS
from core.base.money import percent_of, price_of, quantity_of
from core.base.text import Text
from core.reference.context import Context
from core.reference.instruments.listing import Commodity, instrument_by_code
from core.reference.instruments.queries import commodity_of
from core.reference.instruments.tables import Instrument, Specification
from core.reference.securities.queries import SecurityView, security_view
from core.reference.securities.tables import security_of
from core.reference.sessions.hours import Phase
from core.reference.sessions.status import Status
from core.reference.sessions.tables import TradingSession
from core.reference.terms.figures import UsualTerms, usual_terms_of
from core.store.paging import Page, PageQuery, page_of


class Listed(Struct):
    code: str
    market: str
    security: SecurityView | None
    price_unit: str
    """The currency, or `%` of par."""
    commodity: Commodity
    """The specification that applies now."""
    revision: Commodity | None
    """A newer one, which applies from the next session."""
    phase: Phase
    halt_reason: Text | None
    halted_alone: bool
    """Whether it has a halt of its own, as against its market's."""
    day: DayView | None
    """The open session's figures, else the bands that the next will open with. Null if it has no book."""
    change_percent: Decimal | None
    """Of the last price against the reference."""
    derivative: DerivativeView | None = None
    usual_terms: UsualTerms | None = None
    """The rulebook's, which apply if the specification has no `settlement`."""


class PastDay(Struct):
    id: int
    day: date
    figures: DayView


class TapeEntry(Struct):
    id: int
    at: datetime
    price: Decimal
    quantity: Decimal


def _listed(context: Context, status: Status, instrument: Instrument) -> Listed:
    latest = context.get(Specification, instrument.specification_id)
    session = status.sessions.get(instrument.market)
    query = select(BookDay).where(BookDay.instrument_id == instrument.id)
    today = context.session.exec(query.where(BookDay.session_id == session.id)).first() if session else None
    applying = context.get(Specification, today.specification_id) if today else latest
    security = security_of(context.session, instrument.id)
    has_book = has_book_on(context, latest, context.today)
    contract = derivative_of(context.session, instrument.id)
    day = standing_day(context, today) if today else opening_day(context, latest, 0, 0) if has_book else None
    moved = day.last_units - day.reference_units if day and day.last_units else None
    return Listed(
        code=instrument.code,
        market=instrument.market,
        security=security_view(context, security) if security else None,
        price_unit="%" if security and security.debt else context.reference.currency,
        commodity=commodity_of(applying),
        usual_terms=usual_terms_of(context.reference.in_force(instrument.market, context.today).rules),
        revision=None if applying is latest else commodity_of(latest),
        phase=status.phase(instrument.market, instrument.id, context.now)
        if applying.listed
        else Phase.CLOSED,
        halt_reason=status.halt_reason(instrument.market, instrument.id),
        halted_alone=(instrument.market, instrument.id) in status.halts,
        day=day_view(day) if day else None,
        change_percent=percent_of(moved, day.reference_units) if day and moved is not None else None,
        derivative=derivative_view(context, contract) if contract else None,
    )


def show_listed(context: Context, code: str) -> Listed:
    return _listed(context, Status.load(context.session), instrument_by_code(context, code))


def list_instruments(
    context: Context, browse: PageQuery, market: str | None = None, group: str = ""
) -> Page[Listed]:
    status = Status.load(context.session)
    query = select(Instrument).join(Specification, col(Specification.id) == Instrument.specification_id)
    described = (
        Specification.name,
        Specification.local_names,
        Specification.goods_group,
        Specification.tn_ved,
    )
    query = query.where(browse.matches(Instrument.code, *described))
    query = query.where(Specification.goods_group == inputs.line(group, "group")) if group else query
    query = query.where(Instrument.market == market) if market else query
    return page_of(
        context, Instrument, query, browse, lambda instrument: _listed(context, status, instrument)
    )


def list_days(context: Context, code: str, browse: PageQuery) -> Page[PastDay]:
    """The sessions in which it was traded, the open one included. What is annulled does not count."""

    def view(row: BookDay) -> PastDay:
        return PastDay(
            row.id, context.get(TradingSession, row.session_id).day, day_view(standing_day(context, row))
        )

    query = select(BookDay).where(
        BookDay.instrument_id == instrument_by_code(context, code).id, BookDay.deals > 0
    )
    page = page_of(context, BookDay, query, browse, view)
    return Page([one for one in page.items if one.figures.deals], page.next)


def list_tape(context: Context, code: str, browse: PageQuery) -> Page[TapeEntry]:
    def view(deal: Deal) -> TapeEntry:
        return TapeEntry(deal.id, deal.at, price_of(deal.price_units), quantity_of(deal.quantity_units))

    context.actor.require(USERS)
    query = select(Deal).where(
        Deal.instrument_id == instrument_by_code(context, code).id,
        Deal.regime == Regime.BOOK,
        is_not_annulled(),
    )
    return page_of(context, Deal, query, browse, view)
