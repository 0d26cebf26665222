"""Whether a market or an instrument trades at this moment."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from msgspec import Struct
from sqlalchemy import func
from sqlmodel import Session, col, select

from core.base.ids import present
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.reference.sessions.hours import Hours, Phase
from core.reference.sessions.tables import Halt, SessionState, TradingSession


class StatusChanged(Struct):
    """An event: a session has opened, paused, gone on or closed, or a halt has begun or ended."""

    market: str


@dataclass(frozen=True, slots=True)
class OpenSession:
    id: int
    day: date
    hours: Hours
    rulebook_id: int


@dataclass(frozen=True)
class Status:
    """The writer keeps one in memory. A query loads its own."""

    sessions: dict[str, OpenSession]
    halts: dict[tuple[str, int | None], Text]
    """The reason of each halt in force, by market and instrument."""

    @classmethod
    def load(cls, session: Session) -> Self:
        sessions = session.exec(select(TradingSession).where(TradingSession.state == SessionState.OPEN))
        latest = select(func.max(Halt.id)).group_by(Halt.market, col(Halt.instrument_id))
        halts = session.exec(
            select(Halt).where(col(Halt.id).in_(latest), Halt.halted).order_by(col(Halt.id))
        ).all()
        return cls(
            {
                one.market: OpenSession(one.id, one.day, one.hours, present(one.rulebook_id))
                for one in sessions
            },
            {(halt.market, halt.instrument_id): halt.reason for halt in halts},
        )

    def halt_reason(self, market: str, instrument_id: int | None) -> Text | None:
        return self.halts.get((market, None)) or self.halts.get((market, instrument_id))

    def phase(self, market: str, instrument_id: int | None, now: datetime) -> Phase:
        session = self.sessions.get(market)
        phase = Phase.CLOSED if session is None else session.hours.phase(now)
        if self.halts and phase is not Phase.CLOSED and self.halt_reason(market, instrument_id):
            return Phase.HALTED
        return phase

    def require_trading(self, market: str, instrument_id: int | None, now: datetime) -> OpenSession:
        phase = self.phase(market, instrument_id, now)
        if phase is Phase.OPEN:
            return self.sessions[market]
        if phase is Phase.CLOSED:
            raise market_closed()
        if reason := self.halt_reason(market, instrument_id):
            raise conflict("halted", _("Trading is halted. {reason}", reason=reason), rule="BOOK-9")
        text = _(
            "The session has a break until {moment}.", moment=self.sessions[market].hours.next_change(now)
        )
        raise conflict("market_on_break", text, rule="BOOK-10")


def market_closed() -> Refusal:
    return conflict("market_closed", _("The market is closed."), rule="BOOK-9")
