"""A pytest plugin that saves the data folders in which the tests first bring a record to each state.

In a checkout of a release: `BIRZHA_HARVEST=DIR pytest -p tests.released.harvest -m 'not long'`.
"""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from tests.released.states import ALL_STATES, states_in
from tests.support.world import World

_saved: dict[Path, set[str]] = {}


def _save_if_new(world):
    if world.engine.dialect.name != "sqlite":
        return
    with closing(sqlite3.connect(world.folder.sqlite_file)) as database:
        states = states_in(database)
        if states <= set().union(*_saved.values()) or world.exchange.audit():
            return
        path = Path(os.environ["BIRZHA_HARVEST"], str(len(_saved)))
        shutil.copytree(world.folder.path, path, ignore=shutil.ignore_patterns("birzha.sqlite*", "*.lock"))
        database.execute("VACUUM INTO ?", (str(path / "birzha.sqlite"),))
        _saved[path] = states


def _watched(act):
    def watched(world, *arguments, **options):
        outcome = act(world, *arguments, **options)
        _save_if_new(world)
        return outcome

    return watched


def pytest_configure():
    World.do, World.move_to = _watched(World.do), _watched(World.move_to)


def pytest_terminal_summary(terminalreporter):
    """Keeps few folders that have every state between them, each named for one that only it brings."""
    wanted = set().union(*_saved.values())
    terminalreporter.write_line(f"No test reached: {sorted(ALL_STATES - wanted)}")
    while wanted:
        path = max(_saved, key=lambda one: len(_saved[one] & wanted))
        brought = _saved.pop(path) & wanted
        path.rename(path.with_name(min(brought)))
        wanted -= brought
    for path in _saved:
        shutil.rmtree(path)
