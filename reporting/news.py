"""What the exchange tells the public in its own words, and the changes to its list of instruments (PUB-4)."""

from datetime import datetime
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, select

from core.base import inputs
from core.base.access import Role
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument, Specification
from core.store.columns import Sealed, instant
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of


class News(Sealed, table=True):
    __tablename__ = "news"

    published_at: datetime = instant()
    title: str
    text: str


class NewsView(Struct):
    id: int
    published_at: datetime
    title: str
    text: str


class Change(StrEnum):
    LISTED = "listed"
    REVISED = "revised"
    REMOVED = "removed"


class ListChange(Struct):
    published_at: datetime
    instrument: str
    goods: str
    change: Change


class PublishNews(Command[Created]):
    caption = _("Publish news")
    roles = (Role.OPERATOR,)

    title: str
    text: str

    def run(self, tx: Transaction) -> Created:
        title, text = inputs.line(self.title, "title"), inputs.paragraph(self.text, "text")
        return Created(tx.add(News(published_at=tx.now, title=title, text=text)).id)


def list_news(context: Context, browse: PageQuery) -> Page[NewsView]:
    return page_of(context, News, select(News).where(browse.matches(News.title, News.text)), browse, _view)


def show_news(context: Context, news_id: int) -> NewsView:
    return _view(context.get(News, news_id))


def _view(row: News) -> NewsView:
    return NewsView(row.id, row.published_at, row.title, row.text)


def list_changes(context: Context, browse: PageQuery) -> Page[ListChange]:
    def view(row: Specification) -> ListChange:
        earlier = (Specification.instrument_id == row.instrument_id, Specification.id < row.id)
        query = select(Specification.listed).where(*earlier).order_by(col(Specification.id).desc())
        was_listed = context.session.exec(query.limit(1)).first()
        change = Change.REMOVED if not row.listed else Change.REVISED if was_listed else Change.LISTED
        return ListChange(row.published_at, context.get(Instrument, row.instrument_id).code, row.name, change)

    named = select(Specification).join(Instrument, col(Instrument.id) == Specification.instrument_id)
    return page_of(
        context, Specification, named.where(browse.matches(Instrument.code, Specification.name)), browse, view
    )
