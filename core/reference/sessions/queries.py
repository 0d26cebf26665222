"""Sessions and halts, which are public."""

from datetime import date, datetime

from msgspec import Struct
from sqlmodel import col, select

from core.base.text import Text
from core.reference.context import Context
from core.reference.instruments.tables import Instrument
from core.reference.sessions.hours import Hours, Phase
from core.reference.sessions.schedule import next_session
from core.reference.sessions.status import Status
from core.reference.sessions.tables import Halt, SessionState, TradingSession
from core.store.paging import Page, PageQuery, page_of


class MarketView(Struct):
    market: str
    phase: Phase
    halt_reason: Text | None
    session_id: int | None
    hours: Hours | None
    """Of the open session, else of the next."""


class SessionView(Struct):
    id: int
    market: str
    day: date
    state: SessionState
    special: bool
    hours: Hours
    note: str
    is_short_notice: bool = False
    """Of a special one that was announced less than 7 working days ahead (GEN-13)."""


class HaltView(Struct):
    id: int
    at: datetime
    market: str
    instrument: str | None
    halted: bool
    reason: Text


def show_market(context: Context, market: str = "commodities") -> MarketView:
    market, status = context.reference.in_force(market, context.today).market, Status.load(context.session)
    current = status.sessions.get(market)
    session = current or next_session(context, market)
    return MarketView(
        market=market,
        phase=status.phase(market, None, context.now),
        halt_reason=status.halt_reason(market, None),
        session_id=current.id if current else None,
        hours=session.hours if session else None,
    )


def list_markets(context: Context) -> list[MarketView]:
    """Those that have an instrument, and so hold sessions."""
    return [
        show_market(context, one)
        for one in context.session.exec(
            select(Instrument.market).distinct().order_by(Instrument.market)
        ).all()
    ]


def list_sessions(context: Context, browse: PageQuery) -> Page[SessionView]:
    def view(one: TradingSession) -> SessionView:
        return SessionView(
            one.id,
            one.market,
            one.day,
            one.state,
            one.special,
            one.hours,
            one.note,
            bool(one.is_short_notice),
        )

    query = select(TradingSession).where(browse.matches(TradingSession.note))
    return page_of(context, TradingSession, query, browse, view)


def list_halts(context: Context, browse: PageQuery) -> Page[HaltView]:
    def view(halt: Halt) -> HaltView:
        code = context.get(Instrument, halt.instrument_id).code if halt.instrument_id else None
        return HaltView(halt.id, halt.at, halt.market, code, halt.halted, halt.reason)

    query = select(Halt).outerjoin(Instrument, col(Instrument.id) == Halt.instrument_id)
    return page_of(context, Halt, query.where(browse.matches(Instrument.code, Halt.market)), browse, view)
