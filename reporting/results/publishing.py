"""A day is published when it closes. Whatever changes it later gives a new version beside the old."""

from datetime import date

import msgspec
from msgspec import Struct
from sqlalchemy import func
from sqlmodel import col, select

from auctions.repo.lifecycle import RepoDefaulted
from clearing.days.closing import DayClosed
from clearing.deals import DealRegistered
from clearing.failures import DealFailure, Failure
from clearing.performance.moves import PerformanceEnded
from clearing.performance.tables import State
from clearing.securities.failures import DealFailed
from clearing.tables import Deal, Regime
from core.base.access import Role
from core.base.subjects import Subject
from core.reference.context import Context, Transaction
from core.reference.sessions.schedule import SessionClosing
from core.reference.sessions.tables import TradingSession
from core.store.command import Command
from core.store.deadlines import set_deadline
from core.store.journal import last_entry
from reporting.results.figures import Figures, figures_of
from reporting.results.tables import Publication


class ResultsPublished(Struct):
    publication_id: int


class DealsChanged(Struct):
    """An event: a day that was over has gained a deal or lost one."""

    day: date


class DealAnnulled(Struct):
    deal_id: int


class FailureRecorded(Struct):
    deal_id: int
    fate: DealFailure


class CorrectResults(Command[None]):
    stored_name = "CorrectResults"
    roles = (Role.SYSTEM,)
    yields = True

    day: date

    def run(self, tx: Transaction) -> None:
        if _publish(tx, self.day):
            tx.emit(DealsChanged(self.day))


def publish_day(tx: Transaction, event: DayClosed) -> None:
    _publish(tx, event.day)


def review_for_late_deal(tx: Transaction, event: DealRegistered) -> None:
    """Such as a voice deal that is entered days later, or an auction that ends after the close."""
    if event.regime is not Regime.BOOK:
        _review(tx, event.day)


def review_for_session(tx: Transaction, event: SessionClosing) -> None:
    day = tx.get(TradingSession, event.session_id).day
    if latest_publication(tx, day):
        _review(tx, day)


def mark_unperformed(tx: Transaction, event: PerformanceEnded) -> None:
    if event.state is State.PERFORMED:
        return
    undone = DealFailure.UNDONE_IN_PART if event.delivered_units else DealFailure.ANNULLED
    _fail(
        tx,
        event.deal_id,
        undone if event.state is State.UNDONE else DealFailure.DEFAULTED,
        event.delivered_units,
    )


def mark_failed(tx: Transaction, event: DealFailed) -> None:
    _fail(
        tx,
        event.deal_id,
        DealFailure.ANNULLED if event.whole else DealFailure.UNDONE_IN_PART,
        event.standing_units,
    )


def mark_defaulted(tx: Transaction, event: RepoDefaulted) -> None:
    _fail(tx, event.deal_id, DealFailure.DEFAULTED)


def _fail(tx: Transaction, deal_id: int, fate: DealFailure, standing_units: int = 0) -> None:
    day = tx.get(Deal, deal_id).day
    standing = standing_units if fate is DealFailure.UNDONE_IN_PART and standing_units else None
    tx.add(Failure(deal_id=deal_id, deal_day=day, at=tx.now, fate=fate, standing_units=standing))
    tx.emit(FailureRecorded(deal_id, fate))
    if fate is DealFailure.ANNULLED:
        tx.emit(DealAnnulled(deal_id))
    if fate is DealFailure.ANNULLED or standing:
        _review(tx, day)


def latest_publication(context: Context, day: date) -> Publication | None:
    query = select(Publication).where(Publication.day == day).order_by(col(Publication.version).desc())
    return context.session.exec(query.limit(1)).first()


def last_ids(context: Context) -> tuple[int, int]:
    """Of deals and of failures. Both only grow, so the two numbers fix what was known at a moment."""
    deal, failure = (context.session.exec(select(func.max(t.id))).one() or 0 for t in (Deal, Failure))
    return deal, failure


def _review(tx: Transaction, day: date) -> None:
    """In a command of its own, which sees this one's rows."""
    reviewed: set[date] = tx.session.info.setdefault("reviewed", set())
    if day in reviewed:
        return
    reviewed.add(day)
    if day < tx.today or latest_publication(tx, day):
        set_deadline(tx, Subject.RESULTS.of(day), tx.now, CorrectResults(day))


def _publish(tx: Transaction, day: date) -> bool:
    """False if the latest version still holds."""
    figures, before = figures_of(tx, day), latest_publication(tx, day)
    if before is not None and figures.says_the_same(msgspec.json.decode(before.figures, type=Figures)):
        return False
    (journal_seq, journal_hash), (last_deal_id, last_failure_id) = last_entry(tx.session), last_ids(tx)
    publication = Publication(
        day=day,
        version=before.version + 1 if before else 1,
        published_at=tx.now,
        journal_seq=journal_seq,
        journal_hash=journal_hash,
        last_deal_id=last_deal_id,
        last_failure_id=last_failure_id,
        deals=figures.deal_count,
        figures=msgspec.json.encode(figures).decode(),
        has_index=figures.index is not None or None,
    )
    tx.emit(ResultsPublished(tx.add(publication).id))
    return True
