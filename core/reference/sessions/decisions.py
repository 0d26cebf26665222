"""The operator's hand on the schedule: special sessions, and ending one early."""

from datetime import date, time

from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, users_in
from core.reference.rulebooks.section import no_such_regime
from core.reference.sessions.hours import Hours, regular_hours
from core.reference.sessions.schedule import advance_market, sessions_in
from core.reference.sessions.tables import SessionState, TradingSession
from core.reference.working_days import is_short_notice
from core.store.command import Command, Created


class AnnounceSession(Command[Created]):
    """A special session, on any day, at hours that no other session has (BOOK-10)."""

    caption = _("Announce a special session")
    roles = (Role.OPERATOR,)

    day: date
    opens: time
    closes: time
    reason: str
    market: str = "commodities"

    def run(self, tx: Transaction) -> Created:
        hours, reason = self._hours(tx), inputs.line(self.reason, "reason")
        rules = tx.reference.in_force(self.market, self.day).rules.session
        if rules is None:
            raise no_such_regime()
        # A market without instruments has not started yet, and today's regular session may be due.
        advance_market(tx, self.market)
        taken = [one.hours for one in sessions_in(tx, self.market, SessionState.OPEN, SessionState.PLANNED)]
        if (
            tx.calendar.is_working(self.day)
            and (regular := regular_hours(tx.calendar, rules, self.day)).opens_at > tx.now
        ):
            taken.append(regular)
        if any(map(hours.overlaps, taken)):
            raise conflict(
                "sessions_overlap", _("Another session has these hours."), rule="BOOK-10", field="opens"
            )
        session = TradingSession(
            market=self.market,
            day=self.day,
            state=SessionState.PLANNED,
            special=True,
            opens_at=hours.opens_at,
            closes_at=hours.closes_at,
            note=reason,
            is_short_notice=is_short_notice(tx, self.day),
        )
        _tell_traders(tx, tx.add(session), _("A special session opens on {moment}.", moment=hours.opens_at))
        advance_market(tx, self.market)
        return Created(session.id)

    def _hours(self, tx: Transaction) -> Hours:
        day = inputs.coming_day(self.day, "day", tx.today)
        if self.opens.tzinfo or self.closes.tzinfo:
            raise Refusal(
                "zoned_time", _("Give the exchange's local time, without an offset."), field="opens"
            )
        hours = Hours(max(tx.calendar.moment(day, self.opens), tx.now), tx.calendar.moment(day, self.closes))
        if hours.closes_at <= hours.opens_at:
            text = _("A session must close after it opens, and after the present moment.")
            raise Refusal("bad_hours", text, rule="BOOK-10", field="closes")
        return hours


class EndSession(Command[None]):
    """Closes an open session now, with all that a close brings, or cancels one that is announced."""

    caption = _("End the session")
    roles = (Role.OPERATOR,)
    in_steps = True

    session_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        session = tx.get(TradingSession, self.session_id)
        if session.state is SessionState.OPEN and tx.now < session.closes_at:
            session.closes_at, text = tx.now, _("The session has ended early.")
        elif session.state is SessionState.PLANNED:
            session.state = SessionState.CANCELLED
            text = _("The special session of {moment} is cancelled.", moment=session.opens_at)
        else:
            raise conflict("session_over", _("This session is over."), rule="BOOK-10")
        session.note = inputs.line(self.reason, "reason")
        _tell_traders(tx, session, text)
        advance_market(tx, session.market)


def _tell_traders(tx: Transaction, session: TradingSession, text: Text) -> None:
    notify(tx, users_in(tx, Role.TRADER), Subject.SESSION.of(session.id), session.note, text)
