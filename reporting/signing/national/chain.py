"""From a certificate up to an authority that is trusted."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice

from asn1crypto.x509 import Certificate

from core.base.text import Text, _
from reporting.signing.national.algorithms import Unacceptable, is_signed_by
from reporting.signing.national.files import der_of

_LONGEST = 5
_MOST_NAMESAKES = 3
_UNDERSTOOD = {"basic_constraints", "key_usage", "extended_key_usage", "subject_alt_name"}


def chain_of(
    certificate: Certificate, carried: Sequence[Certificate], authorities: Sequence[Certificate]
) -> list[Certificate]:
    """The certificate first, and the authority last. An authority is trusted whoever issued it."""
    chain = [certificate]
    while len(chain) < _LONGEST:
        if anchor := next((one for one in authorities if has_issued(one, chain[-1])), None):
            return [*chain, anchor]
        namesakes = (one for one in carried if one.subject == chain[-1].issuer and not one.self_issued)
        issuer = next((one for one in islice(namesakes, _MOST_NAMESAKES) if has_issued(one, chain[-1])), None)
        if issuer is None:
            break
        chain.append(issuer)
    raise Unacceptable(_("The certificate does not lead to an authority that is trusted."))


def has_issued(issuer: Certificate, certificate: Certificate) -> bool:
    return bool(issuer.subject == certificate.issuer) and is_signed_by(
        issuer,
        der_of(certificate["tbs_certificate"]),
        certificate.signature,
        certificate["signature_algorithm"],
    )


def lapses_of(chain: Sequence[Certificate], at: datetime) -> Iterator[Text]:
    """Why the chain was not in force at that moment."""
    own, *issuers = chain
    if at > own.not_valid_after:
        yield _("The certificate expired on {day}.", day=own.not_valid_after.date())
    if at < own.not_valid_before:
        yield _("The certificate is not valid before {day}.", day=own.not_valid_before.date())
    if any(not one.not_valid_before <= at <= one.not_valid_after for one in issuers):
        yield _("The certificate of its authority was not in force.")
    for below, one in enumerate(issuers):
        if not may_issue(one) or (one.max_path_length is not None and below > one.max_path_length):
            yield _("The certificate was issued with a key that may not issue certificates.")
    if any(one.critical_extensions - _UNDERSTOOD for one in chain[:-1]):
        yield _("The certificate has a restriction that this check does not know.")


def may_issue(certificate: Certificate) -> bool:
    return bool(certificate.ca) and allows(certificate, "key_cert_sign")


def allows(certificate: Certificate, usage: str) -> bool:
    stated = certificate.key_usage_value
    return stated is None or usage in stated.native


def has_purpose(certificate: Certificate, purpose: str) -> bool:
    stated = certificate.extended_key_usage_value
    return stated is not None and purpose in stated.native
