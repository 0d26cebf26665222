"""The dates of auctions, as the entries of a calendar. A purchase's lots share theirs."""

from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import ColumnElement
from sqlmodel import col, select

from auctions.procurement.procedure import IS_LIVE, Procedure, procedure_of
from auctions.procurement.states import RUNNING
from auctions.procurement.tables import Application, Auction, TermsRevision, TimetableRevision
from auctions.tenders.tables import Purchase
from core.base.access import USERS
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import own_rows
from core.reference.members.tables import Account

MOST_AUCTIONS = 2000


class CalendarEntry(NamedTuple):
    key: str
    """With the subject, it stays the same when the date moves."""
    subject: str
    title: str
    what: Text
    starts_at: datetime
    ends_at: datetime
    revision: int


def own_deadlines(context: Context) -> list[CalendarEntry]:
    """Of the auctions under way that the reader's side has started or takes part in."""
    context.actor.require(USERS)
    own = select(Account.id).where(own_rows(context.actor, Account.member_id, Account.client_id))
    applied = select(Application.auction_id).where(col(Application.account_id).in_(own), IS_LIVE)
    return _entries(context, col(Auction.account_id).in_(own) | col(Auction.id).in_(applied))


def deadlines_of(context: Context, auction_id: int) -> list[CalendarEntry]:
    """Public. For a lot, those of its whole purchase."""
    auction = procedure_of(context, auction_id).auction
    whole = col(Auction.purchase_id) == auction.purchase_id
    return _entries(context, whole if auction.purchase_id else col(Auction.id) == auction_id)


def _entries(context: Context, wanted: ColumnElement[bool]) -> list[CalendarEntry]:
    query = select(Auction).where(wanted, col(Auction.state).in_(RUNNING)).order_by(col(Auction.id))
    auctions = context.session.exec(query.limit(MOST_AUCTIONS)).all()
    context.get_all(TermsRevision, [one.terms_id for one in auctions])
    context.get_all(TimetableRevision, [one.timetable_id or 0 for one in auctions])

    def whole(auction: Auction) -> tuple[int, int]:
        return (auction.purchase_id, 0) if auction.purchase_id else (0, auction.id)

    groups = groupby(sorted(auctions, key=whole), whole)
    found = (entry for _key, lots in groups for entry in _of_lots([Procedure(context, one) for one in lots]))
    return sorted(found, key=lambda entry: entry.starts_at)


def _of_lots(lots: list[Procedure]) -> Iterator[CalendarEntry]:
    first, times = lots[0], [one.timetable for one in lots]
    purchase = first.context.get(Purchase, first.auction.purchase_id) if first.auction.purchase_id else None
    subject, title = (purchase.subject, purchase.title) if purchase else (first.subject, first.terms.lot)
    revision = max(one.auction.timetable_id or 0 for one in lots)

    def entry(key: str, what: Text, starts_at: datetime, ends_at: datetime | None = None) -> CalendarEntry:
        return CalendarEntry(key, subject, title, what, starts_at, ends_at or starts_at, revision)

    yield entry("applications", _("Applications close"), min(one.list_due_at for one in times))
    if any(one.terms.deposit_minor for one in lots):
        yield entry("deposits", _("Deposits are due"), min(one.deposits_due_at for one in times))
    yield entry(
        "bidding", _("Bidding"), min(one.opens_at for one in times), max(one.closes_at for one in times)
    )
    if first.is_initiators:
        starts_at, ends_at = (
            max(one.review_ends_at for one in times),
            min(one.acceptance_ends_at for one in times),
        )
        yield entry("acceptance", _("Accept the winning bid"), min(starts_at, ends_at), ends_at)
