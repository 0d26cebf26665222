"""The public check of a signed file (DOC-5), for the page and the API."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from typing import TypeVar

from msgspec import Struct, field

from app.service.actions.national_keys import checked_signers
from app.service.outbox.key_status import status_unknown
from app.service.requester import Requester
from core.base.access import SYSTEM
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.store.files import LARGEST_FILE_MB
from reporting.archive import change_of_issued
from reporting.corrections.changes import DocumentChange
from reporting.documents import IssuedDocument, find_issued
from reporting.signables.queries import find_accepted, stored_signature
from reporting.signing.keys import ca_certificate
from reporting.signing.national.algorithms import Unacceptable
from reporting.signing.national.check import Grounds, SignerCheck, check_cms
from reporting.signing.national.files import is_cms
from reporting.signing.verify import Signature, check_pdf


class SignerVerdict(Struct):
    """The names are only the file's own claims unless it is valid."""

    name: str
    tax_id: str
    company: str
    company_tax_id: str
    stamped_at: datetime | None
    valid: bool
    problems: list[Text]


class Verdict(Struct):
    passed: bool
    problems: list[Text]
    signatures: list[Signature]
    issued: IssuedDocument | None
    """The exchange's own record of exactly this file, if it has one."""
    change: DocumentChange | None = None
    """What has annulled, corrected or replaced it since. Its signatures pass all the same."""
    signers: list[SignerVerdict] = field(default_factory=list)
    """Of a CMS file."""
    signed_document: str | None = None
    """The number of the document on which the exchange has accepted this CMS file."""


T = TypeVar("T")


async def check_document(caller: Requester, pdf: bytes, content: bytes | None = None) -> Verdict:
    """It may be a CMS file instead, with the `content` that it signs if that is not attached."""
    if is_cms(pdf):
        return await _check_cms(caller, pdf, content)
    service = caller.service
    service.checks.count(caller.address)
    trusted_pem = ca_certificate(service.exchange.folder.keys)
    issued = await caller.ask(find_issued, pdf)
    check = await caller.wait_for(
        service.queues.checks, service.checking.call, check_pdf, pdf, trusted_pem, issued is not None
    )
    change = await caller.ask(change_of_issued, issued.number) if issued else None
    return Verdict(check.passed, list(check.problems), list(check.signatures), issued, change)


async def _check_cms(caller: Requester, cms: bytes, content: bytes | None) -> Verdict:
    """One that the exchange has accepted is checked as of then, on the evidence that was stored with it."""
    service, accepted = caller.service, await caller.ask(find_accepted, cms)
    stored = await service.ask(SYSTEM, stored_signature, accepted) if accepted else None
    try:
        if stored is None:
            found = await checked_signers(caller, cms, content)
        else:
            service.checks.count(caller.address)
            grounds = Grounds(stored.authorities, stored.at, stored.evidence)
            checking = partial(check_cms, cms, content or stored.content, grounds)
            found = await caller.wait_for(service.queues.checks, service.checking.call, checking)
    except Unacceptable as error:
        return Verdict(False, [error.text], [], None)
    signers = [_verdict_on(one) for one in found]
    number = stored.number if stored else None
    change = await caller.ask(change_of_issued, number) if number else None
    problems = list(dict.fromkeys(problem for one in signers for problem in one.problems))
    return Verdict(not problems, problems, [], None, change, signers, number)


def _verdict_on(found: SignerCheck) -> SignerVerdict:
    holder, problems = found.holder, found.problems or ([status_unknown().text] if found.questions else [])
    names = (holder.name, holder.tax_id, holder.company, holder.company_tax_id)
    return SignerVerdict(*names, found.stamped_at, not problems, problems)


async def read_apart(caller: Requester, read: Callable[..., T], content: bytes, *arguments: object) -> T:
    """A table is read in another process: a large one would hold the GIL, and so the writer, for seconds."""
    caller.service.checks.count(caller.actor.user_id)
    if len(content) > LARGEST_FILE_MB * 2**20:
        raise Refusal(
            "file_too_large", _("A file can be at most {limit} MB.", limit=LARGEST_FILE_MB), field="file"
        )
    return await read_upload(caller, read, content, *arguments)


async def read_upload(caller: Requester, read: Callable[..., T], *arguments: object) -> T:
    return await caller.wait_for(caller.service.queues.uploads, caller.service.reading.call, read, *arguments)
