"""Opening a data folder from the command line, with each way to fail put in words."""

from collections.abc import Iterator
from contextlib import contextmanager

from alembic.util import CommandError
from filelock import Timeout
from sqlalchemy import Engine
from sqlalchemy.exc import ArgumentError, DatabaseError

from app.cli.failure import BadInput
from app.service.exchange import stored_profile
from app.service.folder import DataFolder
from core.reference.data import Profile
from core.store.database import LockTaken, is_current, migrate, open_database, writers_connection


@contextmanager
def connected(folder: DataFolder, called: str = "") -> Iterator[Engine]:
    where = called or ("BIRZHA_DATABASE_URL" if folder.database_url else folder.sqlite_file)
    try:
        engine = open_database(folder.database)
        stored_profile(engine)
    except (ArgumentError, ValueError) as error:
        # The address is not repeated: it may hold a password.
        raise BadInput(f"{where}: not the address of a PostgreSQL database") from error
    except DatabaseError as error:
        raise BadInput(f"{where}: the database cannot be opened: {error.orig}") from error
    try:
        yield engine
    finally:
        engine.dispose()


@contextmanager
def writing(folder: DataFolder) -> Iterator[Engine]:
    """The database, for this process alone."""
    lock = folder.lock()
    try:
        folder.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise BadInput(f"{folder.path}: another birzha process is using this folder") from None
    except OSError as error:
        raise BadInput(f"{folder.path}: the folder cannot be used: {error.strerror}") from None
    try:
        with connected(folder) as engine:
            _require_no_writer(engine)
            yield engine
    finally:
        lock.release()


def _require_no_writer(engine: Engine) -> None:
    try:
        with writers_connection(engine) as connection:
            connection.invalidate()
    except LockTaken:
        raise BadInput("BIRZHA_DATABASE_URL: another birzha process is using this database") from None


def require_current(folder: DataFolder, engine: Engine) -> Profile:
    profile = founded_profile(folder, engine)
    if not is_current(engine):
        raise BadInput(f"{folder.path}: the data is of another release; serve it once with this one first")
    return profile


def upgrade(folder: DataFolder, engine: Engine) -> None:
    try:
        migrate(engine)
    except CommandError as error:
        raise BadInput(f"{folder.path}: the data was stored by a newer Birzha ({error})") from None


def require_keys(folder: DataFolder) -> None:
    """Checked before the database is opened, which would create an empty SQLite file."""
    if not folder.has_keys:
        raise BadInput(f"{folder.path}: there is no exchange here; `birzha init` makes one")


def founded_profile(folder: DataFolder, engine: Engine) -> Profile:
    profile = stored_profile(engine)
    if profile is None:
        raise BadInput(f"{folder.path}: the folder has keys, but the database holds no exchange")
    return profile
