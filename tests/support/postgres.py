"""A throwaway PostgreSQL server that listens on a socket in its own folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psycopg


def programs():
    """The folder with `initdb`, which Debian keeps off the PATH; None if it is not installed."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return next((Path(path).parent for path in found if path), None)


class Cluster:
    def __init__(self, folder):
        self._folder = folder
        self._numbers = count(1)

    def url(self, name):
        return f"postgresql://birzha@/{name}?host={self._folder}"

    def create(self, template="template0"):
        """The name of a new database."""
        name = f"exchange_{next(self._numbers)}"
        self._execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return name

    def drop(self, name):
        self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    def _execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)


@contextmanager
def running_cluster():
    # Not pytest's folder: a socket's path must be short, and the server's own user must reach it.
    with tempfile.TemporaryDirectory(prefix="birzha-pg-") as name:
        folder = Path(name)
        user = "postgres" if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def call(program, *arguments):
            command = [programs() / program, "-D", folder / "data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, capture_output=True)

        call("initdb", "-U", "birzha", "--auth=trust", "--locale=C.UTF-8", "--no-sync")
        settings = f"-k {folder} -c listen_addresses= -c fsync=off -c full_page_writes=off"
        call("pg_ctl", "-w", "-l", folder / "log", "-o", settings, "start")
        try:
            yield Cluster(folder)
        finally:
            call("pg_ctl", "-m", "immediate", "stop")
