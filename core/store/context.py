"""What commands and queries both stand on: one actor, one instant and one view of the tables."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import TypeVar, cast

from sqlalchemy import bindparam
from sqlmodel import Session, select
from sqlmodel.sql.expression import SelectOfScalar

from core.base.access import Actor
from core.base.refusal import forbidden, not_found
from core.base.text import _
from core.store.columns import LARGEST_INTEGER, Record

R = TypeVar("R", bound=Record)


@cache
def _by_id(table: type[Record]) -> SelectOfScalar[Record]:
    """Built once. `Session.get` builds its query each time, which costs more than running it."""
    return select(table).where(table.__table__.c.id == bindparam("id"))


class StoreContext(ABC):
    actor: Actor
    now: datetime

    @property
    @abstractmethod
    def session(self) -> Session: ...

    @property
    def user_id(self) -> int:
        """For commands and queries that only a person may use."""
        if self.actor.user_id is None:
            raise forbidden(_("Your role does not allow this."))
        return self.actor.user_id

    def get(self, table: type[R], row_id: int | None, field: str | None = None) -> R:
        """Or `not_found`, also for a reference that is null."""
        if row_id is None:
            raise not_found(field=field)
        known = self._rows_read()
        if (row := known.get((table, row_id))) is None:
            if 0 < row_id <= LARGEST_INTEGER:
                row = self.session.exec(_by_id(table), params={"id": row_id}).first()
            if row is None:
                raise not_found(field=field)
            known[table, row_id] = row
        return cast(R, row)

    def get_all(self, table: type[R], row_ids: Sequence[int]) -> list[R]:
        """In that order, with one query. `get` then needs none for them."""
        query = select(table).where(table.__table__.c.id.in_(set(row_ids)))
        self.retain(self.session.exec(query).all())
        return [self.get(table, row_id) for row_id in row_ids]

    def retain(self, rows: Sequence[R]) -> Sequence[R]:
        """`get` then needs no query for them."""
        self._rows_read().update({(type(row), row.id): row for row in rows})
        return rows

    def _rows_read(self) -> dict[tuple[type, int], Record]:
        """The session holds its rows weakly, and would read one again for the next that asks."""
        known: dict[tuple[type, int], Record] = self.session.info.setdefault("rows", {})
        return known
