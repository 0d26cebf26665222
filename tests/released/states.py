"""The states that records can be in, each spelled as `table.state`."""

from sqlalchemy import Enum
from sqlmodel import SQLModel

import app.service.exchange  # noqa: F401  It imports every table.

_COLUMNS = [
    column
    for table in SQLModel.metadata.sorted_tables
    for column in table.columns
    if isinstance(column.type, Enum) and column.name in ("state", "standing", "fate")
    # A step repeats the state of its record.
    if not table.name.endswith("_step")
]
ALL_STATES = {f"{column.table.name}.{state}" for column in _COLUMNS for state in column.type.enums}


def states_in(database):
    """Of a `sqlite3` connection, which may be of an earlier release."""
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
    present = " UNION ".join(
        f"SELECT '{one.table.name}.' || {one.name} FROM {one.table.name}"
        for one in _COLUMNS
        if one.table.name in tables
    )
    return {state for (state,) in database.execute(present) if state}
