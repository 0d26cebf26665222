"""The whole check of a CMS signature: its content, chain, dates, key usage, revocation and time stamp."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import pairwise

from asn1crypto import cms, tsp
from asn1crypto.x509 import Certificate

from core.base.text import Text, _
from reporting.signing.national.algorithms import Unacceptable, digest_of
from reporting.signing.national.chain import allows, chain_of, has_purpose, lapses_of
from reporting.signing.national.envelope import Envelope, values_of
from reporting.signing.national.files import PARSING_ERRORS, der_of
from reporting.signing.national.holders import KeyHolder, holder_in
from reporting.signing.national.status import claims_to_know, request_for, status_of

FOR_SIGNING, FOR_LOGGING_IN = "non_repudiation", "digital_signature"


@dataclass(frozen=True)
class Grounds:
    """What a check rests on. All is DER, so that it can go to another process."""

    authorities: Sequence[bytes]
    at: datetime
    evidence: Sequence[bytes] = ()
    """Revocation lists and OCSP responses."""
    usage: str = FOR_SIGNING


@dataclass(frozen=True)
class Question:
    """About a certificate whose status the evidence does not show."""

    authority: bytes
    """The trusted one that it leads to."""
    request: bytes
    """For OCSP."""
    had_evidence: bool
    """Whether some of the evidence claims to be about it, and is then stale or not genuine."""


@dataclass
class SignerCheck:
    """The holder is only the file's own claim if there are problems."""

    holder: KeyHolder = field(default_factory=lambda: KeyHolder("", ""))
    certificate: bytes = b""
    authority: bytes = b""
    stamped_at: datetime | None = None
    stampers: list[bytes] = field(default_factory=list)
    """The trusted authority behind the time stamp."""
    problems: list[Text] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    evidence: list[bytes] = field(default_factory=list)
    """What has shown that no certificate of the chain was revoked."""


def check_cms(file: bytes, content: bytes | None, grounds: Grounds) -> list[SignerCheck]:
    """One for each signer. Raises `Unacceptable` if the file cannot be checked at all."""
    envelope = Envelope.read(file)
    if content is None and (content := envelope.attached) is None:
        raise Unacceptable(_("The signature is detached. Give the file that was signed as well."))
    return [_check_signer(envelope, signer, content, grounds) for signer in envelope.signers]


def check_certificate(certificate: bytes, carried: Sequence[bytes], grounds: Grounds) -> list[SignerCheck]:
    """For the one signer of something else, such as a PDF."""
    found, own = SignerCheck(), Certificate.load(certificate)
    try:
        found.holder, found.certificate = holder_in(own), certificate
        _check_chain(found, own, [Certificate.load(one) for one in carried], grounds, grounds.evidence)
    except Unacceptable as error:
        found.problems.append(error.text)
    except PARSING_ERRORS:
        found.problems.append(_damaged())
    return [found]


def _check_signer(
    envelope: Envelope, signer: cms.SignerInfo, content: bytes, grounds: Grounds
) -> SignerCheck:
    found = SignerCheck()
    try:
        certificate = envelope.certificate_of(signer)
        found.holder, found.certificate = holder_in(certificate), der_of(certificate)
        envelope.require_intact(signer, content)
        if envelope.attached not in (None, content):
            raise Unacceptable(_("The signature is not over this content, or the content was changed."))
        found.stamped_at, found.stampers = _time_stamp(signer, grounds) or (None, [])
        evidence = [*grounds.evidence, *envelope.revocation_lists()]
        _check_chain(found, certificate, envelope.certificates, grounds, evidence)
    except Unacceptable as error:
        found.problems.append(error.text)
    except PARSING_ERRORS:
        found.problems.append(_damaged())
    return found


def _check_chain(
    found: SignerCheck,
    certificate: Certificate,
    carried: Sequence[Certificate],
    grounds: Grounds,
    evidence: Sequence[bytes],
) -> None:
    at = min(grounds.at, found.stamped_at or grounds.at)
    if not allows(certificate, grounds.usage):
        is_for_signing = grounds.usage == FOR_SIGNING
        found.problems.append(
            _("The certificate is not for signing documents: it lacks nonRepudiation.")
            if is_for_signing
            else _("The certificate is not for logging in: it lacks digitalSignature.")
        )
    try:
        chain = chain_of(certificate, carried, [Certificate.load(one) for one in grounds.authorities])
    except Unacceptable:
        found.problems += lapses_of([certificate], at)
        raise
    found.authority = der_of(chain[-1])
    found.problems += lapses_of(chain, at)
    for one, issuer in pairwise(chain):
        if (status := status_of(one, issuer, evidence, at)) is None:
            had_evidence = any(claims_to_know(one, issuer, given) for given in grounds.evidence)
            found.questions.append(Question(found.authority, request_for(one, issuer), had_evidence))
        elif status.revoked_at:
            found.problems.append(_("The certificate was revoked on {day}.", day=status.revoked_at.date()))
        else:
            found.evidence += status.evidence


def _time_stamp(signer: cms.SignerInfo, grounds: Grounds) -> tuple[datetime, list[bytes]] | None:
    """A stamp by a service that leads to no trusted authority proves nothing, and harms nothing."""
    tokens = values_of(signer["unsigned_attrs"], "signature_time_stamp_token")
    if not tokens:
        return None
    try:
        token = Envelope.read(der_of(tokens[0]))
        stamper, stated = token.signers[0], tsp.TSTInfo.load(token.attached)
        token.require_intact(stamper, token.attached or b"")
        imprint = stated["message_imprint"]
        is_own = (
            digest_of(imprint["hash_algorithm"], signer["signature"].native)
            == imprint["hashed_message"].native
        )
    except (Unacceptable, *PARSING_ERRORS):
        is_own = False
    if not is_own:
        raise Unacceptable(_("The time stamp is damaged, or belongs to another signature."))
    certificate, at = token.certificate_of(stamper), stated["gen_time"].native
    try:
        chain = chain_of(
            certificate, token.certificates, [Certificate.load(one) for one in grounds.authorities]
        )
    except Unacceptable:
        return None
    status = status_of(certificate, chain[1], grounds.evidence, grounds.at)
    is_fit = has_purpose(certificate, "time_stamping") and not (status and status.revoked_at)
    return (at, [der_of(chain[-1])]) if is_fit and not any(lapses_of(chain, at)) else None


def _damaged() -> Text:
    return _("The file is damaged or of an unsupported kind, so the check could not be completed.")
