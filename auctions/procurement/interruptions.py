"""Nobody loses an auction through the exchange's outage (GEN-3, ARB-8).

An auction that lost time stands still until the operator gives the time back or cancels it.
"""

from datetime import datetime, timedelta

from sqlmodel import col, select

from auctions.procurement import timetable
from auctions.procurement.moves import Moved, check_move, make_move, set_timetable, tell_all, tell_operators
from auctions.procurement.procedure import MARKET, Procedure, procedure_of
from auctions.procurement.states import RUNNING, Move, State
from auctions.procurement.tables import Auction, TimetableRevision
from core.base import inputs
from core.base.access import Role
from core.base.ids import NO_ID
from core.base.refusal import conflict
from core.base.text import _
from core.reference.context import Transaction
from core.reference.outages import HaltLasts, Outage
from core.store.command import Command

LONGEST_WAIT_MINUTES = 7 * 24 * 60


def interrupt_halted_auctions(tx: Transaction, event: HaltLasts) -> None:
    if event.market == MARKET:
        interrupt_auctions(tx, event.so_far, only_trading=True)


def interrupt_auctions(tx: Transaction, outage: Outage, *, only_trading: bool = False) -> None:
    """A halt stops bids and acceptance, and not applications or deposits."""
    running = select(Auction).where(col(Auction.state).in_(RUNNING), col(Auction.interrupted_at).is_(None))
    auctions = tx.session.exec(running.order_by(col(Auction.id))).all()
    tx.get_all(TimetableRevision, [auction.timetable_id or NO_ID for auction in auctions])
    for auction in auctions:
        procedure = Procedure(tx, auction)
        if _has_lost_trading(procedure, outage) or (
            not only_trading and _has_lost_a_last_day(procedure, outage)
        ):
            auction.interrupted_at = outage.began_at
            text = _("The auction lost time to an outage or a halt, and waits for the operator.")
            tell_all(tx, procedure, text)
            tell_operators(tx, procedure, text)
            make_move(tx, procedure, Move.INTERRUPT)


def _has_lost_trading(procedure: Procedure, outage: Outage) -> bool:
    times, tolerated = procedure.timetable, timedelta(seconds=procedure.rules.tolerated_outage_seconds)
    windows = ((times.opens_at, times.closes_at), (times.review_ends_at, times.acceptance_ends_at))
    return any(outage.cuts_short(*window, tolerated) for window in windows)


def _has_lost_a_last_day(procedure: Procedure, outage: Outage) -> bool:
    """A window of days bears any loss, as long as more than that is left afterwards."""

    def is_cut_short(due_at: datetime) -> bool:
        return outage.cuts_short(outage.began_at, due_at, timedelta.max)

    if procedure.state is State.ANNOUNCED and is_cut_short(procedure.timetable.list_due_at):
        return True
    return is_cut_short(procedure.timetable.deposits_due_at) and any(
        map(procedure.owes_deposit, procedure.live_applications())
    )


def can_resume(procedure: Procedure) -> bool:
    """An outage that began before the auction's date is made good by a new date instead."""
    stopped_at = procedure.auction.interrupted_at
    return stopped_at is not None and stopped_at >= procedure.timetable.deposits_due_at


class ResumeAuction(Command[Moved]):
    """Gives the lost time back, starting in `after_minutes`, so that participants can return."""

    caption = _("Give the lost time back")
    roles = (Role.OPERATOR,)

    auction_id: int
    after_minutes: int = 15

    def run(self, tx: Transaction) -> Moved:
        procedure = procedure_of(tx, self.auction_id)
        stopped_at = procedure.auction.interrupted_at
        if stopped_at is None:
            raise conflict("not_interrupted", _("This auction has lost no time."), rule="ARB-8")
        if not can_resume(procedure):
            text = _("The outage began before the auction's date. Postpone the auction instead.")
            raise conflict("postpone_instead", text, rule="ARB-8")
        check_move(procedure, Move.RESUME, "ARB-8")
        wait = timedelta(minutes=inputs.within(self.after_minutes, "after_minutes", 0, LONGEST_WAIT_MINUTES))
        set_timetable(tx, procedure, timetable.resumed(procedure.timetable, stopped_at, tx.now + wait))
        tell_all(
            tx, procedure, _("The auction goes on from {moment}, with the lost time.", moment=tx.now + wait)
        )
        return make_move(tx, procedure, Move.RESUME)
