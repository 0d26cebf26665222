import os
import pickle
from datetime import UTC, datetime
from io import BytesIO

import pytest
from asn1crypto import cms
from hypothesis import given, settings
from hypothesis import strategies as st
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.fields import SigFieldSpec, append_signature_field

from reporting.signing import verify
from reporting.signing.keys import ca_certificate
from reporting.signing.sign import sign_pdf
from reporting.signing.trust import read_certificates
from reporting.signing.verify import check_pdf

pytestmark = pytest.mark.rule("DOC-5")

ADDED = "Something was added to the file or cut from it after its last signature."
DAMAGED = "The file is damaged or of an unsupported kind, so the check could not be completed."
OTHER_FORM = "Signature 1 was changed, or is not in the form that this exchange writes."


def problems(pdf, ca):
    check = check_pdf(pdf, ca)
    assert check.passed == (not check.problems)
    return [str(problem) for problem in check.problems]


def gap_of(pdf):
    """Where the last signature's hexadecimal digits are."""
    _start, opening, after_closing, _rest = PdfFileReader(BytesIO(pdf)).embedded_signatures[-1].byte_range
    return range(opening + 1, after_closing - 1)


def with_bytes(pdf, at, new):
    return pdf[:at] + new + pdf[at + len(new) :]


def changed_at(pdf, at):
    """A hexadecimal digit stays one, so that the change gets past the parser."""
    digits = b"0123456789ABCDEF"
    new = digits[digits.index(pdf[at]) ^ 1] if pdf[at] in digits else pdf[at] ^ 1
    return with_bytes(pdf, at, bytes([new]))


def updated(pdf, change):
    writer, output = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    change(writer)
    writer.write(output)
    assert len(output.getvalue()) > len(pdf)
    return output.getvalue()


def blank_the_page(writer):
    page = writer.find_page_for_modification(0)[0].get_object()
    page["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b""))
    writer.update_container(page)


def test_a_signed_file_says_who_signed_and_when(unsigned, keys, ca):
    before = datetime.now(UTC).replace(microsecond=0)
    check = check_pdf(sign_pdf(unsigned, keys), ca)
    (signature,) = check.signatures
    assert (check.passed, check.problems, signature.intact, signature.trusted) == (True, (), True, True)
    assert (signature.signer, signature.organisation) == ("Үлгібаева Әсел", "АО «Товарная биржа Үлгі»")
    assert before <= signature.signed_at <= datetime.now(UTC)
    assert pickle.loads(pickle.dumps(check)) == check


def test_another_exchange_is_not_trusted_even_under_the_same_name(signed, other_keys):
    check = check_pdf(signed, ca_certificate(other_keys))
    assert (check.passed, check.signatures[0].intact, check.signatures[0].trusted) == (False, True, False)
    assert str(check.problems[0]) == "Signature 1 was not made with a valid certificate of this exchange."


def test_the_trust_file_may_hold_several_authorities(signed, ca, other_keys):
    assert problems(signed, ca_certificate(other_keys) + ca) == []


@pytest.mark.parametrize(
    "trust", [b"", b"junk", b"-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n"]
)
def test_nothing_passes_without_a_certificate_to_trust(signed, trust):
    assert problems(signed, trust) == [
        "The certificate to trust cannot be read, so the check could not be completed."
    ]


def test_what_is_not_a_signed_pdf_fails(unsigned, signed, ca):
    assert problems(unsigned, ca) == ["The file has no signature."]
    assert problems(b"", ca) == problems(b"\n" + signed, ca) == ["This is not a PDF file."]
    assert problems(b"%PDF-1.7\n", ca) == [DAMAGED]


def test_a_changed_document_is_not_intact(signed, ca):
    check = check_pdf(signed.replace(b"2026-03-02", b"2026-03-03", 1), ca)
    assert not check.signatures[0].intact
    assert str(check.problems[0]) == "The file or signature 1 itself was changed after signing."


def test_one_changed_byte_anywhere_fails(signed, ca):
    """A prime step through the file, and every byte of the envelope's unsigned head and tail."""
    step = int(os.environ.get("BIRZHA_SWEEP_STEP", "211"))
    gap = gap_of(signed)
    end = gap.start + len(signed[gap.start : gap.stop].rstrip(b"0"))
    edges = [0, gap.start - 1, gap.stop - 1, gap.stop, len(signed) - 1]
    head, tail = range(gap.start + 1, gap.start + 128, 2), range(end - 180, end + 2, 3)
    positions = sorted({*range(0, len(signed), step), *gap[:: max(step // 5, 1)], *edges, *head, *tail})
    assert [at for at in positions if check_pdf(changed_at(signed, at), ca).passed] == []


def test_a_hexadecimal_digit_in_lower_case_fails(signed, ca):
    at = next(at for at in gap_of(signed) if signed[at] in b"ABCDEF")
    assert problems(with_bytes(signed, at, signed[at : at + 1].lower()), ca) == [OTHER_FORM]


@pytest.mark.parametrize("new", [b"1", b" ", b"\n", b"\0", b">"])
def test_changed_padding_fails(signed, ca, new):
    assert problems(with_bytes(signed, gap_of(signed)[-1], new), ca)


def test_a_changed_copy_of_the_authoritys_certificate_fails(signed, ca):
    copy = read_certificates(ca)[0].dump().hex().upper().encode()
    assert problems(changed_at(signed, signed.index(copy) + len(copy) - 1), ca) == [OTHER_FORM]


def test_an_unsigned_attribute_slipped_into_the_padding_fails(signed, ca):
    gap = gap_of(signed)
    envelope = cms.ContentInfo.load(bytes.fromhex(signed[gap.start : gap.stop].decode()))
    envelope["content"]["signer_infos"][0]["unsigned_attrs"] = [{"type": "content_type", "values": ["data"]}]
    assert problems(with_bytes(signed, gap.start, envelope.dump().hex().upper().encode()), ca) == [OTHER_FORM]


@pytest.mark.parametrize("tail", [b"\n", b" ", b"\0", b"% note\n", b"%%EOF\n", b"x" * 5000], ids=len)
def test_appended_bytes_fail(signed, ca, tail):
    assert problems(signed + tail, ca)


@pytest.mark.parametrize("cut", [1, 2, 6, 100, 3000, 9000])
def test_a_truncated_file_fails(signed, ca, cut):
    assert problems(signed[:-cut], ca)


@pytest.mark.parametrize(
    "change",
    [
        blank_the_page,
        lambda writer: writer.update_root(),
        lambda writer: append_signature_field(writer, SigFieldSpec("Spare")),
    ],
    ids=["page", "metadata", "field"],
)
def test_an_update_after_the_last_signature_fails(signed, ca, change):
    assert ADDED in problems(updated(signed, change), ca)


def test_further_signatures_pass(signed, keys, ca):
    check = check_pdf(sign_pdf(sign_pdf(signed, keys), keys), ca)
    assert (check.passed, len(check.signatures)) == (True, 3)


def test_every_signature_must_be_trusted(unsigned, signed, keys, other_keys, ca):
    for pdf, trusted in (
        (sign_pdf(signed, other_keys), [True, False]),
        (sign_pdf(sign_pdf(unsigned, other_keys), keys), [False, True]),
    ):
        check = check_pdf(pdf, ca)
        assert (check.passed, [signature.trusted for signature in check.signatures]) == (False, trusted)


def test_a_second_signature_does_not_excuse_a_changed_page(signed, keys, ca):
    resigned = sign_pdf(updated(signed, blank_the_page), keys)
    assert problems(resigned, ca) == ["The document was changed after signature 1 was made."]


def test_a_signature_of_an_unknown_kind_is_not_skipped(signed, keys, ca):
    unknown = signed.replace(b"CAdES", b"XAdES")
    assert problems(sign_pdf(unknown, keys), ca) == [DAMAGED]


def test_the_number_of_signatures_is_bounded(signed, keys, ca, monkeypatch):
    monkeypatch.setattr(verify, "MOST_SIGNATURES", 1)
    assert problems(signed, ca) == []
    assert problems(sign_pdf(signed, keys), ca) == ["A file with more than 1 signatures is not checked."]


@settings(derandomize=True, deadline=None, max_examples=60)
@given(back=st.integers(0, 12_000), cut=st.integers(0, 40), junk=st.binary(max_size=40))
def test_damage_never_raises_and_never_passes(signed, ca, back, cut, junk):
    at = max(len(signed) - back, 0)
    damaged = signed[:at] + junk + signed[at + cut :]
    assert check_pdf(damaged, ca).passed == (damaged == signed)
