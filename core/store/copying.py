"""Copying a whole exchange from one database to another, of either kind."""

from sqlalchemy import Connection, Engine, select
from sqlmodel import SQLModel

_ROWS_AT_A_TIME = 2000
_FILES_AT_A_TIME = 20


def copy_rows(source: Engine, target: Connection) -> None:
    """From one snapshot, into tables that are empty and of the same release. The caller commits."""
    with source.connect() as reading:
        for table in SQLModel.metadata.sorted_tables:
            step = _FILES_AT_A_TIME if "sha256" in table.columns else _ROWS_AT_A_TIME
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=step)
            for rows in reading.execute(query).mappings().partitions():
                target.execute(table.insert(), [dict(row) for row in rows])
