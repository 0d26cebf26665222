"""Opening the database and bringing its tables up to date."""

import shutil
import sqlite3
import time
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import DBAPIError, InterfaceError, OperationalError

WRITER_LOCK, _MIGRATION_LOCK = 0x427A5752, 0x427A4D47
"""PostgreSQL's advisory locks. Each database has its own."""
_FAR_BEHIND_PAGES = 1000
LEAST_FREE_BYTES = 16 * 2**20
CONNECTING: dict[str, Any] = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "tcp_user_timeout": 15_000,
}
"""A server that has vanished is noticed in seconds, and not after the system's two hours."""
# An error's message goes into the log, and must not bring a statement's values along.
_ENGINE = {"pool_size": 8, "max_overflow": 16, "hide_parameters": True}
_SQLITE_STORAGE_FAULTS = (
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_LOCKED,
    sqlite3.SQLITE_NOMEM,
    sqlite3.SQLITE_READONLY,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_FULL,
    sqlite3.SQLITE_CANTOPEN,
)
_POSTGRES_STORAGE_FAULTS = ("08", "25", "40", "53", "57", "58")
"""Classes of SQLSTATE: connection, transaction state, rollback, resources, intervention and system."""


class LockTaken(Exception):
    """Another process is the writer."""


def sqlite_url(path: Path) -> URL:
    return URL.create("sqlite", database=str(path))


def open_database(address: str | URL) -> Engine:
    url = make_url(address)
    if url.get_backend_name() in ("postgres", "postgresql"):
        # A query reads one snapshot, as it does on SQLite.
        url = url.set(drivername="postgresql+psycopg")
        return create_engine(
            url, isolation_level="REPEATABLE READ", pool_pre_ping=True, connect_args=CONNECTING, **_ENGINE
        )
    if url.get_backend_name() != "sqlite":
        raise ValueError("the database is SQLite or PostgreSQL")
    engine = create_engine(
        url, connect_args={"check_same_thread": False, "timeout": 10, "cached_statements": 512}, **_ENGINE
    )
    event.listen(engine, "connect", _prepare_sqlite)
    event.listen(engine, "begin", _begin_on_sqlite)
    return engine


def _prepare_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    # The driver's own BEGIN comes too late for savepoints and snapshots, so we send ours.
    connection.isolation_level = None
    for pragma in ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "temp_store=MEMORY"):
        connection.execute(f"PRAGMA {pragma}")
    # SQLite's lower() knows only ASCII, and searches are made in Russian and Kazakh too.
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _begin_on_sqlite(connection: Connection) -> None:
    connection.exec_driver_sql("BEGIN")


def writers_connection(engine: Engine, patience_seconds: float = 1) -> Connection:
    """On PostgreSQL it holds the writer's lock, and must be invalidated rather than go back to the pool."""
    connection = engine.connect()
    if engine.dialect.name == "sqlite":
        # 32 MB of pages.
        connection.connection.cursor().execute("PRAGMA cache_size=-32000")
        allow_checkpoints(connection, is_allowed=True)
        return connection
    # The server takes a moment to notice that the last holder has gone.
    give_up_at = time.monotonic() + patience_seconds
    while not connection.exec_driver_sql(f"SELECT pg_try_advisory_lock({WRITER_LOCK})").scalar():
        if time.monotonic() >= give_up_at:
            connection.close()
            raise LockTaken
        time.sleep(0.01)
    try:
        connection.commit()
    except BaseException:
        # It would otherwise keep the lock, from this process too.
        connection.invalidate()
        raise
    return connection


def is_storage_fault(error: Exception) -> bool:
    """Whether the disk, the connection or another writer is at fault, rather than the statement."""
    cause = error.orig if isinstance(error, DBAPIError) else error
    if code := getattr(cause, "sqlite_errorcode", None):
        return code & 0xFF in _SQLITE_STORAGE_FAULTS
    if state := getattr(cause, "sqlstate", None):
        return state[:2] in _POSTGRES_STORAGE_FAULTS
    return isinstance(error, OperationalError | InterfaceError)


def is_disk_full(engine: Engine) -> bool:
    """SQLite's. A small commit still fits into the log's old pages, so a failed one tells too late."""
    path = engine.url.database if engine.dialect.name == "sqlite" else None
    return path is not None and shutil.disk_usage(path).free < LEAST_FREE_BYTES


def checkpoint(engine: Engine) -> bool:
    """Copy SQLite's log into the database, which would otherwise pause the writer. It blocks nobody.

    False if a long query has kept it far behind.
    """
    if engine.dialect.name != "sqlite":
        return True
    with closing(engine.raw_connection()) as connection, closing(connection.cursor()) as cursor:
        cursor.execute("PRAGMA wal_checkpoint(PASSIVE)")
        _is_busy, pages, copied = cursor.fetchone() or (0, 0, 0)
    return pages - copied < _FAR_BEHIND_PAGES


def allow_checkpoints(connection: Connection, *, is_allowed: bool) -> None:
    """Under steady load only the writer can copy the log's last pages, and so let it start anew at 40 MB.

    It must not while `checkpoint` is far behind, or one commit would copy all of that.
    """
    if connection.dialect.name == "sqlite":
        connection.connection.cursor().execute(f"PRAGMA wal_autocheckpoint={10_000 * is_allowed}")


def migration_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("core.store") / "migrations").replace("%", "%%"))
    return config


def migrate(engine: Engine) -> None:
    """Apply the migrations that are missing, all or none."""
    on_postgres = engine.dialect.name == "postgresql"
    with (
        engine.execution_options(isolation_level="READ COMMITTED") if on_postgres else engine
    ).begin() as connection:
        if on_postgres:
            # Processes may start together. The second waits, and then sees what the first has done.
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
        command.upgrade(migration_config(connection), "head")


def is_current(engine: Engine) -> bool:
    with engine.connect() as connection:
        stored = MigrationContext.configure(connection).get_current_revision()
    return stored == ScriptDirectory.from_config(migration_config()).get_current_head()
