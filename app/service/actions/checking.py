"""The public check of a signed file (DOC-5), for the page and the API."""

from collections.abc import Callable
from typing import TypeVar

from msgspec import Struct

from app.service.requester import Requester
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.store.files import LARGEST_FILE_MB
from reporting.documents import IssuedDocument, find_issued
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import Signature, check_pdf


class Verdict(Struct):
    passed: bool
    problems: list[Text]
    signatures: list[Signature]
    issued: IssuedDocument | None
    """The exchange's own record of exactly this file, if it has one."""


T = TypeVar("T")


async def check_document(caller: Requester, pdf: bytes) -> Verdict:
    service = caller.service
    service.checks.count(caller.address)
    trusted_pem = ca_certificate(service.exchange.folder.keys)
    issued = await caller.ask(find_issued, pdf)
    check = await caller.wait_for(
        service.queues.checks, service.checking.call, check_pdf, pdf, trusted_pem, issued is not None
    )
    return Verdict(check.passed, list(check.problems), list(check.signatures), issued)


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
