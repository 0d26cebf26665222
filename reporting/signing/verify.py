"""Who signed a file and when, whether it changed, and whether this exchange issued it (DOC-5)."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from pyhanko.sign.fields import enumerate_sig_fields
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.pdf_embedded import EmbeddedPdfSignature
from pyhanko.sign.validation.status import PdfSignatureStatus, SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext

from core.base.text import Text, _
from reporting.signing import envelope, names
from reporting.signing.reading import read_strictly
from reporting.signing.sign import VOUCHING
from reporting.signing.trust import Trust, fingerprint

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
    stamped_at: datetime | None = None
    """By a time-stamp service that the exchange names."""


@dataclass(frozen=True)
class Check:
    passed: bool
    problems: tuple[Text, ...]
    signatures: tuple[Signature, ...]


def check_pdf(pdf: bytes, trusted_pem: bytes, on_record: bool = False) -> Check:
    """Never raises and never uses the network. Not for an event loop's thread.

    A file that is `on_record` in the exchange's database was not signed by a thief, so no revocation
    touches it.
    """
    try:
        trust = Trust.read(trusted_pem)
    except ValueError:
        return _failed(_("The certificate to trust cannot be read, so the check could not be completed."))
    if not pdf.startswith(b"%PDF-"):
        return _failed(_("This is not a PDF file."))
    try:
        return _check(pdf, replace(trust, revoked={}) if on_record else trust)
    except Exception:  # Damaged input makes the parsers raise errors of every kind.
        return _failed(
            _("The file is damaged or of an unsupported kind, so the check could not be completed.")
        )


def _failed(problem: Text) -> Check:
    return Check(passed=False, problems=(problem,), signatures=())


def _check(pdf: bytes, trust: Trust) -> Check:
    reader = read_strictly(pdf)
    count = len(list(enumerate_sig_fields(reader, filled_status=True)))
    if not count:
        return _failed(_("The file has no signature."))
    if count > MOST_SIGNATURES:
        return _failed(_("A file with more than {limit} signatures is not checked.", limit=MOST_SIGNATURES))
    *earlier, last = reader.embedded_signatures
    if len(earlier) + 1 != count:
        raise ValueError("pyHanko has skipped a signature of a kind that it does not know")
    # A party's document time stamp changes nothing that is seen, and the exchange's signature covers it.
    earlier = [one for one in earlier if one.sig_object_type != "/DocTimeStamp"]
    if last.sig_object_type == "/DocTimeStamp":
        return _failed(_("The exchange has not signed this file yet."))
    closing = _examine(pdf, last, trust, len(earlier) + 1, ())
    reason = str(last.sig_object.get("/Reason", ""))
    vouched = reason.removeprefix(VOUCHING).split() if reason.startswith(VOUCHING) and not closing[1] else []
    examined = [*(_examine(pdf, one, trust, n, vouched) for n, one in enumerate(earlier, start=1)), closing]
    problems = [problem for _signature, found in examined for problem in found]
    if not problems and names.is_party(last.signer_cert):
        problems.append(_("The exchange has not signed this file yet."))
    # pyHanko allows some unsigned updates, such as a filled-in form. The exchange allows none.
    if last.evaluate_signature_coverage() != SignatureCoverageLevel.ENTIRE_FILE:
        problems.append(_("Something was added to the file or cut from it after its last signature."))
    return Check(not problems, tuple(problems), tuple(signature for signature, _found in examined))


def _examine(
    pdf: bytes, embedded: EmbeddedPdfSignature, trust: Trust, number: int, vouched: Collection[str]
) -> tuple[Signature, list[Text]]:
    # A party's signature is in whatever form its own tool writes. The exchange has reviewed what each party
    # appended, and its own signature covers that.
    is_party = fingerprint(embedded.signer_cert) in vouched
    status = validate_pdf_signature(
        embedded,
        ValidationContext(trust_roots=trust.authorities, allow_fetching=False),
        ValidationContext(trust_roots=[], allow_fetching=False),
        skip_diff=is_party,
    )
    certificate = status.signing_cert
    is_trusted = is_party or status.trusted or fingerprint(certificate) in map(fingerprint, trust.officers)
    known = [*trust.authorities, *trust.issuers] if is_trusted else None
    signature = Signature(
        signer=names.holder_of(certificate),
        organisation=names.organisation_of(certificate),
        signed_at=_signed_at(status),
        intact=status.intact and status.valid and (is_party or envelope.is_untouched(pdf, embedded, known)),
        trusted=is_trusted,
        stamped_at=_stamped_at(status, trust),
    )
    problem = _problem(signature, status, number, is_party=is_party) or (
        None if is_party else _lapse(signature, status, trust, number)
    )
    return signature, [problem] if problem else []


def _signed_at(status: PdfSignatureStatus) -> datetime | None:
    claimed = status.signer_reported_dt
    return claimed.astimezone(UTC) if claimed and claimed.tzinfo else None


def _stamped_at(status: PdfSignatureStatus, trust: Trust) -> datetime | None:
    stamp = status.timestamp_validity
    if (
        stamp
        and stamp.intact
        and stamp.valid
        and fingerprint(stamp.signing_cert) in map(fingerprint, trust.stampers)
    ):
        return stamp.timestamp.astimezone(UTC)
    return None


def _problem(signature: Signature, status: PdfSignatureStatus, number: int, *, is_party: bool) -> Text | None:
    if not (status.intact and status.valid):
        return _("The file or signature {number} itself was changed after signing.", number=number)
    if not signature.intact:
        return _(
            "Signature {number} was changed, or is not in the form that this exchange writes.", number=number
        )
    if not signature.trusted:
        return _("Signature {number} was not made with a valid certificate of this exchange.", number=number)
    is_whole = status.coverage is not None and status.coverage >= SignatureCoverageLevel.ENTIRE_REVISION
    if not ((is_whole if is_party else status.docmdp_ok) and status.seed_value_ok):
        return _("The document was changed after signature {number} was made.", number=number)
    return None


def _lapse(signature: Signature, status: PdfSignatureStatus, trust: Trust, number: int) -> Text | None:
    if status.timestamp_validity and not signature.stamped_at:
        return _("The time stamp of signature {number} could not be checked.", number=number)
    since = trust.revoked.get(status.signing_cert.serial_number)
    if since and not (signature.stamped_at and signature.stamped_at < since):
        return _(
            "The key of signature {number} is revoked. Check the file on the exchange's site.", number=number
        )
    return None
