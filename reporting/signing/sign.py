"""PAdES signatures (DOC-1)."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from io import BytesIO
from pathlib import Path

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter, enumerate_sig_fields
from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, Signer
from pyhanko.stamp import BaseStampStyle

from reporting.signing.keys import SIGNER, ca_certificate
from reporting.signing.reading import read_strictly
from reporting.signing.signers import DIGEST, opened
from reporting.signing.stamps import Asking, Stamper
from reporting.signing.trust import read_certificates

VOUCHING = "The signatures before this one were made with registered certificates, SHA-256: "

# Room for the signed attributes and the signature. The names that they repeat come on top of it.
_ENVELOPE_BYTES = 1024
_TIME_STAMP_BYTES = 12_000


class ArchivalWriter(IncrementalPdfFileWriter):
    def _update_meta(self) -> None:
        """Leave the metadata that declares PDF/A as it was printed: pyHanko would write it all anew."""


def sign_pdf(pdf: bytes, keys: Path, vouched: Sequence[str] = (), stamping: Asking | None = None) -> bytes:
    """Add the authorised officer's signature, after any that the file has. Not for an event loop's thread.

    It vouches for the earlier signers with these fingerprints, so that they can be trusted offline. Its field
    has no size: what a reader sees is the signature block printed on the page.
    """
    reason = VOUCHING + " ".join(vouched) if vouched else None
    with officers_key(keys) as signer:
        return add_signature(pdf, signer, reason=reason, stamping=stamping)


def officers_key(keys: Path) -> AbstractContextManager[Signer]:
    return opened((keys / SIGNER).read_bytes(), read_certificates(ca_certificate(keys)), keys)


def add_signature(
    pdf: bytes,
    signer: Signer,
    *,
    field: str | None = None,
    look: BaseStampStyle | None = None,
    reason: str | None = None,
    stamping: Asking | None = None,
) -> bytes:
    writer, certificate = ArchivalWriter.from_reader(read_strictly(pdf)), signer.signing_cert
    if certificate is None:
        raise ValueError("a signer has a certificate")
    taken = {name for name, _value, _field in enumerate_sig_fields(writer)}
    free = next(name for number in range(1, len(taken) + 2) if (name := f"Signature{number}") not in taken)
    details = PdfSignatureMetadata(field or free, DIGEST, reason=reason, subfilter=SigSeedSubFilter.PADES)
    # A size given in advance saves pyHanko a trial signature.
    carried = [certificate, *signer.cert_registry, certificate.issuer, certificate.issuer]
    room = (
        _ENVELOPE_BYTES + sum(len(part.dump()) for part in carried) + (_TIME_STAMP_BYTES if stamping else 0)
    )
    signed = BytesIO()
    PdfSigner(
        details, signer, timestamper=Stamper(stamping) if stamping else None, stamp_style=look
    ).sign_pdf(writer, bytes_reserved=2 * room, output=signed)
    return signed.getvalue()
