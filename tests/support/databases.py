"""An exchange's database of either kind, behind the writer's back."""

import os
from contextlib import contextmanager

from sqlalchemy import text

from core.store.database import open_database


def settings_of(folder):
    """The environment in which a `birzha` command finds it."""
    return os.environ | {"BIRZHA_DATABASE_URL": folder.database_url or ""}


@contextmanager
def connected(folder):
    engine = open_database(folder.database)
    try:
        with engine.begin() as connection:
            yield connection
    finally:
        engine.dispose()


def edit(folder, statement):
    """Returns the number of rows changed."""
    with connected(folder) as connection:
        return connection.execute(text(statement)).rowcount
