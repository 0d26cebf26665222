"""Sessions open and close by themselves, on working days and when specially announced (BOOK-10)."""

from typing import Any

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import col, select

from core.base.access import Role
from core.base.calendar import DAY
from core.base.subjects import Subject
from core.reference.context import Context, Transaction
from core.reference.data import ReferenceChanged
from core.reference.instruments.listing import InstrumentAdded
from core.reference.instruments.tables import Instrument
from core.reference.sessions.hours import regular_hours
from core.reference.sessions.status import Status, StatusChanged
from core.reference.sessions.tables import SessionState, TradingSession
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline
from core.store.steps import WorkStep, add_step, has_steps

_DAYS_AHEAD = 400


class SessionOpened(Struct):
    market: str
    session_id: int


class SessionClosing(Struct):
    """An event. Trading has stopped, and the tables show the session as open until all have reacted.

    A reaction that has done only a part returns where it stopped. It gets that as `after` in a later step.
    """

    market: str
    session_id: int
    after: Any = None


class AdvanceMarket(Command[None]):
    stored_name = "AdvanceMarket"
    roles = (Role.SYSTEM,)

    market: str

    def run(self, tx: Transaction) -> None:
        advance_market(tx, self.market)


class ContinueClosing(WorkStep):
    stored_name = "ContinueClosing"

    session_id: int
    reaction: str
    after: Any

    def run(self, tx: Transaction) -> None:
        session = tx.get(TradingSession, self.session_id)
        if _close(tx, session, self):
            advance_market(tx, session.market)


def advance_market(tx: Transaction, market: str) -> None:
    """Bring the market to where the clock says it is. Sessions that were missed whole are not made up."""
    session = next(iter(sessions_in(tx, market, SessionState.OPEN)), None)
    if session is not None and session.closes_at <= tx.now:
        tx.forget(Status)
        if has_steps(tx, Subject.SESSION.of(session.id)) or not _close(tx, session):
            clear_deadline(tx, Subject.MARKET.of(market))
            tx.emit(StatusChanged(market))
            return
    for planned in sessions_in(tx, market, SessionState.PLANNED):
        if planned.closes_at <= tx.now:
            planned.state = SessionState.MISSED
    if session is None or session.state is SessionState.CLOSED:
        session = next_session(tx, market)
        if session is not None and session.opens_at <= tx.now:
            _open(tx, session)
    if session is None:
        clear_deadline(tx, Subject.MARKET.of(market))
    else:
        set_deadline(tx, Subject.MARKET.of(market), session.hours.next_change(tx.now), AdvanceMarket(market))
    tx.emit(StatusChanged(market))


def _close(tx: Transaction, session: TradingSession, step: ContinueClosing | None = None) -> bool:
    """False if it has left a step."""
    reactions = tx.reactions_to(SessionClosing)
    names, after = list(reactions), step.after if step else None
    for name in names[names.index(step.reaction) if step else 0 :]:
        if (after := reactions[name](tx, SessionClosing(session.market, session.id, after))) is not None:
            add_step(tx, Subject.SESSION.of(session.id), ContinueClosing(session.id, name, after))
            return False
    tx.events.append(SessionClosing(session.market, session.id))
    session.state = SessionState.CLOSED
    tx.forget(Status)
    return True


def schedule_market(tx: Transaction, event: InstrumentAdded) -> None:
    advance_market(tx, event.market)


def reschedule_markets(tx: Transaction, _event: ReferenceChanged) -> None:
    """A new calendar or rulebook may move the next opening."""
    for market in tx.session.exec(select(Instrument.market).distinct().order_by(Instrument.market)).all():
        advance_market(tx, market)


def sessions_in(context: Context, market: str, *states: SessionState) -> list[TradingSession]:
    query = select(TradingSession).where(
        TradingSession.market == market, col(TradingSession.state).in_(states)
    )
    return list(context.session.exec(query.order_by(col(TradingSession.opens_at))))


def next_session(context: Context, market: str) -> TradingSession | None:
    """The first that has neither opened nor run out. A regular one is not stored yet."""
    planned = [
        one for one in sessions_in(context, market, SessionState.PLANNED) if one.closes_at > context.now
    ]
    return min([*planned, *_next_regular(context, market)], key=lambda one: one.opens_at, default=None)


def _next_regular(context: Context, market: str) -> list[TradingSession]:
    regular = select(TradingSession.id).where(TradingSession.market == market, ~col(TradingSession.special))
    held_today = context.session.exec(regular.where(TradingSession.day == context.today)).first() is not None
    for day in (context.today + DAY * ahead for ahead in range(held_today, _DAYS_AHEAD)):
        rules = context.reference.in_force(market, day).rules.session
        if rules is not None and context.calendar.is_working(day):
            hours = regular_hours(context.calendar, rules, day)
            if hours.closes_at > context.now:
                state = SessionState.PLANNED
                return [TradingSession(market=market, day=day, state=state, special=False, **asdict(hours))]
    return []


def _open(tx: Transaction, session: TradingSession) -> None:
    session.state = SessionState.OPEN
    session.rulebook_id = tx.reference.in_force(session.market, session.day).id
    if not session.special:
        tx.add(session)
    tx.forget(Status)
    tx.emit(SessionOpened(session.market, session.id))
