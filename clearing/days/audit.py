"""Checks each close against the transfers and the journal entry that it vouches for."""

from collections.abc import Iterator

from sqlmodel import col, select

from clearing.days.queries import stored_turnover
from clearing.days.standing import turnover
from clearing.days.tables import ClosedDay
from core.reference.context import Context
from core.store.tables import JournalEntry


def audit_days(context: Context) -> Iterator[str]:
    after_id = 0
    for row in context.session.exec(select(ClosedDay).order_by(col(ClosedDay.id))).all():
        if stored_turnover(context, row) != turnover(context, after_id, row.last_transfer_id):
            yield f"closed_day: the turnover of {row.day} differs from its transfers"
        hashed = select(JournalEntry.hash).where(JournalEntry.id == row.journal_seq)
        if context.session.exec(hashed).first() != row.journal_hash:
            yield f"closed_day: the journal is not as it was at the close of {row.day}"
        after_id = row.last_transfer_id
