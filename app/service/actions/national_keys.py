"""Signing and logging in with a national key, for the page and the API (DOC-7)."""

import hmac
import re
import time
from datetime import datetime
from enum import StrEnum
from functools import partial

from app.service.actions.signing import contract_file, print_apart
from app.service.outbox.key_status import evidence_in, first_problem, status_unknown
from app.service.requester import Requester
from clearing.deals import Side
from core.base.access import SYSTEM, Actor
from core.base.refusal import Refusal
from core.reference.context import Context
from core.reference.members.application_queries import follow_application
from core.reference.members.secrets import token_secret
from core.reference.rulebooks.signatures import SignableKind
from core.store.files import Download, Upload
from reporting.issuing import Printing
from reporting.national.logins import LinkNationalKey, UseChallenge, stale_challenge, user_with_key
from reporting.signables.bundle import bundle_of
from reporting.signables.kinds import signable_of
from reporting.signables.queries import SigningView, files_to_sign, show_signing
from reporting.signables.signing import Checked, KeepFileToSign, SignatureTaken, SignWithNationalKey
from reporting.signing.national.algorithms import Unacceptable
from reporting.signing.national.check import FOR_LOGGING_IN, FOR_SIGNING, SignerCheck, check_cms
from reporting.signing.national.envelope import attached_content, signed_among
from reporting.signing.national.holders import KeyHolder

CHALLENGE_SECONDS = 600
LARGEST_ANSWER_BYTES = 100_000


class Signing:
    """One thing to sign, as one caller reaches it."""

    def __init__(
        self, caller: Requester, kind: SignableKind, record_id: int, actor: Actor | None = None
    ) -> None:
        self._caller, self._service, self._actor = caller, caller.service, actor or caller.actor
        self._named = kind, record_id

    @classmethod
    async def of_applicant(cls, caller: Requester, secret: str) -> "Signing":
        """The exchange acts for a visitor who has its application's secret."""
        application = await caller.ask(follow_application, token_secret(secret))
        return cls(caller, SignableKind.MEMBERSHIP, application.id, SYSTEM)

    async def show(self) -> SigningView:
        return await self._service.ask(self._actor, show_signing, *self._named)

    async def bundle(self) -> Download:
        read = partial(self._service.exchange.read, self._actor, bundle_of, *self._named)
        return await self._caller.wait_for(self._service.queues.exports, read)

    async def file(self) -> Download:
        return (await self._files())[0][1]

    async def _files(self) -> list[tuple[int, Download]]:
        """Newest first. The first to ask has one printed."""
        while not (found := await self._service.ask(self._actor, files_to_sign, *self._named)):
            if self._named[0] is SignableKind.CONTRACT:
                await contract_file(self._caller, self._named[1])
            else:
                _count(self._caller)
                await print_apart(self._caller, self._print)
        return found

    def _print(self) -> None:
        exchange, printer = self._service.exchange, self._service.printer

        def read(context: Context) -> tuple[str, str, Printing]:
            signable = signable_of(context, *self._named)
            return signable.number, signable.basis(), signable.printing(printer.letterhead)

        number, basis, printing = exchange.read(SYSTEM, read)
        pdf = Upload(f"{number}-to-sign.pdf", printer.workshop.call(printing))
        exchange.execute(KeepFileToSign(*self._named, basis, pdf))

    async def sign(self, side: Side | None, cms: bytes) -> SignatureTaken:
        view, checked = await self.show(), Checked()
        # Else the command refuses it, or gives a repeated request its first answer.
        if any(side in (None, one.side) for one in view.may_sign):
            checked = await self._check(cms)
        command = SignWithNationalKey(*self._named, side, Upload(f"{view.number}.cms", cms), checked)
        if self._actor is SYSTEM:
            return await self._caller.send_as_visitor(command, None)
        return await self._caller.send_command(command)

    async def _check(self, cms: bytes) -> Checked:
        ids, versions = zip(*await self._files(), strict=True)
        contents, service = [one.content for one in versions], self._service
        place = 0
        if contents[1:]:
            place = await self._caller.wait_for(
                service.queues.keys, service.checking.call, signed_among, cms, contents
            )
        signers = await _sound_signers(self._caller, cms, contents[place], FOR_SIGNING)
        return Checked(
            [one.holder for one in signers], ids[place], signers[0].stamped_at, evidence_in(signers)
        )


async def checked_signers(
    caller: Requester, cms: bytes, content: bytes | None, usage: str = FOR_SIGNING, at: datetime | None = None
) -> list[SignerCheck]:
    """Raises `Unacceptable`."""
    _count(caller)
    service, checking = caller.service, partial(check_cms, cms, content)
    return await caller.wait_for(
        service.queues.keys, service.keys.check, checking, at or service.exchange.now(), usage
    )


async def _sound_signers(
    caller: Requester, cms: bytes, content: bytes | None, usage: str
) -> list[SignerCheck]:
    try:
        problem = first_problem(signers := await checked_signers(caller, cms, content, usage))
    except Unacceptable as error:
        problem = error.text
    if problem:
        raise Refusal("bad_signature", problem, rule="DOC-7", field="file")
    return signers


def _count(caller: Requester) -> None:
    caller.service.checks.count(caller.actor.user_id or caller.address)


class KeyPurpose(StrEnum):
    LOGIN = "login"
    LINK = "link"
    APPLICATION = "application"


def challenge_for(caller: Requester, purpose: KeyPurpose, number: int | None = None) -> str:
    """A text to sign that proves possession of a key, and is good for nothing else. Nothing is stored."""
    service, number = caller.service, number or time.time_ns()
    user = caller.actor.user_id if purpose is KeyPurpose.LINK else None
    seal = hmac.digest(service.secret.encode(), f"key:{purpose}:{user}:{number}".encode(), "sha256").hex()
    return f"{service.exchange.profile.name}\n{service.addresses.site}\n{purpose}\n{number}\n{seal}\n"


async def prove_key(caller: Requester, purpose: KeyPurpose, cms: bytes) -> tuple[KeyHolder, int]:
    """Whose key has signed a fresh challenge, and that challenge's number. The challenge is attached."""
    content = attached_content(cms) if len(cms) <= LARGEST_ANSWER_BYTES else b""
    found = re.search(rb"\n([0-9]{1,19})\n[0-9a-f]{64}\n\Z", content)
    number = int(found[1]) if found else 1
    is_fresh = time.time_ns() - number < CHALLENGE_SECONDS * 10**9
    if not (is_fresh and hmac.compare_digest(content, challenge_for(caller, purpose, number).encode())):
        raise stale_challenge()
    signer, *_others = await _sound_signers(caller, cms, None, FOR_LOGGING_IN)
    if signer.questions:
        raise status_unknown()
    return signer.holder, number


async def link_key(caller: Requester, cms: bytes, password: str) -> None:
    await caller.confirm_password(password)
    await caller.send_command(LinkNationalKey(*await prove_key(caller, KeyPurpose.LINK, cms)))


async def prove_login(caller: Requester, cms: bytes) -> None:
    """Become the user whose key this is, for the rest of this request."""
    holder, number = await prove_key(caller, KeyPurpose.LOGIN, cms)
    caller.become((await caller.service.ask(SYSTEM, user_with_key, holder)).actor())
    await caller.send_command(UseChallenge(number))
