"""A member's webhooks: adding them, the log of attempts, retries, and the pause after lasting failure."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple
from urllib.parse import urlsplit

from msgspec import Struct
from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from core.base import inputs
from core.base.access import Role
from core.base.i18n import Language
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.events import (
    EventType,
    EventView,
    IdleWebhooks,
    MemberEvent,
    SendEvents,
    Webhook,
    event_view,
)
from core.reference.members.notices import notify, users_in
from core.store.columns import Record, instant, refers
from core.store.command import Command, Created
from core.store.outbox import Job, Lane, enqueue, finish_job, waiting_job
from core.store.paging import Page, PageQuery, page_of
from core.store.tables import OutboxJob

MOST_WEBHOOKS = 5
LONGEST_URL = 500
EVENTS_AT_A_TIME = 50
RETRY_AFTER = tuple(timedelta(seconds=one) for one in (5, 300, 1800, 7200, 18_000, 36_000, 36_000))
"""When the attempt after the last of these fails too, the webhook is paused."""
GONE = "HTTP status 410"
"""By which a receiver asks for no more."""


class WebhookAttempt(Record, table=True):
    __tablename__ = "webhook_attempt"

    webhook_id: int = refers("webhook", index=True)
    event_id: int = refers("member_event")
    at: datetime = instant()
    error: str | None


class ResendEvent(Job):
    """One attempt, out of turn."""

    stored_name = "ResendEvent"
    lane = Lane.WEBHOOKS

    webhook_id: int
    event_id: int


class AddWebhook(Command[Created]):
    """It gets the events from now on. Whether its address may be called is checked at each attempt."""

    caption = _("Add a webhook")
    roles = (Role.MEMBER_ADMIN,)
    confidential = True

    url: str
    types: Sequence[EventType] = ()
    """By default all."""
    language: Language = "en"

    def run(self, tx: Transaction) -> Created:
        if len(list_webhooks(tx)) >= MOST_WEBHOOKS:
            raise conflict(
                "too_many_webhooks", _("A member can have at most {most} webhooks.", most=MOST_WEBHOOKS)
            )
        webhook = Webhook(
            member_id=tx.actor.member_id or 0,
            url=inputs.line(self.url, "url", longest=LONGEST_URL),
            types=" ".join(one for one in EventType if one in self.types or not self.types),
            language=self.language,
            added_at=tx.now,
            sent_up_to=tx.session.exec(select(func.max(MemberEvent.id))).one() or 0,
        )
        tx.forget(IdleWebhooks)
        return Created(tx.add(webhook).id)


class RemoveWebhook(Command[None]):
    caption = _("Remove the webhook")
    roles = (Role.MEMBER_ADMIN,)

    webhook_id: int

    def run(self, tx: Transaction) -> None:
        _own(tx, self.webhook_id).removed_at = tx.now
        tx.forget(IdleWebhooks)


class ResumeWebhook(Command[None]):
    """It goes on at once from the first event that it has not taken, also if it only waits for a retry."""

    caption = _("Resume the webhook")
    roles = (Role.MEMBER_ADMIN,)

    webhook_id: int

    def run(self, tx: Transaction) -> None:
        webhook = _own(tx, self.webhook_id)
        webhook.paused_at, webhook.failures = None, 0
        if (job := waiting_job(tx, SendEvents(webhook.id))) is not None:
            job.try_at = tx.now
        else:
            enqueue(tx, SendEvents(webhook.id))
        tx.forget(IdleWebhooks)


class RedeliverEvent(Command[None]):
    caption = _("Send the event again")
    roles = (Role.MEMBER_ADMIN,)

    webhook_id: int
    seq: int

    def run(self, tx: Transaction) -> None:
        webhook = _own(tx, self.webhook_id)
        if tx.get(MemberEvent, self.seq, "seq").member_id != webhook.member_id:
            raise not_found(field="seq")
        if waiting_job(tx, job := ResendEvent(webhook.id, self.seq)) is None:
            enqueue(tx, job)


class EventsToSend(NamedTuple):
    url: str
    language: str
    added_at: datetime
    events: list[EventView]


def events_to_send(context: Context, job: SendEvents | ResendEvent) -> EventsToSend:
    context.actor.require({Role.SYSTEM})
    webhook, rows = context.get(Webhook, job.webhook_id), list[MemberEvent]()
    if isinstance(job, ResendEvent):
        rows.append(context.get(MemberEvent, job.event_id))
    elif webhook.paused_at is None:
        query = select(MemberEvent).where(*_unsent(webhook)).order_by(col(MemberEvent.id))
        rows += context.session.exec(query.limit(EVENTS_AT_A_TIME))
    events = [] if webhook.removed_at else list(map(event_view, rows))
    return EventsToSend(webhook.url, webhook.language, webhook.added_at, events)


def _unsent(webhook: Webhook) -> tuple[ColumnElement[bool], ...]:
    return (
        col(MemberEvent.member_id) == webhook.member_id,
        col(MemberEvent.id) > webhook.sent_up_to,
        col(MemberEvent.type).in_(list(map(EventType, webhook.types.split()))),
    )


class RecordAttempts(Command[None]):
    """Only the last of them can have failed. A member's receiver that is down is no fault of the outbox."""

    stored_name = "RecordAttempts"
    roles = (Role.SYSTEM,)

    job_id: int
    webhook_id: int
    seqs: Sequence[int]
    error: str | None
    is_resent: bool

    def run(self, tx: Transaction) -> None:
        webhook = tx.get(Webhook, self.webhook_id)
        for seq in self.seqs:
            error = self.error if seq == self.seqs[-1] else None
            tx.append(WebhookAttempt, webhook_id=webhook.id, event_id=seq, at=tx.now, error=error)
            if error is None and not self.is_resent:
                webhook.sent_up_to, webhook.failures = max(webhook.sent_up_to, seq), 0
        if self.is_resent:
            finish_job(tx, self.job_id)
        elif self.error is None:
            self._go_on(tx, webhook)
        elif self.error == GONE or webhook.failures >= len(RETRY_AFTER):
            self._pause(tx, webhook)
        else:
            tx.get(OutboxJob, self.job_id).try_at = tx.now + RETRY_AFTER[webhook.failures]
            webhook.failures += 1

    def _go_on(self, tx: Transaction, webhook: Webhook) -> None:
        finish_job(tx, self.job_id)
        if webhook.paused_at or webhook.removed_at:
            return
        if tx.session.exec(select(MemberEvent.id).where(*_unsent(webhook)).limit(1)).first():
            enqueue(tx, SendEvents(webhook.id))
            return
        # The events that it does not want need not be read again.
        webhook.sent_up_to = tx.session.exec(select(func.max(MemberEvent.id))).one() or 0
        idle = tx.memory(IdleWebhooks).ids
        tx.remember(idle, webhook.member_id, sorted({*idle.get(webhook.member_id, ()), webhook.id}))

    def _pause(self, tx: Transaction, webhook: Webhook) -> None:
        finish_job(tx, self.job_id)
        webhook.paused_at = tx.now
        text = _(
            "The webhook is paused after failing: {cause}. Its events wait until you resume it.",
            cause=self.error or "",
        )
        admins = users_in(tx, Role.MEMBER_ADMIN, webhook.member_id)
        notify(tx, admins, Subject.WEBHOOK.of(webhook.id), urlsplit(webhook.url).hostname or "", text)


class WebhookView(Struct):
    id: int
    url: str
    types: list[EventType]
    added_at: datetime
    sent_up_to: int
    failures: int
    paused_at: datetime | None


class AttemptView(Struct):
    id: int
    at: datetime
    seq: int
    type: EventType
    subject: str
    error: str | None


def _own(context: Context, webhook_id: int) -> Webhook:
    context.actor.require({Role.MEMBER_ADMIN})
    webhook = context.get(Webhook, webhook_id)
    if webhook.member_id != context.actor.member_id or webhook.removed_at:
        raise not_found()
    return webhook


def _view(one: Webhook) -> WebhookView:
    types = list(map(EventType, one.types.split()))
    return WebhookView(one.id, one.url, types, one.added_at, one.sent_up_to, one.failures, one.paused_at)


def show_webhook(context: Context, webhook_id: int) -> WebhookView:
    return _view(_own(context, webhook_id))


def list_webhooks(context: Context) -> list[WebhookView]:
    context.actor.require({Role.MEMBER_ADMIN})
    query = select(Webhook).where(
        Webhook.member_id == context.actor.member_id, col(Webhook.removed_at).is_(None)
    )
    return [_view(one) for one in context.session.exec(query.order_by(col(Webhook.id)))]


def list_attempts(context: Context, webhook_id: int, browse: PageQuery) -> Page[AttemptView]:
    def view(row: WebhookAttempt) -> AttemptView:
        event = context.get(MemberEvent, row.event_id)
        return AttemptView(row.id, row.at, event.id, event.type, event.subject, row.error)

    query = select(WebhookAttempt).where(WebhookAttempt.webhook_id == _own(context, webhook_id).id)
    return page_of(context, WebhookAttempt, query, browse, view)
