"""How any signed document comes to be. A kind of document is a subclass of `DocumentJob`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from sqlmodel import select

from clearing.tables import Deal
from core.base.access import Role
from core.base.refusal import Ground, Refusal
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.store import files
from core.store.command import Command
from core.store.files import Download, Upload
from core.store.outbox import Job, Lane, enqueue, finish_job
from reporting.documents import Document, DocumentKind
from reporting.printing.frame import Frame
from reporting.signing.keys import ca_certificate
from reporting.signing.parties import Stamp, mark_field, sign_with_held_key
from reporting.signing.sign import sign_pdf
from reporting.signing.stamps import Asking
from reporting.signing.verify import check_pdf

LARGEST_DOCUMENT_MB = 500

Printing = Callable[[], bytes]
"""Makes the unsigned PDF. It goes to another process, so it is a `partial` of a module's function."""


@dataclass(frozen=True)
class Filing:
    kind: DocumentKind
    subject: str
    account_id: int | None = None
    other_account_id: int | None = None
    """Whom it is for."""

    @classmethod
    def for_both(cls, kind: DocumentKind, deal: Deal) -> "Filing":
        return cls(kind, Subject.DEAL.of(deal.id), deal.buyer_account_id, deal.seller_account_id)


@dataclass(frozen=True)
class Mark:
    """The exchange's word, in a party's box, that the party has signed with a national key."""

    field: str
    picture: Printing
    reason: str


@dataclass(frozen=True)
class Signers:
    """Who signs before the exchange, by their certificates' fingerprints."""

    signed: Sequence[str] = ()
    to_sign: Sequence[str] = ()
    """With keys that the exchange holds."""
    marks: Sequence[Mark] = ()


class DocumentJob(Job):
    """The job of issuing one document."""

    stored_name = "Issue"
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

    def signers(self, context: Context) -> Signers:
        return Signers()

    def announce(self, tx: Transaction) -> None:
        """Whatever follows from its having been stored."""


@dataclass(frozen=True)
class Letterhead:
    """What a frame needs that the database does not hold."""

    officer: str
    site: str


@dataclass(frozen=True)
class Draft:
    printing: Printing
    issued_at: datetime
    signers: Signers


def frame_for(context: Context, job: DocumentJob, head: Letterhead) -> Frame:
    profile = context.reference.profile
    exchange = (profile.name, profile.timezone, profile.sandbox)
    return Frame(
        job.title,
        job.number,
        *exchange,
        head.officer,
        context.now,
        head.site,
        profile.tax_id or "",
        languages=context.reference.document_languages,
    )


def draw_up(context: Context, job: DocumentJob, head: Letterhead) -> Draft | None:
    """None if it has been issued."""
    context.actor.require({Role.SYSTEM})
    if issued(context, job.number) is not None:
        return None
    return Draft(job.draw_up(context, frame_for(context, job, head)), context.now, job.signers(context))


def print_and_sign(draft: Draft, keys: Path, stamping: Asking | None = None) -> bytes:
    """The slow part, for another process."""
    pdf, signers = draft.printing(), draft.signers
    for fingerprint in signers.to_sign:
        pdf = sign_with_held_key(pdf, keys, fingerprint)
    for mark in signers.marks:
        pdf = mark_field(pdf, keys, Stamp(mark.field, mark.picture()), mark.reason)
    signed = sign_pdf(pdf, keys, [*signers.signed, *signers.to_sign], stamping)
    # A document is never made again, so one that rests on other people's work is checked before it is kept.
    if (stamping or signers.signed) and not (check := check_pdf(signed, ca_certificate(keys))).passed:
        raise ValueError(str(check.problems[0]))
    return signed


def make_document(
    context: Context, job: DocumentJob, head: Letterhead, keys: Path, stamping: Asking | None
) -> bytes | None:
    """The signed PDF. None if it has been issued."""
    if (draft := draw_up(context, job, head)) is None:
        return None
    # A snapshot that stayed open while a long report is printed would let SQLite's log grow.
    context.session.close()
    return print_and_sign(draft, keys, stamping)


class StoreDocument(Command[None]):
    """One that was made twice, around a crash or because somebody asked for it early, is stored once."""

    stored_name = "StoreDocument"
    roles = (Role.SYSTEM,)

    job_id: int | None
    job: DocumentJob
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
                other_account_id=filing.other_account_id,
                file_id=files.store_file(tx, self.pdf, "pdf", LARGEST_DOCUMENT_MB).id,
                issued_at=self.issued_at,
            )
            tx.add(document)
            self.job.announce(tx)


class PromiseDocument(Command[None]):
    stored_name = "PromiseDocument"
    roles = (Role.SYSTEM,)

    job: DocumentJob

    def run(self, tx: Transaction) -> None:
        enqueue(tx, self.job)


def issued(context: Context, number: str) -> Document | None:
    return context.session.exec(select(Document).where(Document.number == number)).first()


def download_issued(context: Context, job: DocumentJob) -> Download:
    """The caller has checked that the reader may have it."""
    document = issued(context, job.number)
    if document is None:
        raise not_issued_yet(_("The document is being signed. Try again in a moment."))
    return files.download(context, document.file_id)


def not_issued_yet(text: Text) -> Refusal:
    return Refusal("not_issued_yet", text, rule="DOC-1", ground=Ground.NOT_FOUND)
