"""What the operator decides: announcing, refusing, postponing and cancelling."""

from dataclasses import replace
from datetime import date, time, timedelta

from auctions.procurement import timetable
from auctions.procurement.moves import Moved, check_move, make_move, set_timetable, tell_all
from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.states import CANCELLATION_GROUNDS, ENDING_NAMES, Ending, Move, State
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.rulebooks.schema import LONGEST_BIDDING_MINUTES
from core.store.command import Command


class AnnounceAuction(Command[Moved]):
    """Accepts a request and publishes it (PRO-2). By default for its own date, at the rulebook's hours."""

    caption = _("Announce the auction")
    roles = (Role.OPERATOR,)

    auction_id: int
    day: date | None = None
    opens: time | None = None
    bidding_minutes: int | None = None

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_alone()
        return announce(tx, procedure, self.day, self.opens, self.bidding_minutes)


def announce(
    tx: Transaction, procedure: Procedure, day: date | None, opens: time | None, bidding_minutes: int | None
) -> Moved:
    check_move(procedure, Move.ANNOUNCE, "PRO-2")
    rules, auction = procedure.rules, procedure.auction
    minutes = rules.bidding_minutes if bidding_minutes is None else bidding_minutes
    auction.bidding_minutes = inputs.within(minutes, "bidding_minutes", 1, LONGEST_BIDDING_MINUTES)
    auction.published_at = tx.now
    schedule(tx, procedure, day or procedure.terms.day, opens or rules.opens_at)
    text = _("The auction is announced. Bidding opens on {moment}.", moment=procedure.timetable.opens_at)
    tell_all(tx, procedure, text)
    return make_move(tx, procedure, Move.ANNOUNCE)


class RefuseRequest(Command[Moved]):
    caption = _("Refuse the request")
    roles = (Role.OPERATOR,)

    auction_id: int
    reason: str

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        procedure.require_alone()
        return refuse(tx, procedure, self.reason)


def refuse(tx: Transaction, procedure: Procedure, reason: str) -> Moved:
    check_move(procedure, Move.REFUSE, "PRO-2")
    reason = inputs.paragraph(reason, "reason")
    tell_all(tx, procedure, _("The exchange has refused the request: {reason}", reason=reason))
    return make_move(tx, procedure, Move.REFUSE, reason)


class PostponeAuction(Command[Moved]):
    """To a later date; the deadlines move with it (PRO-3). It also ends an interruption."""

    caption = _("Postpone the auction")
    roles = (Role.OPERATOR,)

    auction_id: int
    day: date
    reason: str
    opens: time | None = None

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        if not procedure.is_interrupted:
            procedure.require_alone()
        return postpone(tx, procedure, self.day, self.opens, self.reason)


def postpone(tx: Transaction, procedure: Procedure, day: date, opens: time | None, reason: str) -> Moved:
    check_move(procedure, Move.POSTPONE, "PRO-3")
    if procedure.bids():
        # Only after a resumption. A new date would reopen deposits to those who have seen the prices.
        text = _("Bids have been placed, so the auction can no longer be postponed.")
        raise conflict("bidding_begun", text, rule="PRO-3")
    reason = inputs.paragraph(reason, "reason")
    opens = opens or procedure.timetable.opens_at.astimezone(tx.calendar.zone).time()
    schedule(tx, procedure, day, opens)
    text = _("The auction is postponed. Bidding opens on {moment}.", moment=procedure.timetable.opens_at)
    tell_all(tx, procedure, text)
    return make_move(tx, procedure, Move.POSTPONE, reason)


class CancelAuction(Command[Moved]):
    """The ground and the reason are published (PRO-14)."""

    caption = _("Cancel the auction")
    roles = (Role.OPERATOR,)

    auction_id: int
    ground: Ending
    reason: str

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        check_move(procedure, Move.CANCEL, "PRO-14")
        if self.ground not in CANCELLATION_GROUNDS:
            raise Refusal(
                "bad_ground", _("This is not a ground for cancelling."), rule="PRO-14", field="ground"
            )
        reason = inputs.paragraph(self.reason, "reason")
        procedure.auction.ending = self.ground
        tell_all(tx, procedure, _("The auction is cancelled. {reason}.", reason=ENDING_NAMES[self.ground]))
        return make_move(tx, procedure, Move.CANCEL, reason)


def earliest_new_day(procedure: Procedure) -> date:
    """The first date that the operator can give an auction today."""
    calendar, today = procedure.context.calendar, procedure.context.today
    if procedure.state is State.FILED:
        return timetable.earliest_day(calendar, procedure.rules, today)
    later = calendar.add_working_days(max(calendar.day_of(procedure.timetable.opens_at), today), 1)
    if procedure.state is State.ANNOUNCED:
        # After an outage the list's day may be gone too. A whole working day is left to file it.
        return max(later, calendar.add_working_days(today, procedure.rules.list_working_days + 1))
    return later


def schedule(tx: Transaction, procedure: Procedure, day: date, opens: time) -> None:
    if opens.tzinfo is not None:
        raise Refusal("zoned_time", _("Give the exchange's local time, without an offset."), field="opens")
    timetable.check_day(tx.calendar, day, earliest_new_day(procedure))
    bidding = timedelta(minutes=procedure.auction.bidding_minutes)
    day = inputs.coming_day(day, "day", tx.today)
    times, waits = (
        timetable.plan(tx.calendar, procedure.rules, day, opens, bidding),
        procedure.auction.waits_minutes,
    )
    set_timetable(
        tx, procedure, replace(times, acceptance_ends_at=times.acceptance_ends_at + timedelta(minutes=waits))
    )
