"""A long query in another process. In a thread it would take the GIL from the writer after each statement."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import URL, Engine
from sqlmodel import Session

from app.service.exchange import Exchange
from app.service.outbox.process_pool import ProcessPool
from core.base.access import Actor
from core.reference.context import Reading
from core.store.database import open_database

T = TypeVar("T")


@dataclass(frozen=True)
class _Database:
    engine: Engine

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process opens connections of its own."""
        return _opened, (self.engine.url,)


@cache
def _opened(address: URL) -> _Database:
    return _Database(open_database(address))


def run_query(
    exchange: Exchange,
    workshop: ProcessPool,
    actor: Actor,
    query: Callable[..., T],
    *arguments: Any,
    now: datetime | None = None,
) -> T:
    """Like `Exchange.read`. The query and its result travel as pickles."""
    return workshop.call(_read, _Database(exchange.engine), actor, now or exchange.now(), query, *arguments)


def _read(database: _Database, actor: Actor, now: datetime, query: Callable[..., T], *arguments: Any) -> T:
    with Session(database.engine, autoflush=False) as session:
        return query(Reading(session, actor, now), *arguments)
