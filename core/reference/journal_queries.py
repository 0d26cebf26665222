"""The journal, for the operator and the regulator."""

from datetime import date, datetime
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict
from sqlalchemy import false
from sqlalchemy.orm import defer
from sqlmodel import and_, col, func, or_, select

from core.base.access import Role
from core.base.text import Text
from core.reference.context import Context
from core.reference.members.tables import User
from core.store.command import caption_of, confidential_names
from core.store.paging import Page, PageQuery, page_of
from core.store.tables import JournalEntry

READERS = (Role.OPERATOR, Role.REGULATOR)
_LONGEST_NUMBER = 15
LONGEST_IN_A_LIST = 2000


class JournalLine(Struct):
    id: int
    at: datetime
    user: str | None
    """Null for the exchange itself."""
    command: str
    caption: Text | None
    """Null for what only the exchange sends."""
    refused: bool
    hash: str


class JournalDetail(JournalLine):
    content: str | None
    outcome: str | None
    """JSON. Both are null where only those in a case, or the author of a draft, may read them."""
    abridged: bool = False
    """In a list, both are also null if they are long. The entry itself has them."""


def search_journal(
    context: Context, browse: PageQuery, day: date | None = None, only_refused: bool = False
) -> Page[JournalDetail]:
    """By an entry's number, or by words of its command's name, its sender's login or its content."""
    context.actor.require(READERS)
    typed, hidden = browse.search.strip(), col(JournalEntry.command).in_(confidential_names())
    is_number = typed.isascii() and typed.isdigit() and len(typed) <= _LONGEST_NUMBER
    in_open = and_(~hidden, browse.matches(JournalEntry.command, User.login, JournalEntry.content))
    found = or_(
        JournalEntry.id == int(typed) if is_number else false(),
        in_open,
        and_(hidden, browse.matches(JournalEntry.command, User.login)),
    )
    query = select(JournalEntry).outerjoin(User, col(User.id) == JournalEntry.user_id).where(found)
    query = query.where(JournalEntry.refused) if only_refused else query
    if day is not None and date.min.year < day.year < date.max.year:
        query = query.where(
            JournalEntry.at >= context.calendar.moment(day), JournalEntry.at < context.calendar.end_of(day)
        )
    unread: list[Any] = [JournalEntry.content, JournalEntry.outcome]
    page = page_of(context, JournalEntry, query.options(*map(defer, unread)), browse, lambda row: row)
    is_short = func.length(JournalEntry.content) + func.length(JournalEntry.outcome) <= LONGEST_IN_A_LIST
    listed = col(JournalEntry.id).in_([row.id for row in page.items])
    short = select(JournalEntry.id, JournalEntry.content, JournalEntry.outcome).where(listed, is_short)
    told = {seq: (content, outcome) for seq, content, outcome in context.session.exec(short)}
    return Page([_detail(context, row, told.get(row.id)) for row in page.items], page.next)


def show_entry(context: Context, seq: int) -> JournalDetail:
    context.actor.require(READERS)
    row = context.get(JournalEntry, seq)
    return _detail(context, row, (row.content, row.outcome))


def journal_line(context: Context, row: JournalEntry) -> JournalLine:
    """The caller decides whether the reader may know of it."""
    user = context.get(User, row.user_id).login if row.user_id else None
    caption = caption_of(row.command)
    return JournalLine(
        row.id,
        row.at,
        user,
        row.command,
        caption if isinstance(caption, Text) else None,
        row.refused,
        row.hash,
    )


def _detail(context: Context, row: JournalEntry, told: tuple[str, str] | None) -> JournalDetail:
    is_confidential = row.command in confidential_names()
    content, outcome = (None, None) if is_confidential or told is None else told
    line = asdict(journal_line(context, row))
    return JournalDetail(
        **line, content=content, outcome=outcome, abridged=told is None and not is_confidential
    )
