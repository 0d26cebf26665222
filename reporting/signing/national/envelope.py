"""Reading a CMS envelope (RFC 5652), and the arithmetic of each signature in it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from asn1crypto import cms, tsp  # noqa: F401  Importing tsp teaches cms the attributes of CAdES.
from asn1crypto.x509 import Certificate

from core.base.text import _
from reporting.signing.national.algorithms import Unacceptable, digest_of, is_named_by, is_signed_by
from reporting.signing.national.files import PARSING_ERRORS, blocks_in, der_of

MOST_SIGNERS = 20
MOST_CERTIFICATES = 60


@dataclass
class Envelope:
    signed_data: cms.SignedData
    certificates: list[Certificate]
    signers: list[cms.SignerInfo]
    attached: bytes | None
    _digests: dict[tuple[str, int], bytes] = field(default_factory=dict)

    @classmethod
    def read(cls, file: bytes) -> "Envelope":
        """Raises `Unacceptable`."""
        try:
            (der,) = blocks_in(file, "CMS", "PKCS7")
            whole = cms.ContentInfo.load(der)
            if whole["content_type"].native != "signed_data":
                raise ValueError("another kind of CMS")
            data = whole["content"]
            content = data["encap_content_info"]["content"]
            found = cls(
                data,
                [one.chosen for one in data["certificates"] or () if one.name == "certificate"],
                list(data["signer_infos"]),
                bytes(content) if content else None,
            )
        except PARSING_ERRORS:
            raise Unacceptable(_("This is not a CMS signature in DER, PEM or Base64 form.")) from None
        if not found.signers:
            raise Unacceptable(_("The file has no signature."))
        if len(found.signers) > MOST_SIGNERS or len(found.certificates) > MOST_CERTIFICATES:
            raise Unacceptable(
                _("A file with more than {limit} signatures is not checked.", limit=MOST_SIGNERS)
            )
        return found

    @property
    def content_type(self) -> str:
        return str(self.signed_data["encap_content_info"]["content_type"].native)

    def revocation_lists(self) -> list[bytes]:
        return [der_of(one.chosen) for one in self.signed_data["crls"] or () if one.name == "crl"]

    def certificate_of(self, signer: cms.SignerInfo) -> Certificate:
        named = signer["sid"].chosen
        for one in self.certificates:
            if signer["sid"].name == "subject_key_identifier":
                if one.key_identifier == named.native:
                    return one
            elif one.serial_number == named["serial_number"].native and one.issuer == named["issuer"]:
                return one
        raise Unacceptable(_("The signer's certificate is not in the file."))

    def require_intact(self, signer: cms.SignerInfo, content: bytes) -> None:
        certificate, algorithm = self.certificate_of(signer), signer["digest_algorithm"]
        key = algorithm["algorithm"].dotted, id(content)
        digest = self._digests[key] = self._digests.get(key) or digest_of(algorithm, content)
        if signed := signer["signed_attrs"]:
            stated = [
                [one.native for one in values_of(signed, name)] for name in ("message_digest", "content_type")
            ]
            if stated != [[digest], [self.content_type]]:
                raise Unacceptable(_("The signature is not over this content, or the content was changed."))
            # They are signed as a set, and stored under another tag.
            content = b"\x31" + der_of(signed)[1:]
        signature, name = signer["signature"].native, algorithm["algorithm"].native
        is_signed = is_signed_by(certificate, content, signature, signer["signature_algorithm"], name)
        if not (is_signed and _names(signed, certificate)):
            raise Unacceptable(_("The signature does not match its certificate, or was changed."))


def attached_content(file: bytes) -> bytes:
    """Not yet checked. Empty if there is none."""
    try:
        return Envelope.read(file).attached or b""
    except Unacceptable:
        return b""


def signed_among(file: bytes, versions: Sequence[bytes]) -> int:
    """The place of the version that the first signer has signed; 0 if of none."""
    for place, content in enumerate(versions):
        with suppress(Unacceptable, *PARSING_ERRORS):
            envelope = Envelope.read(file)
            envelope.require_intact(envelope.signers[0], content)
            return place
    return 0


def values_of(attributes: cms.CMSAttributes, name: str) -> list[Any]:
    return [value for one in attributes or () if one["type"].native == name for value in one["values"]]


def _names(signed: cms.CMSAttributes, certificate: Certificate) -> bool:
    """CAdES has the signature name its certificate, so that another with the same key cannot stand in."""
    named = (value["certs"][0] for value in values_of(signed, "signing_certificate_v2"))
    return all(
        is_named_by(one["hash_algorithm"], der_of(certificate), one["cert_hash"].native) for one in named
    )
