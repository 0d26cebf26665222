"""`birzha backup` and `birzha restore`. A backup is a SQLite file, whatever the exchange runs on."""

from __future__ import annotations

import argparse
import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli import options
from app.cli.failure import BadInput

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from app.service.folder import DataFolder


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    for name, run, summary, description in (
        (
            "backup",
            back_up,
            "copy the database to a file",
            "Copy one snapshot of the database to a new file, and audit the copy. It works while the "
            "exchange is trading. The keys are not in it.",
        ),
        (
            "restore",
            restore,
            "fill an empty database from a backup",
            "Audit a backup, and copy it into the empty database of a folder that has the exchange's "
            "keys. With BIRZHA_DATABASE_URL, that moves an exchange to PostgreSQL.",
        ),
    ):
        parser = subcommands.add_parser(name, help=summary, description=description)
        options.add_data(parser)
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.set_defaults(run=run)


def back_up(arguments: argparse.Namespace) -> int:
    from sqlalchemy.exc import DatabaseError

    from app.cli import audit, opening
    from app.service.folder import DataFolder

    folder, file = DataFolder.at(arguments.data), arguments.file
    opening.require_keys(folder)
    if file.exists():
        raise BadInput(f"{file}: it exists, and is never overwritten")
    try:
        with opening.connected(folder) as engine, tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            opening.require_current(folder, engine)
            draft = Path(scratch) / "backup.sqlite"
            draft.touch(mode=0o600)
            _snapshot(folder, engine, draft)
            with opening.connected(_holding(folder, draft)) as copy:
                status = audit.report(folder, copy)
            with closing(sqlite3.connect(draft)) as database:
                database.execute("PRAGMA journal_mode=DELETE")
            draft.rename(file)
    except (OSError, sqlite3.Error, DatabaseError) as error:
        raise BadInput(f"{file}: the backup could not be written: {_cause(error)}") from None
    print(f"The backup is in {file}. It is of no use without the folder `keys` and the passphrase.")
    return status


def _snapshot(folder: DataFolder, engine: Engine, file: Path) -> None:
    from app.cli import opening
    from app.service.definitions import load_definitions
    from core.store.copying import copy_rows

    load_definitions()
    if engine.dialect.name == "sqlite":
        with closing(engine.raw_connection()) as connection:
            connection.cursor().execute("VACUUM INTO ?", (str(file),))
        return
    with opening.connected(_holding(folder, file)) as copy:
        opening.upgrade(folder, copy)
        with copy.begin() as connection:
            copy_rows(engine, connection)


def restore(arguments: argparse.Namespace) -> int:
    from sqlalchemy.exc import DatabaseError

    from app.cli import audit, opening
    from app.service.exchange import stored_profile
    from app.service.folder import DataFolder
    from core.store.copying import copy_rows

    folder, file = DataFolder.at(arguments.data), arguments.file
    if not folder.has_keys:
        raise BadInput(f"{folder.keys}: put the exchange's keys here first")
    try:
        with opening.writing(folder) as engine, tempfile.TemporaryDirectory(dir=folder.path) as scratch:
            if stored_profile(engine) is not None:
                raise BadInput(f"{folder.path}: the database holds an exchange, and it is never overwritten")
            # A backup of an earlier release is brought up to date, and that must not change the backup.
            copied = _holding(folder, Path(shutil.copyfile(file, Path(scratch) / "backup.sqlite")))
            with opening.connected(copied, called=str(file)) as backup:
                if stored_profile(backup) is None:
                    raise BadInput(f"{file}: this is not a backup of an exchange")
                opening.upgrade(folder, backup)
                if audit.report(folder, backup):
                    print("Nothing was restored.")
                    return 1
                opening.upgrade(folder, engine)
                with engine.begin() as connection:
                    copy_rows(backup, connection)
            print(f"{file} is restored.")
            return audit.report(folder, engine)
    except (OSError, DatabaseError) as error:
        raise BadInput(f"{file}: nothing was restored: {_cause(error)}") from None


def _holding(folder: DataFolder, file: Path) -> DataFolder:
    from app.service.folder import DataFolder
    from core.store.database import sqlite_url

    return DataFolder(folder.path, sqlite_url(file).render_as_string())


def _cause(error: Exception) -> object:
    return getattr(error, "strerror", None) or getattr(error, "orig", error)
