"""Another process for CPU-heavy calls, so that they delay no command."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from contextlib import suppress
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def _prepare_process() -> None:
    # Ctrl-C reaches the whole process group; the parent decides when this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    if hasattr(os, "SCHED_BATCH"):
        # It then never takes a core from the writer by waking up.
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_BATCH, os.sched_param(0))
    # Typst would lay a document out on every core, and leave none for orders.
    os.environ.setdefault("RAYON_NUM_THREADS", "1")
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def one_process() -> Executor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_process)


class ProcessPool:
    """Where CPU-heavy calls go. A process that dies fails its call and is replaced."""

    def __init__(self, make_executor: Callable[[], Executor] = one_process) -> None:
        self._make_executor = make_executor
        self._executor = make_executor()
        self._is_warm = False
        self._replacing = threading.Lock()

    def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        executor = self._executor
        try:
            return executor.submit(function, *args, **kwargs).result()
        except BrokenExecutor:
            with self._replacing:
                if self._executor is executor:
                    self._executor = self._make_executor()
            raise

    def warm_up(self, function: Callable[[], object]) -> None:
        """Starts the process and has it call this, once, so that the first caller need not wait for that."""
        if not self._is_warm:
            self._is_warm = True
            self._executor.submit(function)

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
