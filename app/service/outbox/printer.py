"""Issues documents: another process draws them up, prints and signs them, and the writer stores them."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial

from sqlalchemy.orm import configure_mappers

from app.service.definitions import load_definitions
from app.service.exchange import Exchange
from app.service.outbox.calls import ask_time_stamp
from app.service.outbox.long_queries import run_query
from app.service.outbox.process_pool import ProcessPool
from core.base.access import SYSTEM
from core.base.refusal import Refusal
from core.store.files import DamagedFile, Upload
from core.store.outbox import FinishJob, waiting_job
from core.store.writer import Unavailable
from reporting.issuing import DocumentJob, Letterhead, PromiseDocument, StoreDocument, make_document
from reporting.printing.frame import print_stamp
from reporting.signing.keys import officer_name
from reporting.signing.stamps import service_address

log = logging.getLogger(__name__)

_KEYS_RULE = "DOC-5"


class CannotSign(Unavailable):
    """A document that somebody waits for could not be made, through a fault of ours such as a damaged key."""


class Printer:
    def __init__(self, exchange: Exchange, workshop: ProcessPool, site: str = "") -> None:
        self._exchange = exchange
        self.workshop = workshop
        self._site = site

    @property
    def letterhead(self) -> Letterhead:
        return Letterhead(officer_name(self._exchange.folder.keys), self._site)

    def issue(self, job: DocumentJob, job_id: int | None = None) -> None:
        """From any thread but an event loop's. The caller has checked who may have the document."""
        keys = self._exchange.folder.keys
        stamping = partial(ask_time_stamp, address) if (address := service_address(keys)) else None
        making, now = (make_document, job, self.letterhead, keys, stamping), self._exchange.now()
        if pdf := run_query(self._exchange, self.workshop, SYSTEM, *making, now=now):
            self._exchange.execute(StoreDocument(job_id, job, now, Upload(f"{job.number}.pdf", pdf)))
        elif job_id is not None:
            self._exchange.execute(FinishJob(job_id))

    def issue_now(self, job: DocumentJob) -> None:
        """One that fails is left to the outbox, which keeps trying it and shows the fault to the operator."""
        try:
            with using_keys():
                self.issue(job)
        except CannotSign:
            if self._exchange.read(SYSTEM, waiting_job, job) is None:
                self._exchange.execute(PromiseDocument(job))
            raise


@contextmanager
def using_keys() -> Iterator[None]:
    """Around printing and signing. A fault there is never the reader's."""
    try:
        yield
    except (Unavailable, DamagedFile):
        raise
    except Exception as error:
        if isinstance(error, Refusal) and error.rule != _KEYS_RULE:
            raise
        log.exception("A document could not be printed or signed")
        raise CannotSign from error


def load_printing() -> None:
    """Takes a new process a few seconds: the modules, the tables' mappings and the fonts."""
    load_definitions()
    configure_mappers()
    print_stamp("", "", datetime.now(UTC), "UTC")
