"""Checks national signatures. A certificate's status is asked only where the operator has said."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial

from app.service.exchange import Exchange
from app.service.outbox.calls import NotDelivered, fetch, post
from app.service.outbox.process_pool import ProcessPool
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.base.refusal import Refusal, conflict
from core.base.text import Text, _
from core.store import files
from core.store.files import Upload
from core.store.outbox import FinishJob
from reporting.national.authorities import TrustedAuthority, trusted_authorities
from reporting.national.tables import CheckState
from reporting.signables.queries import stored_signature
from reporting.signables.signing import (
    LARGEST_EVIDENCE_MB,
    LONGEST_WAIT,
    AcceptSignature,
    Evidence,
    FinishCheck,
    RefuseSignature,
    Why,
)
from reporting.signing.national.check import FOR_SIGNING, Grounds, Question, SignerCheck, check_cms
from reporting.signing.national.files import lists_in

OCSP_SECONDS = 5
LIST_SECONDS = 30
LIST_KEPT_SECONDS = 600

Checking = Callable[[Grounds], list[SignerCheck]]
"""It goes to another process."""


class KeyChecker:
    """Not for an event loop's thread."""

    def __init__(self, exchange: Exchange, pool: ProcessPool) -> None:
        self._exchange = exchange
        self._pool = pool
        self._lists: dict[str, tuple[float, list[bytes]]] = {}

    def check(self, checking: Checking, at: datetime, usage: str = FOR_SIGNING) -> list[SignerCheck]:
        """Questions that remain are those that no source could answer."""
        authorities = {one.certificate: one for one in self._exchange.read(SYSTEM, trusted_authorities)}
        grounds = Grounds(list(authorities), at, (), usage)
        found = self._pool.call(checking, grounds)
        for source in (self._responses, self._published_lists, self._uploaded_list):
            questions = [question for one in found if not one.problems for question in one.questions]
            more = [answer for one in questions for answer in source(authorities[one.authority], one)]
            if more:
                grounds = replace(grounds, evidence=list(dict.fromkeys([*grounds.evidence, *more])))
                found = self._pool.call(checking, grounds)
        return found

    def _responses(self, authority: TrustedAuthority, question: Question) -> Iterator[bytes]:
        headers = {"Content-Type": "application/ocsp-request"}
        with suppress(NotDelivered):
            if authority.ocsp_address:
                yield post(authority.ocsp_address, OCSP_SECONDS, content=question.request, headers=headers)

    def _published_lists(self, authority: TrustedAuthority, _question: Question) -> list[bytes]:
        """All or none: without its delta, a list would hide the latest revocations."""
        try:
            return [one for address in authority.list_addresses for one in self._published_at(address)]
        except (NotDelivered, ValueError):
            return []

    def _published_at(self, address: str) -> list[bytes]:
        now = time.monotonic()
        self._lists = {key: kept for key, kept in self._lists.items() if now < kept[0]}
        if (kept := self._lists.get(address)) is None:
            content = fetch(address, LIST_SECONDS, LARGEST_EVIDENCE_MB * 2**20)
            kept = self._lists[address] = now + LIST_KEPT_SECONDS, lists_in(content)
        return kept[1]

    def _uploaded_list(self, authority: TrustedAuthority, _question: Question) -> Iterator[bytes]:
        if authority.list_file_id:
            yield self._exchange.read(SYSTEM, files.download, authority.list_file_id).content

    def finish(self, job: FinishCheck, job_id: int | None) -> None:
        """Of a signature that has had to wait. It is judged as of the moment when it came."""
        exchange, job_id = self._exchange, job_id or NO_ID
        stored = exchange.read(SYSTEM, stored_signature, job.signature_id)
        if stored.state is not CheckState.WAITING:
            exchange.execute(FinishJob(job_id))
            return
        signers = self.check(partial(check_cms, stored.cms, stored.content), stored.at)
        why, evidence = first_problem(signers), evidence_in(signers)
        if why is None and evidence is not None:
            try:
                exchange.execute(AcceptSignature(job_id, job.signature_id, evidence), stored.user_id)
                return
            except Refusal as refusal:
                why = refusal.text
        if why is None and exchange.now() < stored.at + LONGEST_WAIT:
            raise NotDelivered("the authority has not answered")
        why = why or _("Its authority has not answered in {days} days.", days=LONGEST_WAIT.days)
        exchange.execute(RefuseSignature(job_id, job.signature_id, Why(why)))


def first_problem(signers: Sequence[SignerCheck]) -> Text | None:
    for one in signers:
        for problem in one.problems:
            return _("{name}: {problem}", name=one.holder.name, problem=problem) if signers[1:] else problem
    return None


def status_unknown() -> Refusal:
    text = _(
        "The authority has not said whether the certificate is revoked, "
        "so the check is not finished. Try again later."
    )
    return conflict("status_unknown", text, rule="DOC-7")


def evidence_in(signers: Sequence[SignerCheck]) -> Evidence | None:
    """None if a question is open."""
    if any(one.questions for one in signers):
        return None
    names = {authority: "authority.cer" for one in signers for authority in (one.authority, *one.stampers)}
    names |= {answer: _name_of(answer) for one in signers for answer in one.evidence}
    return Evidence([Upload(name, content) for content, name in names.items()])


def _name_of(answer: bytes) -> str:
    try:
        lists_in(answer)
    except ValueError:
        return "response.ocsp"
    return "revocations.crl"
