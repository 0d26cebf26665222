"""Telling of new lots. Saved searches grow with the members, so they are tried outside the writer."""

from collections.abc import Sequence
from datetime import time, timedelta
from typing import NamedTuple

from msgspec import Struct
from sqlmodel import col, func, select, update

from auctions.procurement.procedure import Procedure
from auctions.procurement.queries.listing import AuctionSummary, summaries_of
from auctions.procurement.tables import Auction
from auctions.search.matching import conditions_of
from auctions.search.saved import IS_KEPT
from auctions.search.tables import LotCriteria, LotText, Mailing, SavedSearch, SearchAlert
from core.base.access import Role
from core.base.subjects import Subject
from core.base.text import _, n_
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify
from core.reference.members.tables import Account, User
from core.store.command import Command
from core.store.deadlines import next_due, set_deadline
from core.store.outbox import Job, Lane, enqueue, finish_job
from core.store.paging import PageQuery

GATHERING = timedelta(seconds=10)
"""Lots that are announced so close together, as a purchase's are, make one notice."""
DIGEST_AT = time(8)
MOST_NAMED = 20
SEARCHES_IN_A_COMMAND = 20
_MATCHING = "saved-searches"


class MatchSearches(Job):
    """The lots whose numbers are from `first` to `last`."""

    stored_name = "MatchSearches"
    lane = Lane.SEARCHES

    first: int
    last: int


class MailAlerts(Job):
    stored_name = "MailAlerts"
    lane = Lane.MAIL

    search_id: int


def await_matching(tx: Transaction, number: int) -> None:
    has_searches = tx.session.exec(select(SavedSearch.id).where(IS_KEPT).limit(1)).first() is not None
    if has_searches and next_due(tx, _MATCHING) is None:
        set_deadline(tx, _MATCHING, tx.now + GATHERING, QueueMatching(number))


class QueueMatching(Command[None]):
    stored_name = "QueueMatching"
    roles = (Role.SYSTEM,)
    yields = True

    first: int

    def run(self, tx: Transaction) -> None:
        last = tx.session.exec(select(func.max(LotText.number))).one() or self.first
        enqueue(tx, MatchSearches(self.first, last))


class Match(Struct):
    search: int
    lots: int
    auction_ids: list[int]


def find_matches(context: Context, job: MatchSearches, after_search: int) -> tuple[list[Match], int | None]:
    """For the next few searches, with the id to go on after unless they were the last."""
    context.actor.require({Role.SYSTEM})
    query = select(SavedSearch, User).join(User).where(IS_KEPT, SavedSearch.id > after_search)
    searches = context.session.exec(query.order_by(col(SavedSearch.id)).limit(SEARCHES_IN_A_COMMAND)).all()
    matches = []
    for search, user in searches:
        numbers = col(LotText.number).between(max(job.first, search.after_number + 1), job.last)
        # The initiator's broker can bring nobody to the auction (PRO-6).
        new = (
            select(Auction.id)
            .join(LotText)
            .join(Account)
            .where(numbers, Account.member_id != _member_of(context, user))
        )
        found = context.session.exec(
            new.where(*conditions_of(context, search.criteria or LotCriteria())).order_by(col(Auction.id))
        ).all()
        if found and user.actor().has_access(context.today):
            matches.append(Match(search.id, len(found), list(found[:MOST_NAMED])))
    return matches, searches[-1][0].id if len(searches) == SEARCHES_IN_A_COMMAND else None


def _member_of(context: Context, user: User) -> int | None:
    of_client = select(Account.member_id).where(Account.client_id == user.client_id)
    return user.member_id or context.session.exec(of_client).one()


class RecordMatches(Command[None]):
    """A job that is tried again tells nobody twice."""

    stored_name = "RecordMatches"
    roles = (Role.SYSTEM,)
    confidential = True

    up_to: int
    matches: Sequence[Match]

    def run(self, tx: Transaction) -> None:
        for match in self.matches:
            same = select(SearchAlert.id).where(
                SearchAlert.search_id == match.search, SearchAlert.up_to == self.up_to
            )
            search = tx.get(SavedSearch, match.search)
            if search.removed_at is None and tx.session.exec(same).first() is None:
                self._tell(tx, search, match)

    def _tell(self, tx: Transaction, search: SavedSearch, match: Match) -> None:
        is_mailed, ids = wants_mail(search), " ".join(map(str, match.auction_ids))
        tx.append(
            SearchAlert,
            search_id=search.id,
            up_to=self.up_to,
            lots=match.lots,
            auction_ids=ids,
            awaits_mail=is_mailed,
        )
        first, readers = Procedure(tx, tx.get(Auction, match.auction_ids[0])), [search.user_id]
        if search.account_id and (client_id := tx.get(Account, search.account_id).client_id):
            present = col(User.revoked_at).is_(None)
            readers += tx.session.exec(select(User.id).where(User.client_id == client_id, present))
        if match.lots == 1:
            text = _("A new lot matches the search “{name}”.", name=search.name)
            notify(tx, readers, first.subject, first.terms.lot, text)
        else:
            text = n_(
                "{count} new lot matches this search, such as “{lot}”.",
                "{count} new lots match this search, such as “{lot}”.",
                count=match.lots,
                lot=first.terms.lot,
            )
            notify(tx, readers, Subject.SEARCH.of(search.id), search.name, text)
        if is_mailed and search.mailing is Mailing.AT_ONCE:
            enqueue(tx, MailAlerts(search.id))
        elif is_mailed:
            today = tx.calendar.moment(tx.today, DIGEST_AT)
            due_at = today if tx.now < today else tx.calendar.moment(tx.today + timedelta(days=1), DIGEST_AT)
            set_deadline(tx, Subject.SEARCH.of(search.id), due_at, QueueDigest(search.id))


def wants_mail(search: SavedSearch) -> bool:
    return search.mailing is not Mailing.NEVER and search.confirmed_at is not None and not search.removed_at


class QueueDigest(Command[None]):
    stored_name = "QueueDigest"
    roles = (Role.SYSTEM,)
    yields = True

    search_id: int

    def run(self, tx: Transaction) -> None:
        enqueue(tx, MailAlerts(self.search_id))


class UnmailedLots(NamedTuple):
    last_alert_id: int
    total: int
    named: list[AuctionSummary]


def unmailed_lots(context: Context, search_id: int) -> UnmailedLots:
    context.actor.require({Role.SYSTEM})
    query = select(SearchAlert).where(SearchAlert.search_id == search_id, col(SearchAlert.awaits_mail))
    alerts = context.session.exec(query.order_by(col(SearchAlert.id))).all()
    ids = [int(one) for alert in alerts for one in alert.auction_ids.split()][:MOST_NAMED]
    named = summaries_of(context, select(Auction).where(col(Auction.id).in_(ids)), PageQuery()).items
    return UnmailedLots(alerts[-1].id if alerts else 0, sum(alert.lots for alert in alerts), named[::-1])


class MarkAlertsMailed(Command[None]):
    stored_name = "MarkAlertsMailed"
    roles = (Role.SYSTEM,)

    search_id: int
    up_to: int
    job_id: int

    def run(self, tx: Transaction) -> None:
        mailed = (col(SearchAlert.search_id) == self.search_id, col(SearchAlert.id) <= self.up_to)
        tx.session.exec(
            update(SearchAlert).where(*mailed, col(SearchAlert.awaits_mail)).values(awaits_mail=False)
        )
        finish_job(tx, self.job_id)
