"""Logging a failure, halting for it, telling everybody, and making up for the time."""

from collections.abc import Callable
from datetime import timedelta
from enum import StrEnum

from sqlmodel import select

from arbitration.incidents.queries import deals_hit, next_deals_hit
from clearing.deals import Side
from clearing.performance.changes import Change, postponement
from clearing.performance.loaded import LoadedPerformance
from clearing.performance.moves import change_terms, go_on
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.incidents import Incident
from core.reference.instruments.listing import instrument_by_code
from core.reference.instruments.tables import Instrument
from core.reference.members.admissions import open_markets
from core.reference.members.notices import notify, users_in
from core.reference.outages import TOLERATED, Outage
from core.reference.sessions.decisions import EndSession
from core.reference.sessions.halts import halted_by_whom, record_halt
from core.reference.sessions.schedule import sessions_in
from core.reference.sessions.tables import SessionState, TradingSession
from core.store.command import Command, Created
from core.store.steps import WorkStep, add_step, has_steps

MOST_DAYS_GIVEN = 30
DEALS_IN_A_STEP = 4
_LONGEST_UNLOGGED = timedelta(days=7)


class Reach(StrEnum):
    NOTHING = "nothing"
    INSTRUMENT = "instrument"
    MARKET = "market"
    EVERYTHING = "everything"


class DeclareIncident(Command[Created]):
    """A failed server or terminal has the rulebook's shorter cap on its halt."""

    caption = _("Declare a failure")
    roles = (Role.OPERATOR,)

    description: str
    halt: Reach = Reach.NOTHING
    market: str | None = None
    instrument: str | None = None
    minutes_ago: int = 0
    of_equipment: bool = False

    def run(self, tx: Transaction) -> Created:
        text = _(
            "A technical failure: {description}", description=inputs.line(self.description, "description")
        )
        ago = timedelta(
            minutes=inputs.within(
                self.minutes_ago, "minutes_ago", 0, _LONGEST_UNLOGGED // timedelta(minutes=1)
            )
        )
        markets, instrument = self._scope(tx)
        # What is halted already is not this incident's to resume.
        markets = [market for market in markets if halted_by_whom(tx, market, instrument) is None]
        row = tx.add(
            Incident(
                began_at=tx.now - ago,
                logged_at=tx.now,
                user_id=tx.user_id,
                description=text,
                halted=" ".join(markets),
                instrument_id=instrument.id if instrument else None,
            )
        )
        for market in markets:
            record_halt(
                tx, market, instrument, True, text, tx.user_id, is_short=self.of_equipment, is_told=True
            )
        _tell_all(tx, row, _("Trading is halted. {reason}", reason=text) if markets else text)
        return Created(row.id)

    def _scope(self, tx: Transaction) -> tuple[list[str], Instrument | None]:
        if self.halt is Reach.INSTRUMENT:
            instrument = instrument_by_code(tx, self.instrument or "", "instrument")
            return [instrument.market], instrument
        if self.halt is Reach.MARKET:
            return [tx.reference.in_force(self.market or "", tx.today).market], None
        return open_markets(tx) if self.halt is Reach.EVERYTHING else [], None


class ResolveIncident(Command[None]):
    """What it halted resumes, or with `end_day` closes until the next session. A regulator's halt stays."""

    caption = _("Record the end of the failure")
    roles = (Role.OPERATOR,)
    in_steps = True

    incident_id: int
    resolution: str
    end_day: bool = False

    def run(self, tx: Transaction) -> None:
        row = tx.get(Incident, self.incident_id)
        if row.ended_at is not None:
            raise conflict("already_ended", _("This failure has ended."), rule="ARB-8")
        if self.end_day and (row.instrument_id or not row.halted):
            raise Refusal(
                "nothing_to_end",
                _("Only a market that this failure has halted can end its day here."),
                rule="ARB-8",
                field="end_day",
            )
        row.ended_at, row.resolution = tx.now, inputs.line(self.resolution, "resolution")
        text = _("The failure is over: {resolution}", resolution=row.resolution)
        instrument = tx.get(Instrument, row.instrument_id) if row.instrument_id else None
        for market in row.halted.split():
            for session in sessions_in(tx, market, SessionState.OPEN) if self.end_day else ():
                # Past its hour, it is in the steps of its close already.
                if tx.now < session.closes_at:
                    EndSession(session.id, row.resolution).run(tx)
            if halted_by_whom(tx, market, instrument) is Role.OPERATOR:
                record_halt(tx, market, instrument, False, text, tx.user_id, is_told=True)
        _tell_all(tx, row, text)


class GiveTimeBack(Command[int]):
    """To each deal whose due date the failure hit; with no days, their dates stand. Returns their number."""

    caption = _("Give the lost time back")
    roles = (Role.OPERATOR,)
    in_steps = True

    incident_id: int
    working_days: int

    def preparation(self) -> Callable[[Context], object]:
        return self._count_deals

    def _count_deals(self, context: Context) -> int:
        row = context.get(Incident, self.incident_id)
        return len(deals_hit(context, row)) if self.working_days and row.days_given is None else 0

    def run(self, tx: Transaction) -> int:
        row = tx.get(Incident, self.incident_id)
        if row.ended_at is None or row.days_given is not None or has_steps(tx, Subject.INCIDENT.of(row.id)):
            raise conflict(
                "wrong_stage", _("Time is given back once, after the failure has ended."), rule="ARB-8"
            )
        days = inputs.within(self.working_days, "working_days", 0, MOST_DAYS_GIVEN)
        count = tx.prepared if isinstance(tx.prepared, int) else self._count_deals(tx)
        PostponeNextDeals(row.id, days, 0).run(tx)
        return count


class PostponeNextDeals(WorkStep):
    """The failure stays undecided until the last step, so that nobody defaults meanwhile."""

    stored_name = "PostponeNextDeals"

    incident_id: int
    working_days: int
    after_deal_id: int

    def run(self, tx: Transaction) -> None:
        row, days = tx.get(Incident, self.incident_id), self.working_days
        cases, last_id = next_deals_hit(tx, row, self.after_deal_id, DEALS_IN_A_STEP) if days else ([], None)
        if last_id is None:
            row.days_given = days
        else:
            add_step(tx, Subject.INCIDENT.of(row.id), PostponeNextDeals(row.id, days, last_id))
        for case in cases:
            step = change_terms(tx, case, _later(tx, case, days), note=number_of(Subject.INCIDENT.of(row.id)))
            go_on(tx, case, step, _("The terms of performance have changed."))


def _later(tx: Transaction, case: LoadedPerformance, days: int) -> Change:
    """The days count from today, or the operator's own delay would use them up."""
    least = tx.calendar.add_working_days(tx.today, days)
    return postponement(case, {side: least for side in Side if case.progress.left(side)})


def log_outage(tx: Transaction, outage: Outage) -> None:
    """All are told only of one that cost a session some time."""
    text = _("The service was not running.")
    row = tx.add(
        Incident(
            began_at=outage.began_at,
            logged_at=tx.now,
            user_id=None,
            description=text,
            ended_at=outage.ended_at,
        )
    )
    sessions = tx.session.exec(select(TradingSession).where(TradingSession.state == SessionState.OPEN))
    if any(outage.taken_from(one.opens_at, one.closes_at) > TOLERATED for one in sessions):
        _tell_all(
            tx,
            row,
            _("The service was down from {began} to {ended}.", began=outage.began_at, ended=outage.ended_at),
        )


def _tell_all(tx: Transaction, row: Incident, text: Text) -> None:
    people = [
        user
        for role in (Role.TRADER, Role.MEMBER_ADMIN, Role.OPERATOR, Role.REGULATOR)
        for user in users_in(tx, role)
    ]
    notify(tx, people, Subject.INCIDENT.of(row.id), tx.reference.profile.name, text)
