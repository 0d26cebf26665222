"""Who signed a file and when, whether it changed, and whether this exchange issued it (DOC-5)."""

from dataclasses import dataclass
from datetime import UTC, datetime
from io import BytesIO

from asn1crypto.x509 import Certificate
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import enumerate_sig_fields
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
from pyhanko.sign.validation.status import PdfSignatureStatus, SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from core.text import Text, _
from reporting.signing import envelope, names
from reporting.signing.keys import read_certificates

# Each signature is compared with every revision after it, so the work grows with the square of this.
MOST_SIGNATURES = 20


@dataclass(frozen=True)
class Signature:
    """The names and the time are only the file's own claims unless it is both intact and trusted."""

    signer: str
    organisation: str
    signed_at: datetime | None
    intact: bool
    trusted: bool


@dataclass(frozen=True)
class Check:
    passed: bool
    problems: tuple[Text, ...]
    signatures: tuple[Signature, ...]


def check_pdf(pdf: bytes, trusted_pem: bytes) -> Check:
    """Never raises and never uses the network. Not for an event loop's thread."""
    try:
        authorities = read_certificates(trusted_pem)
    except ValueError:
        return _failed(_("The certificate to trust cannot be read, so the check could not be completed."))
    if not pdf.startswith(b"%PDF-"):
        return _failed(_("This is not a PDF file."))
    try:
        return _check(pdf, authorities)
    except Exception:  # Damaged input makes the parsers raise errors of every kind.
        return _failed(
            _("The file is damaged or of an unsupported kind, so the check could not be completed.")
        )


def _failed(problem: Text) -> Check:
    return Check(passed=False, problems=(problem,), signatures=())


def _check(pdf: bytes, authorities: list[Certificate]) -> Check:
    reader = PdfFileReader(BytesIO(pdf), strict=True)
    count = len(list(enumerate_sig_fields(reader, filled_status=True)))
    if not count:
        return _failed(_("The file has no signature."))
    if count > MOST_SIGNATURES:
        return _failed(_("A file with more than {limit} signatures is not checked.", limit=MOST_SIGNATURES))
    embedded = reader.embedded_signatures
    if len(embedded) != count:
        raise ValueError("pyHanko has skipped a signature of a kind that it does not know")
    examined = [_examine(pdf, one, authorities, number) for number, one in enumerate(embedded, start=1)]
    problems = [problem for _signature, found in examined for problem in found]
    # pyHanko allows some unsigned updates, such as a filled-in form. The exchange allows none.
    if embedded[-1].evaluate_signature_coverage() != SignatureCoverageLevel.ENTIRE_FILE:
        problems.append(_("Something was added to the file or cut from it after its last signature."))
    return Check(not problems, tuple(problems), tuple(signature for signature, _found in examined))


def _examine(
    pdf: bytes, embedded: EmbeddedPdfSignature, authorities: list[Certificate], number: int
) -> tuple[Signature, list[Text]]:
    status = validate_pdf_signature(
        embedded, ValidationContext(trust_roots=authorities, allow_fetching=False)
    )
    chain = status.validation_path if status.trusted else None
    signature = Signature(
        signer=names.holder_of(status.signing_cert),
        organisation=names.organisation_of(status.signing_cert),
        signed_at=_signed_at(status),
        intact=status.intact and status.valid and envelope.is_untouched(pdf, embedded, chain),
        trusted=status.trusted,
    )
    return signature, _problems(signature, status, number)


def _signed_at(status: PdfSignatureStatus) -> datetime | None:
    claimed = status.signer_reported_dt
    return claimed.astimezone(UTC) if claimed and claimed.tzinfo else None


def _problems(signature: Signature, status: PdfSignatureStatus, number: int) -> list[Text]:
    if not (status.intact and status.valid):
        return [_("The file or signature {number} itself was changed after signing.", number=number)]
    if not signature.intact:
        return [
            _(
                "Signature {number} was changed, or is not in the form that this exchange writes.",
                number=number,
            )
        ]
    if not signature.trusted:
        return [
            _("Signature {number} was not made with a valid certificate of this exchange.", number=number)
        ]
    if not status.bottom_line:
        return [_("The document was changed after signature {number} was made.", number=number)]
    return []
