"""A contract that a party has signed with its own program: one signature more, and nothing else (DOC-3)."""

from dataclasses import dataclass

from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from core.base.refusal import Refusal
from core.base.text import Text, _
from reporting.signing import trust
from reporting.signing.national.algorithms import Unacceptable, refuse_broken
from reporting.signing.national.files import der_of
from reporting.signing.reading import read_strictly
from reporting.signing.signers import check_fit
from reporting.signing.updates import ContentChanged, WrongPlace, review_update

# A field, the signature, its validation data, a document time stamp, and that stamp's validation data.
_MOST_UPDATES = 6
_MOST_TIME_STAMPS = 2


@dataclass(frozen=True)
class AddedSigner:
    fingerprint: str
    certificate: bytes
    carried: list[bytes]
    """The other certificates in the signature."""


def signer_of_upload(offered: bytes, uploaded: bytes, field: str) -> str:
    return added_signer(offered, uploaded, field).fingerprint


def added_signer(offered: bytes, uploaded: bytes, field: str) -> AddedSigner:
    """Validation data and document time stamps (PAdES B-LT and B-LTA) may follow the signature."""
    if not uploaded.startswith(offered):
        text = _(
            "This is not the contract's current file with a signature added. Download it and sign it again."
        )
        raise _refused("not_the_same_file", text)
    try:
        before, after = read_strictly(offered), read_strictly(uploaded)
        added, stamps = _added(before, after)
        refuse_broken(added.md_algorithm)
        refuse_broken(added.external_md_algorithm)
        review_update(before, after, field, {added.field_name, *stamps})
        if added.docmdp_level is not None or added.fieldmdp is not None:
            raise _refused("file_locked", _("Sign without certifying or locking the document."))
        _require_intact(added, is_last=added.signed_revision == after.total_revisions - 1)
        if not uploaded.rstrip().endswith(b"%%EOF"):
            raise _changed()
        check_fit(certificate := added.signer_cert)
        carried = [der_of(one) for one in added.other_embedded_certs]
        return AddedSigner(trust.fingerprint(certificate), der_of(certificate), carried)
    except Refusal:
        raise
    except ContentChanged:
        raise _changed() from None
    except WrongPlace:
        text = _("Sign in your side's box on the last page, or without a visible mark.")
        raise _refused("wrong_place", text) from None
    except Unacceptable as error:
        raise Refusal("broken_digest", error.text, rule="DOC-7", field="file") from None
    except Exception:  # Damaged input makes the parsers raise errors of every kind.
        text = _("The file is damaged or of an unsupported kind, so the check could not be completed.")
        raise _refused("unreadable_file", text) from None


def _added(before: PdfFileReader, after: PdfFileReader) -> tuple[EmbeddedPdfSignature, set[str]]:
    """The signature, and the fields of the time stamps."""
    new = after.embedded_signatures[len(before.embedded_signatures) :]
    stamps = {one.field_name for one in new if one.sig_object_type == "/DocTimeStamp"}
    signatures = [one for one in new if one.field_name not in stamps]
    if len(signatures) != 1:
        raise _refused("not_one_signature", _("Exactly one signature must be added."))
    if after.total_revisions > before.total_revisions + _MOST_UPDATES or len(stamps) > _MOST_TIME_STAMPS:
        raise _changed()
    return signatures[0], stamps


def _require_intact(added: EmbeddedPdfSignature, *, is_last: bool) -> None:
    nobody = ValidationContext(trust_roots=[], allow_fetching=False)
    status = validate_pdf_signature(added, nobody, nobody, skip_diff=True)
    covered = SignatureCoverageLevel.ENTIRE_FILE if is_last else SignatureCoverageLevel.ENTIRE_REVISION
    if not (status.intact and status.valid and status.coverage == covered):
        raise _changed()


def _changed() -> Refusal:
    return _refused("content_changed", _("The file was changed beyond adding a signature."))


def _refused(code: str, text: Text) -> Refusal:
    return Refusal(code, text, rule="DOC-3", field="file")
