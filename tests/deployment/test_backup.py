import os
import shutil

import pytest
from sqlalchemy import column, inspect, select, table
from sqlmodel import SQLModel

from app.service.folder import DataFolder
from tests.support.databases import connected, edit, settings_of
from tests.support.nodes import Load
from tests.support.processes import birzha

pytestmark = [pytest.mark.long, pytest.mark.rule("GEN-5")]


def with_keys_of(source, target):
    shutil.copytree(source / "keys", target / "keys")
    shutil.copy(source / "passphrase", target)
    return target


def contents(folder):
    with connected(folder) as connection:
        tables = {
            "alembic_version": table("alembic_version", column("version_num")),
            **SQLModel.metadata.tables,
        }
        return {name: sorted(connection.execute(select(one)), key=repr) for name, one in tables.items()}


def restore(folder, file):
    return birzha("restore", "--data", folder.path, file, env=settings_of(folder))


def backup_in(file):
    return DataFolder(file.parent, f"sqlite:///{file}")


@pytest.mark.parametrize("kind", ["alone", "shared"], ids=["sqlite", "postgres"])
def test_a_backup_taken_while_trading_is_restored(request, kind, new_database, tmp_path):
    deployment, file = request.getfixturevalue(kind), tmp_path / "backup.sqlite"
    [node] = deployment.start()
    with Load([node.address]) as load:
        before = max(load.acknowledged)
        assert deployment.birzha("backup", file).returncode == 0
    assert "never overwritten" in deployment.birzha("backup", file).stderr
    elsewhere = DataFolder(with_keys_of(deployment.folder.path, tmp_path / "elsewhere"), new_database())
    assert restore(elsewhere, file).returncode == 0
    assert before <= len(contents(elsewhere)["book_order"]) < len(load.acknowledged)
    assert "never overwritten" in restore(elsewhere, file).stderr


def test_a_whole_exchange_moves_to_postgres_and_back_unchanged(sandbox_folder, postgres, tmp_path):
    first, second = tmp_path / "first.sqlite", tmp_path / "second.sqlite"
    moved = {"env": os.environ | {"BIRZHA_DATABASE_URL": postgres.url(postgres.create())}}
    for command, file, where in (("backup", first, {}), ("restore", first, moved), ("backup", second, moved)):
        done = birzha(command, "--data", sandbox_folder, file, **where)
        assert (done.returncode, "PASSED" in done.stdout) == (0, True), done
    before, after = contents(DataFolder.at(sandbox_folder)), contents(backup_in(second))
    assert [name for name in before if before[name] != after[name]] == []


def test_a_damaged_backup_restores_nothing(one_world, new_database, tmp_path):
    file, source = tmp_path / "backup.sqlite", one_world.folder
    elsewhere = DataFolder(with_keys_of(source.path, tmp_path / "elsewhere"), new_database())
    birzha("backup", "--data", source.path, file, env=settings_of(source))
    edit(backup_in(file), "UPDATE transfer SET units = units + 1")
    assert restore(elsewhere, file).returncode == 1
    for content in (file.read_bytes()[:100_000], b"Not a database", b""):
        file.write_bytes(content)
        refused = restore(elsewhere, file)
        assert (refused.returncode, str(file) in refused.stderr) == (2, True)
    with connected(elsewhere) as connection:
        assert inspect(connection).get_table_names() == []
