"""A throwaway PostgreSQL server that listens on a socket in its own folder."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import psycopg
from sqlalchemy import inspect


def programs():
    """The folder with `initdb`, which Debian keeps off the PATH; None if it is not installed."""
    found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
    return next((Path(path).parent for path in found if path), None)


class Cluster:
    def __init__(self, folder, user, durable):
        self._folder, self._user = folder, user
        self._settings = f"-k {folder} -c listen_addresses=" + (
            "" if durable else " -c fsync=off -c full_page_writes=off"
        )
        self._numbers = count(1)

    def call(self, program, *arguments, check=True):
        command = [programs() / program, "-D", self._folder / "data", *arguments]
        subprocess.run(command, user=self._user, cwd=self._folder, check=check, capture_output=True)

    def start(self):
        self.call("pg_ctl", "-w", "-l", self._folder / "log", "-o", self._settings, "start")

    def crash(self):
        self.call("pg_ctl", "-m", "immediate", "stop", check=False)

    def fill_disk(self):
        """Until it is started again, none of the server's processes can write to a file."""
        server = (self._folder / "data" / "postmaster.pid").read_text().split()[0]
        for pid in (server, *Path(f"/proc/{server}/task/{server}/children").read_text().split()):
            subprocess.run(["prlimit", "--pid", pid, "--fsize=0"], user=self._user)

    def url(self, name):
        return f"postgresql://birzha@/{name}?host={self._folder}"

    def url_with(self, replica, name):
        """Of whichever of the two takes writes, as docs/deployment.md gives it."""
        hosts = f"host={self._folder}:5432&host={replica._folder}:5432"
        return f"postgresql://birzha@/{name}?{hosts}&target_session_attrs=read-write"

    @contextmanager
    def replica(self):
        """A second server, which every commit here waits for."""
        with _cluster(durable=True) as replica:
            replica.call("pg_basebackup", "-d", self.url("postgres"), "-R", "--checkpoint=fast", "--no-sync")
            replica.start()
            self._execute("ALTER SYSTEM SET synchronous_standby_names = '*'")
            self.call("pg_ctl", "reload")
            yield replica

    def create(self, copy_of="template0"):
        """The name of a new database."""
        name = f"exchange_{next(self._numbers)}"
        self._execute(f"CREATE DATABASE {name} TEMPLATE {copy_of}")
        return name

    @contextmanager
    def databases(self):
        """Yields a function like `create` that returns an address. Its databases are dropped afterwards."""
        names = []

        def create(**options):
            names.append(self.create(**options))
            return self.url(names[-1])

        yield create
        for name in names:
            self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    def _execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)


def remember_rows(engine):
    """Returns a function that puts every table back as it is now, far sooner than a database is copied."""

    def run(statements):
        with engine.begin() as connection:
            connection.exec_driver_sql(";".join(statements))

    tables = inspect(engine).get_table_names()
    run(["CREATE SCHEMA kept", *(f'CREATE TABLE kept."{name}" AS TABLE "{name}"' for name in tables)])
    restoring = [f'DELETE FROM "{name}"; INSERT INTO "{name}" TABLE kept."{name}"' for name in tables]
    return lambda: run(["SET LOCAL session_replication_role = replica", *restoring])


@contextmanager
def running_cluster(durable=False):
    with _cluster(durable) as cluster:
        # Text sorts as in a dictionary, as on most real servers, and not by its bytes as on SQLite.
        locale = ("--locale=C.UTF-8", "--locale-provider=icu", "--icu-locale=en-US-u-ka-shifted")
        cluster.call("initdb", "-U", "birzha", "--auth=trust", *locale, "--no-sync")
        cluster.start()
        yield cluster


@contextmanager
def _cluster(durable):
    # Not pytest's folder: a socket's path must be short, and the server's own user must reach it.
    with tempfile.TemporaryDirectory(prefix="birzha-pg-") as name:
        user = "postgres" if os.geteuid() == 0 else None
        if user:
            shutil.chown(name, user)
        cluster = Cluster(Path(name), user, durable)
        try:
            yield cluster
        finally:
            cluster.crash()
