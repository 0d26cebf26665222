"""The journal, for the operator and the regulator."""

from datetime import date, datetime

from msgspec import Struct
from sqlalchemy import false
from sqlmodel import and_, col, or_, select

from core.access import Role
from core.members.tables import User
from core.store.command import caption_of, confidential_names
from core.store.context import Context
from core.store.paging import Browse, Page, page_of
from core.store.tables import JournalEntry
from core.text import Text

READERS = (Role.OPERATOR, Role.REGULATOR)
_LONGEST_NUMBER = 15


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


def search_journal(
    context: Context, browse: Browse, day: date | None = None, only_refused: bool = False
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
    return page_of(context, JournalEntry, query, browse, lambda row: _detail(context, row))


def show_entry(context: Context, seq: int) -> JournalDetail:
    context.actor.require(READERS)
    return _detail(context, context.get(JournalEntry, seq))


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


def _detail(context: Context, row: JournalEntry) -> JournalDetail:
    line = journal_line(context, row)
    told = (None, None) if row.command in confidential_names() else (row.content, row.outcome)
    return JournalDetail(
        line.id, line.at, line.user, line.command, line.caption, line.refused, line.hash, *told
    )
