"""PDF signatures as other programs make them."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko.pdf_utils.generic import ArrayObject, DictionaryObject, NameObject, NumberObject, StreamObject
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.signers import PdfSignatureMetadata, SimpleSigner, sign_pdf
from pyhanko.sign.timestamps import DummyTimeStamper
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

from core.store.files import Upload
from reporting.national.authorities import AddAuthority
from reporting.signing.keys import ca_certificate
from reporting.signing.trust import converted
from reporting.signing.verify import check_pdf
from tests.support.national import trust
from tests.support.outsiders import PASSWORD, give_password, identity
from tests.support.performance import voice_deal
from tests.support.site import file_body
from tests.support.trading import open_book
from tests.support.world import ALPHA, BUYER, OPERATOR, START

pytestmark = pytest.mark.rule("DOC-3", "DOC-7")


@pytest.fixture
def own(site):
    open_book(site.world)
    give_password(site.world, BUYER.client, ALPHA.trader)
    voice_deal(site.world)
    own = identity("Seller's Own", identity("Some Authority", issues=True), kind="rsa")
    site.api(ALPHA.trader).post(
        "/me/certificates", json={"file": file_body("c.pem", own.pem), "password": PASSWORD}
    )
    return own


def current(site):
    return site.api(ALPHA.trader).get("/deals/1/contract.pdf").content


def upload(site, pdf):
    return site.api(ALPHA.trader).post("/deals/1/contract/upload", json={"file": file_body("c.pdf", pdf)})


def finish(site, pdf):
    """The problems of the contract once all have signed."""
    assert upload(site, pdf).text == ""
    site.api(BUYER.client).post("/deals/1/contract/signature", json={"password": PASSWORD}).raise_for_status()
    site.sign_reports()
    return check_pdf(current(site), ca_certificate(site.world.folder.keys)).problems


def for_the_long_term(own, pdf, *, archival):
    stamps, root = identity("Stamps", own.issuer, kind="rsa", stamps=True), converted(own.issuer.certificate)
    details = PdfSignatureMetadata(
        "Seller",
        subfilter=SigSeedSubFilter.PADES,
        embed_validation_info=True,
        use_pades_lta=archival,
        validation_context=ValidationContext([root]),
        signer_key_usage=set(),
    )
    signer = SimpleSigner(converted(own.certificate), own.key_info, SimpleCertificateStore.from_certs([root]))
    stamper = DummyTimeStamper(converted(stamps.certificate), stamps.key_info)
    with ThreadPoolExecutor(1) as thread:
        return (
            thread.submit(sign_pdf, IncrementalPdfFileWriter(BytesIO(pdf)), details, signer, stamper)
            .result()
            .getvalue()
        )


def repainted(pdf):
    writer, output = IncrementalPdfFileWriter(BytesIO(pdf), strict=False), BytesIO()
    page = writer.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = writer.add_object(StreamObject(stream_data=b""))
    writer.update_container(page)
    writer.write(output)
    return output.getvalue()


@pytest.mark.parametrize("archival", [False, True], ids=["B-LT", "B-LTA"])
def test_validation_data_and_time_stamps_may_follow_a_signature_and_nothing_else(site, own, archival):
    signed = for_the_long_term(own, current(site), archival=archival)
    assert (b"/DSS" in signed, b"/DocTimeStamp" in signed) == (True, archival)
    assert {upload(site, one).json()["code"] for one in (repainted(signed), signed + b"More")} <= {
        "content_changed",
        "unreadable_file",
    }
    assert finish(site, signed) == ()


@pytest.mark.parametrize("place", [("-sign", "Seller"), ("-add-signature",)], ids=["in its box", "unseen"])
def test_a_signature_by_poppler(site, own, tmp_path, place):
    if not all(map(shutil.which, ("pdfsig", "pk12util"))):
        pytest.skip("poppler's pdfsig or NSS's pk12util is not installed")
    (tmp_path / "key.p12").write_bytes(own.as_pkcs12("secret"))
    (tmp_path / "in.pdf").write_bytes(current(site))
    for command in (
        ("certutil", "-N", "-d", "sql:.", "--empty-password"),
        ("pk12util", "-i", "key.p12", "-d", "sql:.", "-W", "secret"),
        ("pdfsig", "-nssdir", "sql:.", "-nick", "key", *place, "in.pdf", "out.pdf"),
    ):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    signed = (tmp_path / "out.pdf").read_bytes()
    assert upload(site, repainted(signed)).status_code == 422
    assert finish(site, signed) == ()


def test_what_was_signed_cannot_be_changed_by_a_side_door(site, own):
    draft = current(site)
    first_page = IncrementalPdfFileWriter(BytesIO(draft)).find_page_for_modification(0)[0]
    terms = first_page.get_object().raw_get("/Contents")

    def with_generation(writer):
        writer.objects[1, terms.idnum] = StreamObject(stream_data=b"")

    def with_note(writer):
        note = {
            "/Subtype": NameObject("/FreeText"),
            "/Rect": ArrayObject(map(NumberObject, (0, 0, 500, 500))),
        }
        writer.register_annotation(
            writer.find_page_for_modification(0)[0],
            writer.add_object(DictionaryObject({NameObject(key): value for key, value in note.items()})),
        )

    def with_script(writer):
        writer.root["/OpenAction"] = DictionaryObject()
        writer.update_root()

    put_back, output = IncrementalPdfFileWriter(BytesIO(own.sign(repainted(draft), "Seller"))), BytesIO()
    page = put_back.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = terms
    put_back.update_container(page)
    put_back.write(output)
    files = [
        *(own.sign(draft, "Seller", change) for change in (with_generation, with_note, with_script)),
        output.getvalue(),
    ]
    assert [upload(site, one).json()["code"] for one in files] == ["content_changed"] * 4


@pytest.mark.parametrize(("digest", "name"), [("sha1", "SHA-1"), ("md5", "MD5")])
def test_a_broken_digest_is_refused_by_name(site, own, digest, name, monkeypatch):
    monkeypatch.setattr(SimpleSigner, "_check_digest_algorithm", lambda *_arguments: None)
    refused = upload(site, own.sign(current(site), "Seller", md_algorithm=digest)).json()
    assert (refused["code"], name in refused["detail"]) == ("broken_digest", True)


def test_with_authorities_a_certificate_must_come_from_one_and_not_be_revoked(site, own):
    def add(*revoked):
        entries = [
            x509.RevokedCertificateBuilder(number, START.replace(tzinfo=None) - timedelta(days=1)).build()
            for number in revoked
        ]
        draft = x509.CertificateRevocationListBuilder(
            own.issuer.certificate.subject, revoked_certificates=entries
        )
        listed = (
            draft.last_update(START)
            .next_update(datetime.now(UTC) + timedelta(days=999))
            .sign(own.issuer.key, hashes.SHA256())
        )
        site.world.do(
            OPERATOR,
            AddAuthority(
                Upload("a.pem", own.issuer.pem),
                revocation_list=Upload("a.crl", listed.public_bytes(Encoding.PEM)),
            ),
        )

    signed = own.sign(current(site), "Seller")
    trust(site.world)
    assert "does not lead" in upload(site, signed).json()["detail"]
    add(own.certificate.serial_number)
    assert "revoked" in upload(site, signed).json()["detail"]
    add()
    assert finish(site, signed) == ()
