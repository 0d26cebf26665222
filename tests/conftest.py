import gc
import json
import os
import shutil
import subprocess
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from filelock import FileLock
from hypothesis import settings

from app.service.folder import DataFolder
from core.store.database import open_database
from tests.support.databases import edit, settings_of
from tests.support.postgres import programs, remember_rows, running_cluster
from tests.support.processes import running, when_ready
from tests.support.site import served
from tests.support.world import World

# The same examples on every run, and no limit on time: speed is for benchmarks.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ON_POSTGRES = bool(os.environ.get("BIRZHA_TEST_ON_POSTGRES"))
"""Set by `make test-postgres`, which leaves out the tests that have `sqlite` in their names."""

# The tests must never reach the database of an exchange that this shell is set up for.
os.environ.pop("BIRZHA_DATABASE_URL", None)
# Dozens of processes are started, and each would compile the project anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_itemcollected(item):
    """The second run of a test, on PostgreSQL, is left to `make test-long`, but for the store's own tests.

    So is any test of the sandbox, which each worker would have to seed.
    """
    on_postgres = getattr(item, "callspec", None) and item.callspec.params.get("world") == "postgres"
    if (on_postgres and item.path.parent.name != "store") or "sandbox_folder" in item.fixturenames:
        item.add_marker(pytest.mark.long)


def pytest_collection_finish():
    """The collector would otherwise spend a tenth of the run going over the modules."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("BIRZHA_REFERENCE_DATA")
    if not folder:
        pytest.skip("BIRZHA_REFERENCE_DATA does not name a folder of outside data")
    return Path(folder)


@pytest.fixture(scope="session")
def postgres():
    if programs() is None:
        pytest.skip("PostgreSQL is not installed")
    with running_cluster() as cluster:
        yield cluster


@pytest.fixture(scope="session")
def founded_sqlite(tmp_path_factory):
    """Founded once and copied for each test."""
    return _founded(DataFolder(tmp_path_factory.mktemp("founded")))


def _founded(folder):
    with closing(World(folder)) as world:
        world.found()
    return folder


# A worker keeps its engines, whose compiled statements would otherwise cost each test a fifth of its time.
@pytest.fixture(scope="session")
def sqlite_place(tmp_path_factory):
    folder = DataFolder(tmp_path_factory.mktemp("sqlite") / "data")
    return folder, open_database(folder.database)


@pytest.fixture(scope="session")
def postgres_place(tmp_path_factory, postgres):
    name = postgres.create()
    founded = _founded(DataFolder(tmp_path_factory.mktemp("founded"), postgres.url(name)))
    engine = open_database(founded.database)
    yield founded, engine, remember_rows(engine)
    engine.dispose()


@pytest.fixture
def sqlite_world(founded_sqlite, sqlite_place):
    folder, engine = sqlite_place
    engine.dispose()
    shutil.rmtree(folder.path, ignore_errors=True)
    shutil.copytree(founded_sqlite.path, folder.path)
    with closing(World(folder, engine=engine)) as world:
        yield world


@pytest.fixture
def postgres_world(postgres_place, tmp_path):
    founded, engine, restore_rows = postgres_place
    restore_rows()
    folder = DataFolder(shutil.copytree(founded.path, tmp_path / "data"), founded.database)
    with closing(World(folder, engine=engine)) as world:
        yield world


@pytest.fixture(params=["sqlite", "postgres"])
def world(request):
    """An exchange with four firms, on Monday 16 March 2026 at 09:00; once on each database."""
    return request.getfixturevalue(f"{request.param}_world")


@pytest.fixture
def one_world(request):
    """For tests that hardly depend on the kind of database. `make test-postgres` runs them on the other."""
    return request.getfixturevalue("postgres_world" if ON_POSTGRES else "sqlite_world")


@pytest.fixture
def new_database(request):
    """Returns a function that gives an empty database's address, or None where that is a SQLite file."""
    if not ON_POSTGRES:
        yield lambda: None
        return
    with request.getfixturevalue("postgres").databases() as create:
        yield create


@pytest.fixture
def empty_database(new_database, monkeypatch):
    """The one that `birzha` commands use in this test."""
    monkeypatch.setenv("BIRZHA_DATABASE_URL", new_database() or "")


@pytest.fixture(autouse=ON_POSTGRES)
def only_postgres(tmp_path):
    yield
    assert not list(tmp_path.rglob("birzha.sqlite")), "this test needs `new_database` or `empty_database`"


@pytest.fixture
def site(one_world):
    with served(one_world) as site:
        yield site


@pytest.fixture(scope="session")
def sandbox_on_sqlite(tmp_path_factory):
    """Made once for all of xdist's workers, by the first that needs it."""
    shared = tmp_path_factory.getbasetemp()
    path = (shared.parent if os.environ.get("PYTEST_XDIST_WORKER") else shared) / "sandbox"
    with FileLock(f"{path}.lock"):
        if not path.exists():
            _seed(DataFolder(path))
    return path


@pytest.fixture(scope="session")
def sandbox_on_postgres(tmp_path_factory, postgres):
    path, name = tmp_path_factory.mktemp("sandbox"), postgres.create()
    _seed(DataFolder(path, postgres.url(name)))
    return path, name


def _seed(folder):
    with running("demo", "--data", folder.path, "--no-bots", env=settings_of(folder)) as address:
        _await_reports(address, json.loads((folder.path / "demo.json").read_text())["operator"])
    # The book's hundreds are put off, or each copy that is served would spend a core on them.
    edit(folder, "UPDATE outbox SET try_at = '2999-01-01 00:00:00.000000'")


def _await_reports(address, token):
    """Those of the auctions."""
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(base_url=f"{address}/api/v1", headers=headers, trust_env=False, timeout=60) as client:
        deals = client.get("/deals", params={"limit": 500}).json()["items"]
        for deal in (deal for deal in deals if deal["origin"].startswith("auction:")):
            for side in ("buyer", "seller"):
                when_ready(client, f"/deals/{deal['id']}/report.pdf?side={side}")


@pytest.fixture
def sandbox_folder(request, new_database, monkeypatch, tmp_path):
    """A copy of the sandbox. `birzha` commands and `DataFolder.at` find its database."""
    if ON_POSTGRES:
        seeded, name = request.getfixturevalue("sandbox_on_postgres")
        monkeypatch.setenv("BIRZHA_DATABASE_URL", new_database(copy_of=name))
    else:
        seeded = request.getfixturevalue("sandbox_on_sqlite")
    return shutil.copytree(seeded, tmp_path / "sandbox")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """Where everything is installed, as in CI, a skipped test is a failed one."""
    report = yield
    if report.skipped and os.environ.get("BIRZHA_FAIL_ON_SKIP"):
        report.outcome, report.longrepr = "failed", f"Skipped, which is not allowed here: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def pdftotext():
    """What poppler reads in a PDF, as any reader's program would."""
    if not shutil.which("pdftotext"):
        pytest.skip("poppler's pdftotext is not installed")

    def read(pdf, *options):
        done = subprocess.run(["pdftotext", *options, "-", "-"], input=pdf, capture_output=True, check=True)
        return done.stdout.decode()

    return read
