"""Each user's inbox."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from msgspec import Struct, field
from sqlalchemy import bindparam, func
from sqlmodel import and_, col, or_, select, update
from sqlmodel.sql.expression import SelectOfScalar

from core.base import inputs
from core.base.access import USERS, Role
from core.base.ids import NO_ID
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.events import EventType, members_of_traders, record_event
from core.reference.members.mailboxes import Mailboxes, MailNotice
from core.reference.members.parties import Party
from core.reference.members.tables import Account, User
from core.store.columns import LARGEST_INTEGER, Record, instant, message, refers
from core.store.command import Command
from core.store.outbox import enqueue
from core.store.paging import Page, PageQuery, page_of
from core.store.steps import WorkStep, add_step

NOTICES_IN_A_STEP = 300


class Notice(Record, table=True):
    __tablename__ = "notice"

    user_id: int = refers("users", index=True)
    at: datetime = instant()
    text: Text = message()
    subject: str
    """What it is about, such as `auction:12`."""
    title: str
    read_at: datetime | None = instant(default=None)


class NoticeView(Struct):
    id: int
    at: datetime
    subject: str
    title: str
    text: Text
    read: bool


_PEOPLE = select(User.id).where(
    col(User.revoked_at).is_(None),
    or_(
        and_(User.member_id == bindparam("member_id"), User.role == Role.TRADER),
        User.client_id == bindparam("client_id"),
    ),
)


def people_of(context: Context, party: Party) -> list[int]:
    """A client's own users, and the traders of its member."""
    owners = {"member_id": party.member.id, "client_id": party.account.client_id or NO_ID}
    return list(context.session.exec(_PEOPLE, params=owners))


def people_of_all(context: Context, account_ids: Collection[int] | SelectOfScalar[int]) -> list[int]:
    """`people_of` for many accounts, or for a query of them."""
    accounts = col(Account.id).in_(account_ids)
    traders = select(User.id).where(
        User.role == Role.TRADER, col(User.member_id).in_(select(Account.member_id).where(accounts))
    )
    own = select(User.id).where(col(User.client_id).in_(select(Account.client_id).where(accounts)))
    present = col(User.revoked_at).is_(None)
    return [*context.session.exec(traders.where(present)), *context.session.exec(own.where(present))]


def users_in(context: Context, role: Role, member_id: int | None = None) -> list[int]:
    """Of one member, or of all."""
    query = select(User.id).where(User.role == role, col(User.revoked_at).is_(None)).order_by(col(User.id))
    return list(context.session.exec(query.where(User.member_id == member_id) if member_id else query))


def staff_of(context: Context, member_id: int) -> list[int]:
    return users_in(context, Role.TRADER, member_id) + users_in(context, Role.MEMBER_ADMIN, member_id)


def operators(context: Context) -> list[int]:
    return users_in(context, Role.OPERATOR)


def notify(
    tx: Transaction,
    user_ids: Iterable[int],
    subject: str,
    title: str,
    text: Text,
    *,
    even_the_sender: bool = False,
) -> None:
    """Nobody is told what they have just done themselves. A trader's notice is its member's event too."""
    if tx.sends_notices:
        sender = None if even_the_sender else tx.actor.user_id or tx.begun_by
        _notify(tx, sorted(set(user_ids)), subject, title, text, sender, [])


def _notify(
    tx: Transaction,
    user_ids: list[int],
    subject: str,
    title: str,
    text: Text,
    sender: int | None,
    told_members: list[int],
) -> None:
    some, rest = user_ids[:NOTICES_IN_A_STEP], user_ids[NOTICES_IN_A_STEP:]
    _store(tx, [one for one in some if one != sender], subject, title, text)
    members = sorted(members_of_traders(tx, some).difference(told_members))
    for member_id in members:
        record_event(tx, member_id, EventType.NOTICE_SENT, subject, title, text)
    if rest:
        add_step(
            tx,
            "notices",
            SendNotices(rest, subject, title, text.to_builtins(), sender, told_members + members),
        )


class SendNotices(WorkStep):
    stored_name = "SendNotices"
    confidential = True

    user_ids: list[int]
    subject: str
    title: str
    text: list[Any]
    sender: int | None = None
    told_members: list[int] = field(default_factory=list)

    def run(self, tx: Transaction) -> None:
        text = Text.from_builtins(self.text)
        _notify(tx, self.user_ids, self.subject, self.title, text, self.sender, self.told_members)


def _store(tx: Transaction, user_ids: list[int], subject: str, title: str, text: Text) -> None:
    for user_id in user_ids:
        notice_id = tx.append(Notice, user_id=user_id, at=tx.now, text=text, subject=subject, title=title)
        if user_id in tx.memory(Mailboxes).user_ids:
            enqueue(tx, MailNotice(notice_id))


class ReadNotices(Command[None]):
    """Marks notices as read up to an id, so that one which has arrived since stays unread."""

    caption = _("Mark all as read")
    roles = USERS
    personal = True

    up_to: int

    def run(self, tx: Transaction) -> None:
        seen = col(Notice.id) <= inputs.within(self.up_to, "up_to", 1, LARGEST_INTEGER)
        unread = (col(Notice.user_id) == tx.actor.user_id, col(Notice.read_at).is_(None))
        tx.session.exec(update(Notice).where(seen, *unread).values(read_at=tx.now))


def list_notices(context: Context, browse: PageQuery) -> Page[NoticeView]:
    context.actor.require(USERS)
    query = select(Notice).where(Notice.user_id == context.actor.user_id, browse.matches(Notice.title))
    return page_of(context, Notice, query, browse, _view)


def _view(notice: Notice) -> NoticeView:
    return NoticeView(
        notice.id, notice.at, notice.subject, notice.title, notice.text, notice.read_at is not None
    )


def count_unread(context: Context) -> int:
    unread = (Notice.user_id == context.actor.user_id, col(Notice.read_at).is_(None))
    return context.session.exec(select(func.count()).select_from(Notice).where(*unread)).one()
