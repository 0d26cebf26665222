"""People's signatures: with a key that the exchange holds for them, or with their own tool (DOC-3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from asn1crypto import pem
from asn1crypto.x509 import Certificate
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from pyhanko.pdf_utils.content import PdfContent
from pyhanko.pdf_utils.generic import NumberObject
from pyhanko.pdf_utils.layout import AxisAlignment, BoxConstraints, SimpleBoxLayoutRule
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import SigFieldSpec, append_signature_field
from pyhanko.stamp import StaticStampStyle

from core.base.refusal import Refusal
from core.base.text import _
from reporting.signing import keys, trust
from reporting.signing.certificates import party_certificate
from reporting.signing.sign import ArchivalWriter, add_signature, officers_key
from reporting.signing.signers import check_fit, opened

# In points: the boxes that templates/frame.typ draws at the foot of the last page.
_LEFT, _BOTTOM, _WIDTH, _HEIGHT, _GAP = 46, 49, 243, 44, 17
_FILLING = SimpleBoxLayoutRule(AxisAlignment.ALIGN_MID, AxisAlignment.ALIGN_MID)


@dataclass(frozen=True)
class Stamp:
    field: str
    picture: bytes
    """A PDF page of the field's size."""


def make_held_key(folder: Path, name: str, company: str) -> Certificate:
    """Under the exchange's authority, or self-signed if the authority's key is kept off the server."""
    key = keys.new_key()
    issuer = keys.authority(folder) if (folder / keys.CA_KEY).exists() else None
    certificate = trust.converted(party_certificate(key, name, company, issuer))
    path = _held(folder, trust.fingerprint(certificate))
    path.parent.mkdir(mode=0o700, exist_ok=True)
    keys.write(path, keys.key_pem(key, folder) + trust.armored("CERTIFICATE", certificate), 0o600)
    return certificate


def sign_with_held_key(pdf: bytes, folder: Path, fingerprint: str, stamp: Stamp | None = None) -> bytes:
    authorities = trust.read_certificates(keys.ca_certificate(folder))
    with opened(_held(folder, fingerprint).read_bytes(), authorities, folder) as signer:
        if stamp is None:
            return add_signature(pdf, signer)
        return add_signature(pdf, signer, field=stamp.field, look=_look_of(stamp))


def mark_field(pdf: bytes, folder: Path, stamp: Stamp, reason: str) -> bytes:
    """With the officer's key."""
    with officers_key(folder) as signer:
        return add_signature(pdf, signer, field=stamp.field, look=_look_of(stamp), reason=reason)


def _look_of(stamp: Stamp) -> StaticStampStyle:
    picture = _Picture(stamp.picture)
    return StaticStampStyle(
        background=picture, background_layout=_FILLING, background_opacity=1, border_width=0
    )


def _held(folder: Path, fingerprint: str) -> Path:
    return folder / "held" / f"{fingerprint}.pem"


class _Picture(PdfContent):
    def __init__(self, pdf: bytes) -> None:
        super().__init__(box=BoxConstraints(_WIDTH, _HEIGHT))
        self._pdf = pdf

    def render(self) -> bytes:
        page = self._ensure_writer.import_page_as_xobject(PdfFileReader(BytesIO(self._pdf)))
        self.resources.xobject["/Picture"] = page
        return b"/Picture Do"


def with_fields(pdf: bytes, names: Sequence[str]) -> bytes:
    """Empty signature fields, side by side."""
    writer, output = ArchivalWriter(BytesIO(pdf)), BytesIO()
    for place, name in enumerate(names):
        left = _LEFT + place * (_WIDTH + _GAP)
        append_signature_field(
            writer, SigFieldSpec(name, -1, (left, _BOTTOM, left + _WIDTH, _BOTTOM + _HEIGHT))
        )
    # As signing would set it, which would otherwise count as a change to the form.
    writer.root["/AcroForm"]["/SigFlags"] = NumberObject(3)  # type: ignore[no-untyped-call]
    writer.write(output)  # type: ignore[no-untyped-call]
    return output.getvalue()


def read_certificate(content: bytes) -> Certificate:
    """The first in a PEM or DER file, if it can sign."""
    try:
        load = x509.load_pem_x509_certificate if pem.detect(content) else x509.load_der_x509_certificate
        found = load(content)
        found.public_key()
        certificate = trust.converted(found)
        certificate.native  # noqa: B018  Parsing is lazy, and must fail here if it is going to.
    except (ValueError, KeyError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion):
        text = _("This is not an ECDSA or RSA certificate in PEM or DER form.")
        raise Refusal("not_a_certificate", text, rule="DOC-3", field="file") from None
    check_fit(certificate)
    return certificate
