"""The public check of a signed file (DOC-5), for the page and the API."""

import asyncio

from msgspec import Struct

from app.web.caller import Caller
from core.text import Text
from reporting.documents import IssuedDocument, find_issued
from reporting.signing.keys import ca_certificate
from reporting.signing.verify import Signature, check_pdf


class Verdict(Struct):
    passed: bool
    problems: list[Text]
    signatures: list[Signature]
    issued: IssuedDocument | None
    """The exchange's own record of exactly this file, if it has one."""


async def check_document(caller: Caller, pdf: bytes) -> Verdict:
    service = caller.service
    service.checks.count(caller.address)
    trusted_pem = ca_certificate(service.exchange.folder.keys)
    issued = await caller.ask(find_issued, pdf)
    check = await asyncio.to_thread(service.checking.call, check_pdf, pdf, trusted_pem, issued is not None)
    return Verdict(check.passed, list(check.problems), list(check.signatures), issued)
