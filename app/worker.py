"""Works through the outbox. Printing and signing run in another process, so that they delay no command."""

import logging
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor
from typing import ParamSpec, TypeVar

import msgspec

from app.exchange import Exchange
from core.access import SYSTEM
from core.files import Upload
from core.store.outbox import FinishJob, JobQueued, RetryJobLater, due_jobs
from core.store.tables import OutboxJob
from reporting.deal_reports import IssueDealReport, StoreDealReport, draw_up, print_and_sign
from reporting.signing.keys import officer_name

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")

JOBS_AT_A_TIME = 20
MOST_ASKED_FOR = 100
POLL_SECONDS = 2


def _prepare_process() -> None:
    # Ctrl-C reaches the whole process group; the parent decides when this process ends.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    threading.Thread(target=_die_with_parent, daemon=True).start()


def _die_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)


def one_process() -> Executor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_process)


class Workshop:
    """Where CPU-heavy calls go. A process that dies fails its call and is replaced."""

    def __init__(self, make_executor: Callable[[], Executor] = one_process) -> None:
        self._make_executor = make_executor
        self._executor = make_executor()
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

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)


class Worker:
    def __init__(self, exchange: Exchange, workshop: Workshop) -> None:
        self._exchange = exchange
        self._workshop = workshop
        self._handlers = {IssueDealReport.__name__: self._issue_deal_report}
        self._asked_for: deque[IssueDealReport] = deque(maxlen=MOST_ASKED_FOR)
        self._woken = threading.Event()
        self._stopping = False
        self._thread = threading.Thread(target=self._work, name="outbox", daemon=True)

    def start(self) -> None:
        self._exchange.writer.listeners.append(self._hear)
        self._thread.start()

    def stop(self) -> None:
        self._stopping = True
        self._woken.set()
        self._thread.join()

    def hasten(self, reports: Sequence[IssueDealReport]) -> None:
        """Reports that somebody is waiting for go before the backlog of a long session."""
        self._asked_for.extend(reports)
        self._woken.set()

    def _hear(self, events: Sequence[object]) -> None:
        if JobQueued in map(type, events):
            self._woken.set()

    def _work(self) -> None:
        while not self._stopping:
            self._woken.clear()
            try:
                if self.run_due() == JOBS_AT_A_TIME:
                    continue
            except Exception:
                log.exception("The outbox could not be reached")
            self._woken.wait(POLL_SECONDS)

    def run_due(self) -> int:
        """Try the jobs whose time has come, and return how many there were."""
        jobs = self._exchange.read(SYSTEM, due_jobs, JOBS_AT_A_TIME)
        for job in jobs:
            if self._stopping:
                break
            while self._asked_for:
                self._issue(self._asked_for.popleft(), None)
            try:
                self._handlers[job.kind](job)
            except Exception as error:
                log.exception("Job %d (%s) failed and will be tried again", job.id, job.kind)
                self._exchange.execute(RetryJobLater(job.id, ascii(error)[:500]))
        return len(jobs)

    def _issue_deal_report(self, row: OutboxJob) -> None:
        self._issue(msgspec.json.decode(row.content, type=IssueDealReport), row.id)

    def _issue(self, job: IssueDealReport, job_id: int | None) -> None:
        keys = self._exchange.folder.keys
        report = self._exchange.read(SYSTEM, draw_up, job, officer_name(keys))
        if report is not None:
            pdf = Upload(f"{report.number}.pdf", self._workshop.call(print_and_sign, report, keys))
            self._exchange.execute(StoreDealReport(job_id, job, report.issued_at, pdf))
        elif job_id is not None:
            self._exchange.execute(FinishJob(job_id))
