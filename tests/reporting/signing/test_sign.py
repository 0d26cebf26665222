import shutil
import subprocess
from io import BytesIO

import pytest
from pyhanko.pdf_utils.reader import PdfFileReader

from reporting.signing.keys import create_keys, replace_signing_key
from reporting.signing.sign import sign_pdf

pytestmark = pytest.mark.rule("DOC-1", "DOC-5")


@pytest.fixture
def pdfsig(tmp_path):
    """What poppler says of a file. Its exit status is 0 even for a bad signature."""
    if not (shutil.which("pdfsig") and shutil.which("certutil")):
        pytest.skip("poppler's pdfsig or NSS's certutil is not installed")

    def say(pdf, keys):
        database, file = f"sql:{tmp_path}", tmp_path / "document.pdf"
        file.write_bytes(pdf)
        subprocess.run(["certutil", "-N", "-d", database, "--empty-password"], check=True)
        add = ["certutil", "-A", "-d", database, "-n", "exchange", "-t", "C,C,C", "-i", keys / "ca.pem"]
        subprocess.run(add, check=True)
        return subprocess.run(["pdfsig", "-nssdir", database, file], capture_output=True, text=True).stdout

    return say


def test_poppler_finds_the_whole_document_signed_and_trusted(pdfsig, signed, keys):
    said = pdfsig(signed, keys)
    assert "Common Name: Үлгібаева Әсел" in said
    assert "ETSI.CAdES.detached" in said
    assert "- Total document signed" in said
    assert "Signature is Valid." in said
    assert "Certificate is Trusted." in said


def test_poppler_trusts_two_signatures_with_long_names(pdfsig, unsigned, tmp_path):
    keys = tmp_path / "keys"
    create_keys(keys, "Вымышленная биржа 🌾 " * 10, "Үлгібаева " * 10)
    once = sign_pdf(unsigned, keys)
    replace_signing_key(keys, "Sam Sample")
    said = pdfsig(sign_pdf(once, keys), keys)
    assert said.count("Signature is Valid.") == said.count("Certificate is Trusted.") == 2


def test_poppler_does_not_trust_another_exchange(pdfsig, signed, other_keys):
    said = pdfsig(signed, other_keys)
    assert "Signature is Valid." in said
    assert "Certificate is Trusted." not in said


def test_signing_keeps_what_pdf_a_requires(unsigned, signed):
    assert signed.startswith(unsigned)
    assert signed.removesuffix(b"\n").endswith(b"%%EOF")
    before, after = PdfFileReader(BytesIO(unsigned)), PdfFileReader(BytesIO(signed))
    assert after.root["/Metadata"].data == before.root["/Metadata"].data
    assert b"<pdfaid:part>2</pdfaid:part>" in after.root["/Metadata"].data
    assert dict(after.trailer["/Info"]) == dict(before.trailer["/Info"])
    assert after.document_id[0] == before.document_id[0]
    assert "/NeedAppearances" not in after.root["/AcroForm"]
    field = after.embedded_signatures[0].sig_field
    assert list(field["/Rect"]) == [0, 0, 0, 0]
    invisible, hidden, printed, no_view, toggle_no_view = 1, 2, 4, 32, 256
    assert field["/F"] & (invisible | hidden | printed | no_view | toggle_no_view) == printed
    assert not {"/A", "/AA"} & field.keys()
