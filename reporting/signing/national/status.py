"""Whether a certificate was revoked at a moment, by revocation lists and OCSP responses."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from hashlib import sha256
from typing import TypeAlias

from asn1crypto import ocsp
from asn1crypto.crl import CertificateList
from asn1crypto.x509 import Certificate
from cryptography import x509

from reporting.signing.national.algorithms import Unacceptable, is_named_by, is_signed_by, key_of
from reporting.signing.national.chain import allows, has_issued, has_purpose
from reporting.signing.national.files import PARSING_ERRORS, der_of

CLOCK_MARGIN = timedelta(minutes=5)


@dataclass(frozen=True)
class Status:
    revoked_at: datetime | None
    evidence: tuple[bytes, ...]
    """The lists or the response that say so."""


_Answers: TypeAlias = Iterator[Status]


def status_of(
    certificate: Certificate, issuer: Certificate, evidence: Sequence[bytes], at: datetime
) -> Status | None:
    """None if nothing that the issuer has signed covers that moment. A revocation outweighs all else."""
    found = [*_by_lists(certificate, issuer, evidence, at)]
    for one in evidence:
        with suppress(Unacceptable, *PARSING_ERRORS):
            found += _by_response(certificate, issuer, one, at)
    return next((one for one in found if one.revoked_at), found[0] if found else None)


def is_list_of(issuer: Certificate, content: bytes) -> bool:
    """By its name alone."""
    try:
        return bool(CertificateList.load(content).issuer == issuer.subject)
    except PARSING_ERRORS:
        return False


def claims_to_know(certificate: Certificate, issuer: Certificate, evidence: bytes) -> bool:
    with suppress(Unacceptable, *PARSING_ERRORS):
        answers = ocsp.OCSPResponse.load(evidence).response_data["responses"]
        return any(_is_about(one, certificate, issuer) for one in answers)
    return is_list_of(issuer, evidence)


def request_for(certificate: Certificate, issuer: Certificate) -> bytes:
    """OCSP's question. The answer's own dates show that it is fresh, so there is no nonce."""
    named = {
        "hash_algorithm": {"algorithm": "sha256"},
        "issuer_name_hash": sha256(issuer.subject.dump()).digest(),
        "issuer_key_hash": sha256(key_of(issuer)["key"].native).digest(),
        "serial_number": certificate.serial_number,
    }
    return bytes(ocsp.OCSPRequest({"tbs_request": {"request_list": [{"req_cert": named}]}}).dump())


def _covers(certificate: Certificate, made_at: datetime, good_until: datetime | None, at: datetime) -> bool:
    """An authority may forget a certificate that has expired, so its later silence proves nothing."""
    return at <= max(good_until or made_at, made_at + CLOCK_MARGIN) and made_at <= certificate.not_valid_after


@dataclass(frozen=True)
class _List:
    der: bytes
    parsed: x509.CertificateRevocationList
    number: int
    base_number: int | None
    """Of a delta list."""


@lru_cache(maxsize=8)
def signed_list(issuer_der: bytes, der: bytes) -> _List | None:
    """None unless the issuer has signed it, and it is about all of the issuer's certificates."""
    issuer = Certificate.load(issuer_der)
    if not is_list_of(issuer, der) or not allows(issuer, "crl_sign"):
        return None
    with suppress(Unacceptable, *PARSING_ERRORS):
        whole, parsed = CertificateList.load(der), x509.load_der_x509_crl(der)
        if not is_signed_by(
            issuer, parsed.tbs_certlist_bytes, parsed.signature, whole["signature_algorithm"]
        ):
            return None
        extensions = {type(one.value): one for one in parsed.extensions}
        delta, number = extensions.pop(x509.DeltaCRLIndicator, None), extensions.get(x509.CRLNumber)
        if not any(one.critical for one in extensions.values()):
            return _List(
                der, parsed, number.value.crl_number if number else 0, delta and delta.value.crl_number
            )
    return None


def _by_lists(
    certificate: Certificate, issuer: Certificate, evidence: Sequence[bytes], at: datetime
) -> _Answers:
    lists = [one for der in evidence if (one := signed_list(der_of(issuer), der))]
    for base in (one for one in lists if one.base_number is None):
        deltas = [
            one
            for one in lists
            if one.base_number is not None and one.base_number <= base.number < one.number
        ]
        used = [base, *sorted(deltas, key=lambda one: one.number)[-1:]]
        revoked_at = None
        for one in used:
            if (
                entry := one.parsed.get_revoked_certificate_by_serial_number(certificate.serial_number)
            ) is not None:
                is_lifted = x509.CRLReason(x509.ReasonFlags.remove_from_crl) in (
                    e.value for e in entry.extensions
                )
                revoked_at = (
                    None if is_lifted or entry.revocation_date_utc > at else entry.revocation_date_utc
                )
        latest = used[-1].parsed
        if revoked_at or _covers(certificate, latest.last_update_utc, latest.next_update_utc, at):
            yield Status(revoked_at, tuple(one.der for one in used))


def _by_response(certificate: Certificate, issuer: Certificate, der: bytes, at: datetime) -> _Answers:
    response = ocsp.OCSPResponse.load(der)
    if response["response_status"].native != "successful":
        return
    basic = response.basic_ocsp_response
    answers = [one for one in basic["tbs_response_data"]["responses"] if _is_about(one, certificate, issuer)]
    if not answers or not _is_authorised(basic, issuer):
        return
    for one in answers:
        status = one["cert_status"]
        revoked_at = status.chosen["revocation_time"].native if status.name == "revoked" else None
        if revoked_at and revoked_at <= at:
            yield Status(revoked_at, (der,))
        elif status.name != "unknown" and _covers(
            certificate, one["this_update"].native, one["next_update"].native, at
        ):
            yield Status(None, (der,))


def _is_about(answer: ocsp.SingleResponse, certificate: Certificate, issuer: Certificate) -> bool:
    named = answer["cert_id"]
    return bool(named["serial_number"].native == certificate.serial_number) and is_named_by(
        named["hash_algorithm"], key_of(issuer)["key"].native, named["issuer_key_hash"].native
    )


def _is_authorised(basic: ocsp.BasicOCSPResponse, issuer: Certificate) -> bool:
    """Signed by the issuer itself, or with a certificate that it has issued for such answers."""
    data = basic["tbs_response_data"]
    delegates = [
        one
        for one in list(basic["certs"] or ())[:3]
        if has_purpose(one, "ocsp_signing")
        and one.not_valid_before <= data["produced_at"].native <= one.not_valid_after
        and has_issued(issuer, one)
    ]
    return any(
        is_signed_by(one, der_of(data), basic["signature"].native, basic["signature_algorithm"])
        for one in (*delegates, issuer)
    )
