"""An exchange's data folder."""

import os
import secrets
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from sqlalchemy import URL

from core.base.sealing import Seal, Unsealable
from core.store.database import sqlite_url
from reporting.signing.keys import create_keys
from reporting.signing.passphrase import locked, passphrase_of

_SEALED = "sealed:"


@dataclass(frozen=True)
class DataFolder:
    path: Path
    database_url: str | None = None
    """PostgreSQL's address. Without it the database is a SQLite file in the folder."""

    @classmethod
    def at(cls, path: Path) -> "DataFolder":
        return cls(path.resolve(), os.environ.get("BIRZHA_DATABASE_URL") or None)

    @property
    def sqlite_file(self) -> Path:
        return self.path / "birzha.sqlite"

    @property
    def database(self) -> str | URL:
        return self.database_url or sqlite_url(self.sqlite_file)

    @property
    def keys(self) -> Path:
        return self.path / "keys"

    @property
    def has_keys(self) -> bool:
        return (self.keys / "site.secret").is_file()

    def lock(self) -> FileLock:
        """Held by the one process that uses the SQLite file."""
        return FileLock(self.path / "writer.lock", timeout=0, thread_local=False)

    def site_secret(self) -> str:
        """Signs forms' tokens, salts repeated requests' secrets, and seals authenticators and the bus."""
        stored = (self.keys / "site.secret").read_text()
        if not stored.startswith(_SEALED):
            return stored
        try:
            return self._seal().open(bytes.fromhex(stored.removeprefix(_SEALED))).decode()
        except Unsealable:
            raise locked(self.keys) from None

    def _seal(self) -> Seal:
        return Seal(passphrase_of(self.keys), "site.secret")

    def make_keys(self, exchange_name: str, officer: str) -> None:
        create_keys(self.keys, exchange_name, officer)
        write_private(
            self.keys / "site.secret", _SEALED + self._seal().close(secrets.token_hex(32).encode()).hex()
        )


def write_private(path: Path, content: str) -> None:
    path.touch(mode=0o600)
    path.write_text(content, "utf-8")
