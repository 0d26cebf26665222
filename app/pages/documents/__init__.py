"""The archive, sessions' documents, contracts and certificates."""

from collections.abc import Iterator

from app.pages.documents import archive, certificates, contracts, registers
from app.pages.task import Task
from core.reference.context import Context


def tasks(context: Context) -> Iterator[Task]:
    yield from contracts.tasks(context)
    yield from registers.tasks(context)


ROUTES = (*archive.ROUTES, *registers.ROUTES, *contracts.ROUTES, *certificates.ROUTES)
