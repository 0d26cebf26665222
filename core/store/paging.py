"""Lists are searched and paged by id, newest first, so that a new row never shifts a page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from msgspec import Struct
from sqlalchemy import ColumnElement, and_, func, or_, true
from sqlmodel.sql.expression import SelectOfScalar

from core.base import inputs
from core.store.columns import LARGEST_INTEGER
from core.store.context import R, StoreContext

Item = TypeVar("Item")

PAGE_SIZE = 50
LARGEST_PAGE = 500


@dataclass(frozen=True)
class PageQuery:
    search: str = ""
    before: int | None = None
    limit: int = PAGE_SIZE

    @property
    def size(self) -> int:
        return inputs.within(self.limit, "limit", 1, LARGEST_PAGE)

    def before_cursor(self, table: type[R]) -> ColumnElement[bool]:
        if self.before is None:
            return true()
        return table.__table__.c.id < inputs.within(self.before, "before", 1, LARGEST_INTEGER)

    def matches(self, *columns: Any) -> ColumnElement[bool]:
        """Every word of the search stands in one of the columns, in any letter case."""
        words = inputs.line(self.search, "search", optional=True).lower().split()
        found = (or_(*(func.lower(c).contains(word, autoescape=True) for c in columns)) for word in words)
        return and_(true(), *found)

    def finds(self, *texts: str) -> bool:
        """The same as `matches`, for a list that is not in a table."""
        words, joined = (
            inputs.line(self.search, "search", optional=True).lower().split(),
            " ".join(texts).lower(),
        )
        return all(word in joined for word in words)


class Page(Struct, Generic[Item]):
    items: list[Item]
    next: int | None
    """Pass it as `before` to get the next page; null on the last one."""


def page_of(
    context: StoreContext,
    table: type[R],
    query: SelectOfScalar[R],
    browse: PageQuery,
    view: Callable[[R], Item],
) -> Page[Item]:
    limit, newest_first = browse.size, table.__table__.c.id.desc()
    rows = context.session.exec(
        query.where(browse.before_cursor(table)).order_by(newest_first).limit(limit + 1)
    ).all()
    return Page([view(row) for row in rows[:limit]], rows[limit - 1].id if len(rows) > limit else None)
