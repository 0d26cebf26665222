"""PAdES signatures (DOC-1)."""

from io import BytesIO
from pathlib import Path

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter, enumerate_sig_fields
from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, SimpleSigner
from pyhanko_certvalidator.registry import SimpleCertificateStore

from reporting.signing.keys import ca_certificate, read_certificates, signing_key

# Room for the signed attributes and the signature. The names that they repeat come on top of it.
_ENVELOPE_BYTES = 1024


class _ArchivalWriter(IncrementalPdfFileWriter):
    def _update_meta(self) -> None:
        """Leave the metadata that declares PDF/A as it was printed: pyHanko would write it all anew."""


def sign_pdf(pdf: bytes, keys: Path) -> bytes:
    """Add the authorised officer's signature, after any that the file has. Not for an event loop's thread.

    The signature's field has no size, so PDF/A asks for no appearance and no font. What a reader sees is
    the signature block printed on the page.
    """
    key, certificate = signing_key(keys)
    chain = read_certificates(ca_certificate(keys))
    store = SimpleCertificateStore.from_certs(chain)  # type: ignore[no-untyped-call]
    writer = _ArchivalWriter(BytesIO(pdf))
    details = PdfSignatureMetadata(
        field_name=f"Signature{len(list(enumerate_sig_fields(writer))) + 1}",
        md_algorithm="sha256",
        subfilter=SigSeedSubFilter.PADES,
    )
    # A size given in advance saves pyHanko a trial signature.
    carried = [certificate, *chain, certificate.issuer, certificate.issuer]
    hex_digits = 2 * (_ENVELOPE_BYTES + sum(len(part.dump()) for part in carried))
    signed = BytesIO()
    signer = PdfSigner(details, SimpleSigner(certificate, key, store))
    signer.sign_pdf(writer, bytes_reserved=hex_digits, output=signed)
    return signed.getvalue()
