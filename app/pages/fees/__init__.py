"""Tariffs, invoices and the clearing day."""

from collections.abc import Iterator

from app.pages.task import Task
from core.store.context import Context


def tasks(context: Context) -> Iterator[Task]:
    yield from ()


ROUTES = ()
PUBLIC_ROUTES = ()
