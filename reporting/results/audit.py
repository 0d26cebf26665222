"""Checks each publication against the deals and the journal entry that it vouches for."""

from collections.abc import Iterator

from sqlmodel import col, select

from clearing.failures import Failure, annulled_deals, undone_where
from clearing.tables import Deal
from core.base.money import MONEY
from core.reference.context import Context
from core.store.tables import JournalEntry
from reporting.results.queries import day_results
from reporting.results.tables import Publication


def audit_results(context: Context) -> Iterator[str]:
    for row in context.session.exec(select(Publication).order_by(col(Publication.id))).all():
        hashed = select(JournalEntry.hash).where(JournalEntry.id == row.journal_seq)
        if context.session.exec(hashed).first() != row.journal_hash:
            yield f"publication: the journal is not as it was when {row.day} was published"
        annulled = annulled_deals().where(Failure.id <= row.last_failure_id)
        counted = (Deal.day == row.day, Deal.id <= row.last_deal_id, col(Deal.id).not_in(annulled))
        totals = context.session.exec(select(Deal.total_minor).where(*counted)).all()
        undone = undone_where(context, Failure.deal_day == row.day, Failure.id <= row.last_failure_id)
        minor = sum(totals) - sum(one.minor for one in undone.values() if not one.is_whole)
        published = day_results(context, row.day, row.version)
        if (published.deal_count, published.turnover) != (len(totals), MONEY.decimal(minor)):
            yield f"publication: version {row.version} of {row.day} differs from its deals"
