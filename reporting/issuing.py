"""How any signed document comes to be. A kind of document is a subclass of `Issue`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlmodel import select

from core import files
from core.access import Role
from core.files import Download, Upload
from core.refusal import Ground, Refusal
from core.store.command import Command
from core.store.context import Context
from core.store.outbox import Job, Lane, finish_job
from core.store.transaction import Transaction
from core.text import Text, _
from reporting.documents import Document, DocumentKind
from reporting.printing.frame import Frame
from reporting.signing.sign import sign_pdf

Printing = Callable[[], bytes]
"""Makes the unsigned PDF. It goes to another process, so it is a `partial` of a module's function."""


@dataclass(frozen=True)
class Filing:
    kind: DocumentKind
    subject: str
    account_id: int | None = None
    """Whom it is for."""


class Issue(Job):
    """A promise of one document."""

    lane = Lane.DOCUMENTS

    @property
    def number(self) -> str:
        """Unique among all documents. Nothing is issued twice under one number."""
        raise NotImplementedError

    @property
    def title(self) -> Text:
        raise NotImplementedError

    def draw_up(self, context: Context, frame: Frame) -> Printing:
        """Read what it says, as the exchange itself."""
        raise NotImplementedError

    def filing(self, context: Context) -> Filing:
        raise NotImplementedError

    def announce(self, tx: Transaction) -> None:
        """Whatever follows from its having been stored."""


@dataclass(frozen=True)
class Draft:
    printing: Printing
    issued_at: datetime


def draw_up(context: Context, job: Issue, officer: str) -> Draft | None:
    """None if it has been issued."""
    context.actor.require({Role.SYSTEM})
    if issued(context, job.number) is not None:
        return None
    profile = context.reference.profile
    frame = Frame(
        job.title, job.number, profile.name, profile.timezone, profile.sandbox, officer, context.now
    )
    return Draft(job.draw_up(context, frame), context.now)


def print_and_sign(draft: Draft, keys: Path) -> bytes:
    """The slow part, for another process."""
    return sign_pdf(draft.printing(), keys)


class StoreDocument(Command[None]):
    """One that was made twice, around a crash or because somebody asked for it early, is stored once."""

    roles = (Role.SYSTEM,)

    job_id: int | None
    job: Issue
    issued_at: datetime
    pdf: Upload

    def run(self, tx: Transaction) -> None:
        if self.job_id is not None:
            finish_job(tx, self.job_id)
        if issued(tx, self.job.number) is None:
            filing = self.job.filing(tx)
            document = Document(
                kind=filing.kind,
                number=self.job.number,
                subject=filing.subject,
                account_id=filing.account_id,
                file_id=files.store_file(tx, self.pdf, "pdf").id,
                issued_at=self.issued_at,
            )
            tx.add(document)
            self.job.announce(tx)


def issued(context: Context, number: str) -> Document | None:
    return context.session.exec(select(Document).where(Document.number == number)).first()


def download_issued(context: Context, job: Issue) -> Download:
    """The caller has checked that the reader may have it."""
    document = issued(context, job.number)
    if document is None:
        raise not_issued_yet(_("The document is being signed. Try again in a moment."))
    return files.download(context, document.file_id)


def not_issued_yet(text: Text) -> Refusal:
    return Refusal("not_issued_yet", text, rule="DOC-1", ground=Ground.NOT_FOUND)
