import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.support.nodes import Load
from tests.support.processes import birzha

pytestmark = [pytest.mark.long, pytest.mark.rule("GEN-5")]


def with_keys_of(source, target):
    shutil.copytree(source / "keys", target / "keys")
    shutil.copy(source / "passphrase", target)
    return target


def contents(file):
    with closing(sqlite3.connect(file)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {name: sorted(database.execute(f'SELECT * FROM "{name}"'), key=repr) for (name,) in tables}


@pytest.mark.parametrize("kind", ["alone", "shared"])
def test_a_backup_taken_while_trading_is_restored(request, kind, tmp_path):
    deployment, file = request.getfixturevalue(kind), tmp_path / "backup.sqlite"
    [node] = deployment.start()
    with Load([node.address]) as load:
        before = max(load.acknowledged)
        assert deployment.birzha("backup", file).returncode == 0
    assert "never overwritten" in deployment.birzha("backup", file).stderr
    elsewhere = with_keys_of(deployment.folder.path, tmp_path / "elsewhere")
    assert birzha("restore", "--data", elsewhere, file).returncode == 0
    assert before <= len(contents(elsewhere / "birzha.sqlite")["book_order"]) < len(load.acknowledged)
    assert "never overwritten" in birzha("restore", "--data", elsewhere, file).stderr


def test_a_whole_exchange_moves_to_postgres_and_back_unchanged(sandbox_folder, postgres, tmp_path):
    first, second = tmp_path / "first.sqlite", tmp_path / "second.sqlite"
    moved = {"env": os.environ | {"BIRZHA_DATABASE_URL": postgres.url(postgres.create())}}
    for command, file, where in (("backup", first, {}), ("restore", first, moved), ("backup", second, moved)):
        done = birzha(command, "--data", sandbox_folder, file, **where)
        assert (done.returncode, "PASSED" in done.stdout) == (0, True), done
    before, after = contents(sandbox_folder / "birzha.sqlite"), contents(second)
    assert [name for name in before if before[name] != after[name]] == []


def test_a_damaged_backup_restores_nothing(alone, tmp_path):
    file, elsewhere = tmp_path / "backup.sqlite", with_keys_of(alone.folder.path, tmp_path / "elsewhere")
    alone.birzha("backup", file)
    with closing(sqlite3.connect(file)) as database, database:
        database.execute("UPDATE transfer SET units = units + 1")
    assert birzha("restore", "--data", elsewhere, file).returncode == 1
    for content in (file.read_bytes()[:100_000], b"Not a database", b""):
        file.write_bytes(content)
        refused = birzha("restore", "--data", elsewhere, file)
        assert (refused.returncode, str(file) in refused.stderr) == (2, True)
    assert contents(elsewhere / "birzha.sqlite") == {}
