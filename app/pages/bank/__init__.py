"""Bank statements, unmatched money and withdrawals."""

from collections.abc import Iterator

from app.pages.task import Task
from core.store.context import Context


def tasks(context: Context) -> Iterator[Task]:
    yield from ()


ROUTES = ()
