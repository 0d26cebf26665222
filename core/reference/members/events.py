"""What has happened to a member, in one numbered row for its programs to read or be sent."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Self

import msgspec
from msgspec import Struct
from sqlalchemy import Index
from sqlmodel import Session, col, select

from core.base import inputs
from core.base.access import MEMBER_STAFF, Role
from core.base.subjects import number_of
from core.base.text import Text
from core.reference.context import Context, Transaction
from core.reference.members.tables import User
from core.store.columns import LARGEST_INTEGER, Record, big, instant, message, one_of, refers
from core.store.outbox import Job, Lane, enqueue
from core.store.paging import LARGEST_PAGE
from core.store.rows import row_type
from core.store.tables import OutboxJob


class EventType(StrEnum):
    DEAL_MADE = "deal.made"
    DEAL_FAILED = "deal.failed"
    AUCTION_MOVED = "auction.moved"
    NOTICE_SENT = "notice.sent"


class MemberEvent(Record, table=True):
    __tablename__ = "member_event"
    __table_args__ = (Index(None, "member_id", "id"),)

    member_id: int = big()
    at: datetime = instant()
    type: EventType = one_of(EventType)
    subject: str
    detail: str
    text: Text | None = message(default=None, nullable=True)


_EventRow = row_type(MemberEvent, ("id", "member_id", "at", "type", "subject", "detail", "text"))


class Webhook(Record, table=True):
    __tablename__ = "webhook"

    member_id: int = refers("member", index=True)
    url: str
    types: str
    """Parted by spaces."""
    language: str
    added_at: datetime = instant()
    sent_up_to: int = big()
    """The last event that it has taken, or that came before it."""
    failures: int = 0
    """Since it last took one."""
    paused_at: datetime | None = instant(default=None)
    removed_at: datetime | None = instant(default=None)


class SendEvents(Job):
    """All that a webhook has not taken yet, in order. It has at most one such job."""

    stored_name = "SendEvents"
    lane = Lane.WEBHOOKS

    webhook_id: int


@dataclass
class IdleWebhooks:
    """By member, those that have no job. It lets an order's deals be recorded without a query."""

    ids: dict[int, list[int]]

    @classmethod
    def load(cls, session: Session) -> Self:
        waiting = (OutboxJob.lane == Lane.WEBHOOKS.value, col(OutboxJob.done_at).is_(None))
        jobs = session.exec(
            select(OutboxJob.content).where(*waiting, OutboxJob.kind == SendEvents.stored_name)
        )
        busy, ids = {msgspec.json.decode(job, type=SendEvents).webhook_id for job in jobs}, defaultdict(list)
        is_on = (col(Webhook.paused_at).is_(None), col(Webhook.removed_at).is_(None))
        for member_id, webhook_id in session.exec(select(Webhook.member_id, Webhook.id).where(*is_on)):
            if webhook_id not in busy:
                ids[member_id].append(webhook_id)
        return cls(dict(ids))


def record_event(
    tx: Transaction, member_id: int, kind: EventType, subject: str, detail: str, text: Text | None = None
) -> None:
    tx.append_row(_EventRow(tx.next_id(MemberEvent), member_id, tx.now, kind, subject, detail, text))
    idle = tx.memory(IdleWebhooks).ids
    if member_id in idle:
        enqueue(tx, *map(SendEvents, sorted(idle[member_id])))
        tx.remember(idle, member_id, None)


@dataclass
class TradersMembers:
    """By user, its member if it is a trader, and else 0. Neither a role nor a member ever changes."""

    ids: dict[int, int] = field(default_factory=dict)

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls()


def members_of_traders(tx: Transaction, user_ids: Iterable[int]) -> set[int]:
    known, wanted = tx.memory(TradersMembers).ids, set(user_ids)
    if new := wanted - known.keys():
        query = select(User.id, User.member_id).where(col(User.id).in_(new), User.role == Role.TRADER)
        found = dict(tx.session.exec(query).all())
        for user_id in new:
            tx.remember(known, user_id, found.get(user_id) or 0)
    return {known[user_id] for user_id in wanted} - {0}


class EventData(Struct):
    seq: int
    """It rises, with gaps where other members' events are."""
    subject: str
    """Such as `deal:12`."""
    number: str
    detail: str
    """For a deal made, the account and its side; for one that failed, how; for an auction, its new state;
    for a notice, its title."""
    text: Text | None


class EventView(Struct):
    """This is also the body of a webhook's request."""

    type: EventType
    timestamp: datetime
    data: EventData


def event_view(row: MemberEvent) -> EventView:
    return EventView(
        row.type, row.at, EventData(row.id, row.subject, number_of(row.subject), row.detail, row.text)
    )


def list_events(context: Context, after: int, limit: int) -> list[EventView]:
    """Oldest first."""
    context.actor.require(MEMBER_STAFF)
    newer = MemberEvent.id > inputs.within(after, "after", 0, LARGEST_INTEGER)
    query = select(MemberEvent).where(MemberEvent.member_id == context.actor.member_id, newer)
    query = query.order_by(col(MemberEvent.id)).limit(inputs.within(limit, "limit", 1, LARGEST_PAGE))
    return [event_view(row) for row in context.session.exec(query)]
