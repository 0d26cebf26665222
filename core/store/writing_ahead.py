"""On PostgreSQL a second thread writes a long batch's first rows while its later commands run.

The server takes them on a core of its own, in the same transaction. With SQLite this gains nothing.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from time import perf_counter

from core.store.buffer import RowBuffer
from core.store.intake import Queued
from core.store.transaction import Workspace

FEWEST_ROWS = 1500
LOOK_SECONDS = 0.002
"""How often the waiting rows are counted."""


class WritingAhead:
    def __init__(self) -> None:
        self._helper = ThreadPoolExecutor(1, "rows")

    def close(self) -> None:
        self._helper.shutdown()

    def run_each(
        self, workspace: Workspace, run: Callable[[Queued], object], requests: Sequence[Queued]
    ) -> list[object]:
        """Returns their outcomes. The connection is free again by then, also after an error."""
        if workspace.connection.dialect.name != "postgresql":
            return [run(request) for request in requests]
        outcomes, look_at = [], perf_counter() + LOOK_SECONDS
        try:
            for request in requests:
                if perf_counter() >= look_at:
                    self._start_if_worthwhile(workspace)
                    look_at = perf_counter() + LOOK_SECONDS
                outcomes.append(run(request))
        finally:
            workspace.await_writing()
        return outcomes

    def _start_if_worthwhile(self, workspace: Workspace) -> None:
        if len(workspace.rows) >= FEWEST_ROWS and (workspace.writing is None or workspace.writing.done()):
            workspace.await_writing()
            rows, workspace.rows = workspace.rows, RowBuffer()
            workspace.writing = self._helper.submit(rows.write, workspace.connection)
