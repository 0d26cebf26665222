import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.exc import IntegrityError
from sqlmodel import SQLModel

from core.store.database import is_current, migrate, open_database, sqlite_url


def _is_modelled(name, *_rest):
    return not (name or "").startswith("lot_text_fts")


def test_the_migrations_give_the_tables_that_the_models_describe(world):
    migrate(world.engine)
    assert is_current(world.engine)
    with world.engine.connect() as connection:
        context = MigrationContext.configure(
            connection, opts={"compare_type": True, "include_name": _is_modelled}
        )
        assert compare_metadata(context, SQLModel.metadata) == []
    with pytest.raises(IntegrityError):
        world.sql("DELETE FROM member")


def test_a_new_sqlite_file_is_durable_and_not_yet_current(tmp_path):
    engine = open_database(sqlite_url(tmp_path / "биржа 100% #1?.sqlite"))
    assert not is_current(engine)
    with engine.connect() as connection:
        modes = [
            connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")
        ]
    engine.dispose()
    assert modes == ["wal", 2]
    assert [path.name for path in tmp_path.iterdir()] == ["биржа 100% #1?.sqlite"]
