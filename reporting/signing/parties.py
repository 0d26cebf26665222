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
from pyhanko.sign.diff_analysis import DEFAULT_DIFF_POLICY, DiffResult, ModificationLevel
from pyhanko.sign.fields import SigFieldSpec, append_signature_field, enumerate_sig_fields
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko.stamp import StaticStampStyle
from pyhanko_certvalidator import ValidationContext

from core.base.refusal import Refusal
from core.base.text import Text, _
from reporting.signing import keys, trust
from reporting.signing.certificates import party_certificate
from reporting.signing.sign import ArchivalWriter, add_signature
from reporting.signing.signers import check_fit, opened

_MOST_UPDATES = 4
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
        look = StaticStampStyle(
            background=_Picture(stamp.picture),
            background_layout=_FILLING,
            background_opacity=1,
            border_width=0,
        )
        return add_signature(pdf, signer, field=stamp.field, look=look)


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


def signer_of_upload(offered: bytes, uploaded: bytes, field: str) -> str:
    """The fingerprint of the one signature that was added to the file, if nothing else about it changed."""
    if not uploaded.startswith(offered):
        raise _refused(
            "not_the_same_file",
            _(
                "This is not the contract's current file with a signature added. Download it and sign "
                "it again."
            ),
        )
    try:
        return _added_signer(
            PdfFileReader(BytesIO(offered)), PdfFileReader(BytesIO(uploaded), strict=True), field
        )
    except Refusal:
        raise
    except Exception:  # Damaged input makes the parsers raise errors of every kind.
        text = _("The file is damaged or of an unsupported kind, so the check could not be completed.")
        raise _refused("unreadable_file", text) from None


def _added_signer(before: PdfFileReader, after: PdfFileReader, field: str) -> str:
    changed = _refused("content_changed", _("The file was changed beyond adding a signature."))
    if len(after.embedded_signatures) != len(before.embedded_signatures) + 1:
        raise _refused("not_one_signature", _("Exactly one signature must be added."))
    if after.total_revisions > before.total_revisions + _MOST_UPDATES:
        raise changed
    added = after.embedded_signatures[-1]
    review = DEFAULT_DIFF_POLICY.review_file(after, before.total_revisions - 1)
    if not isinstance(review, DiffResult) or review.modification_level > ModificationLevel.FORM_FILLING:
        raise changed
    # A signature's picture could be laid over the terms, and a lock would keep the others from signing.
    boxes, known = _boxes(after), _boxes(before)
    left, bottom, right, top = boxes[added.field_name]
    is_in_place = added.field_name == field or (
        added.field_name not in known and (left == right or bottom == top)
    )
    if (
        not is_in_place
        or review.changed_form_fields != {added.field_name}
        or not known.items() <= boxes.items()
    ):
        raise _refused(
            "wrong_place", _("Sign in your side's box on the last page, or without a visible mark.")
        )
    if added.docmdp_level is not None or added.fieldmdp is not None:
        raise _refused("file_locked", _("Sign without certifying or locking the document."))
    status = validate_pdf_signature(added, ValidationContext(trust_roots=[], allow_fetching=False))
    if not (status.intact and status.valid and status.coverage == SignatureCoverageLevel.ENTIRE_FILE):
        raise changed
    check_fit(status.signing_cert)
    return trust.fingerprint(status.signing_cert)


def _boxes(reader: PdfFileReader) -> dict[str, tuple[object, ...]]:
    """A field that keeps its widget apart from itself has no `/Rect`, and is not taken."""
    return {name: tuple(field.get_object()["/Rect"]) for name, _value, field in enumerate_sig_fields(reader)}


def _refused(code: str, text: Text) -> Refusal:
    return Refusal(code, text, rule="DOC-3", field="file")
