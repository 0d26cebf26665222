"""Issues documents: reads what they say, prints and signs them in another process, and stores them."""

from app.exchange import Exchange
from app.outbox.workshop import Workshop
from core.access import SYSTEM
from core.files import Upload
from core.store.outbox import FinishJob
from reporting.issuing import Issue, StoreDocument, draw_up, print_and_sign
from reporting.signing.keys import officer_name


class Printer:
    def __init__(self, exchange: Exchange, workshop: Workshop) -> None:
        self._exchange = exchange
        self._workshop = workshop

    def issue(self, job: Issue, job_id: int | None = None) -> None:
        """From any thread but an event loop's. The caller has checked who may have the document."""
        keys = self._exchange.folder.keys
        draft = self._exchange.read(SYSTEM, draw_up, job, officer_name(keys))
        if draft is not None:
            pdf = Upload(f"{job.number}.pdf", self._workshop.call(print_and_sign, draft, keys))
            self._exchange.execute(StoreDocument(job_id, job, draft.issued_at, pdf))
        elif job_id is not None:
            self._exchange.execute(FinishJob(job_id))
