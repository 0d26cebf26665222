import base64
import json
import random
from datetime import timedelta

import pytest
from asn1crypto import core, pem
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import Encoding, pkcs7

from app.cli import main
from app.demo.authority import EARLIEST, CertifiedKey, envelope, sequence
from reporting.signing.national import gost
from reporting.signing.national.algorithms import Unacceptable
from reporting.signing.national.check import Grounds, check_cms
from reporting.signing.national.status import request_for
from tests.support.national import authority, entry, key_of, response, stamped
from tests.support.outsiders import identity
from tests.support.world import ALPHA, START

pytestmark = pytest.mark.rule("DOC-7")

DAY, SECOND, TEXT = timedelta(days=1), timedelta(seconds=1), b"A contract"


def check(cms, *evidence, at=START, content=TEXT):
    """Its problems, or "unknown" if revocation is an open question."""
    (found,) = check_cms(cms, content, Grounds([authority().certificate], at, evidence))
    return " ".join(map(str, found.problems)) or ("unknown" if found.questions else "valid")


@pytest.fixture
def verify(reference_data, capsys):
    folder = reference_data / "national-signatures"

    def run(*options, file=folder / "two-signers.cms", trusted=("nca_gost2015_test.cer", "nca_rsa_test.crt")):
        trust = [part for name in trusted for part in ("--trust", str(folder / name))]
        status = main(["verify", str(file), *trust, "--json", *map(str, options)])
        printed = capsys.readouterr()
        return status, json.loads(printed.out)["signers"] if printed.out else printed.err

    run.folder = folder
    return run


def test_the_national_authoritys_own_files(verify):
    listed = ("--crl", verify.folder / "nca_gost2022_test.crl")
    status, (by_gost, by_rsa) = verify("--at", "2022-09-28", *listed)
    assert (status, by_gost["tax_id"], by_gost["valid"], by_gost["revocation_checked"]) == (
        1,
        "123456789012",
        True,
        True,
    )
    assert (by_rsa["tax_id"], by_rsa["problems"]) == (
        "123456789011",
        ["The certificate expired on 2022-01-18."],
    )
    assert [one["valid"] for one in verify("--at", "2021-06-01T12:00+06:00")[1]] == [False, True]
    assert "does not cover" in verify("--at", "2023-02-01", *listed)[1][0]["problems"][0]
    assert "does not lead" in verify("--at", "2022-09-28", trusted=["nca_rsa_test.crt"])[1][0]["problems"][0]


def test_a_signature_reads_the_same_however_it_was_saved_and_not_once_it_is_changed(verify, tmp_path):
    der, file = (verify.folder / "two-signers.cms").read_bytes(), tmp_path / "saved.txt"
    armored = pem.armor("CMS", der)
    for saved in (
        armored,
        base64.encodebytes(der),
        b"Signed:\r\n" + armored.replace(b"\n", b"\r\n"),
        armored.decode().encode("utf-16"),
    ):
        file.write_bytes(saved)
        assert verify("--at", "2022-09-28", file=file)[1][0]["valid"]
    file.write_bytes(der.replace(b"test123", b"test124"))
    assert all("changed" in one["problems"][0] for one in verify("--at", "2022-09-28", file=file)[1])


def test_bad_input_to_the_command_names_its_cause(verify, tmp_path):
    (detached := tmp_path / "d.cms").write_bytes(key_of(ALPHA).sign(TEXT))
    for options, cause in (
        (verify("--at", "yesterday"), "--at"),
        (verify("--crl", verify.folder / "LICENSE.txt"), "LICENSE.txt: not a revocation list"),
        (verify(trusted=["LICENSE.txt"]), "LICENSE.txt: not a certificate"),
        (verify(file=detached), "--content"),
    ):
        assert (options[0], cause in options[1]) == (2, True)


def test_streebog_gives_the_example_of_rfc_6986():
    assert gost.digest(b"0123456789" * 6 + b"012").hex().startswith("1b54d01a4af5b9d5cc3d86d68d285462")


def test_dates_hold_to_the_second_and_usage_is_checked():
    key, listed = key_of(ALPHA, valid=(START, START + DAY)), authority().revocation_list()
    found = [
        check(key.sign(TEXT), listed, at=at)
        for at in (START - SECOND, START, START + DAY, START + DAY + SECOND)
    ]
    assert found == [
        "The certificate is not valid before 2026-03-16.",
        "valid",
        "valid",
        "The certificate expired on 2026-03-17.",
    ]
    assert "nonRepudiation" in check(key_of(ALPHA, usage=frozenset({"digital_signature"})).sign(TEXT), listed)
    assert "not over this content" in check(key.sign(TEXT), listed, content=b"Another")
    assert "not over this content" in check(key.sign(TEXT, attached=True), listed, content=b"Another")


def test_the_chain_must_lead_through_authorities_to_one_that_is_trusted():
    def carrying(key, *issuers):
        return envelope(
            [sequence(*key.signer_info(TEXT))], [one.certificate for one in (key, *issuers)], None
        )

    middle, namesake = (
        CertifiedKey.authority("Middle", "m", authority()),
        CertifiedKey.authority("Test Authority", "x"),
    )
    key, lists = middle.issue("A", "1" * 12), (authority().revocation_list(), middle.revocation_list())
    assert (check(carrying(key, middle), *lists), check(carrying(key, middle), lists[1])) == (
        "valid",
        "unknown",
    )
    assert "revoked" in check(carrying(key, middle), authority().revocation_list([entry(middle)]), lists[1])
    assert "does not lead" in check(carrying(key), *lists)
    assert "does not lead" in check(carrying(namesake.issue("A", "1" * 12), namesake), *lists)
    person = key_of(ALPHA)
    assert "may not issue" in check(carrying(person.issue("A", "1" * 12), person), *lists)


def test_revocation_lists_count_from_their_dates_and_only_while_fresh_and_genuine():
    key, lists = key_of(ALPHA), authority().revocation_list
    signed, held = key.sign(TEXT), lists([entry(key, reason="certificate_hold")])
    assert check(signed, lists([entry(key, START)])) == "The certificate was revoked on 2026-03-16."
    assert check(signed, lists([entry(key, START + SECOND)])) == "valid"
    assert check(signed, lists(valid=(EARLIEST, START - SECOND))) == "unknown"
    assert check(signed, CertifiedKey.authority("Test Authority", "x").revocation_list()) == "unknown"
    delta = {"crl_number": 2, "delta_crl_indicator": 1}
    assert check(signed, lists(**delta)) == "unknown"
    assert "revoked" in check(signed, lists(), lists([entry(key)], **delta))
    assert "revoked" in check(signed, held)
    assert check(signed, held, lists([entry(key, reason="remove_from_crl")], **delta)) == "valid"


def test_an_ocsp_response_counts_if_it_is_fresh_authorised_and_about_this_certificate():
    key = key_of(ALPHA)
    signed, asked, other = (
        key.sign(TEXT),
        *(request_for(one.parsed, authority().parsed) for one in (key, key_of(ALPHA))),
    )
    assert (
        check(signed, response(asked, START))
        == check(signed, response(asked, START, signer=authority()))
        == "valid"
    )
    assert "revoked" in check(
        signed, response(asked, START, {key.parsed.serial_number: START}), authority().revocation_list()
    )
    useless = (
        response(asked, START - DAY),
        response(other, START),
        response(asked, START, signer=key),
        response(asked, START, unknown=True),
        b"<html>",
    )
    assert {check(signed, one) for one in useless} == {"unknown"}


def test_a_trusted_time_stamp_keeps_a_signature_valid_after_its_certificate():
    key, listed, later = (
        key_of(ALPHA, valid=(START, START + DAY)),
        authority().revocation_list(),
        START + 9 * DAY,
    )
    assert check(stamped(key, TEXT, START), listed, at=later) == "valid"
    assert "expired" in check(stamped(key, TEXT, START, issuer=authority("Unknown")), listed, at=later)
    assert "another signature" in check(stamped(key, TEXT, START, over=b"Another"), listed)


def test_the_older_gost_and_broken_digests_are_refused_by_name():
    def named(dotted):
        return core.ObjectIdentifier(dotted).dump()

    assert "GOST 34.310-2004" in check(
        key_of(ALPHA).sign(TEXT).replace(named(gost.DIGEST), named("1.2.398.3.10.1.3.1"))
    )
    own = identity("Someone", kind="rsa")
    signing = pkcs7.PKCS7SignatureBuilder(TEXT).add_signer(own.certificate, own.key, hashes.SHA256())
    by_rsa = signing.sign(Encoding.DER, [pkcs7.PKCS7Options.Binary])
    # Both names have nine bytes with their parameters.
    sha256, md5 = named("2.16.840.1.101.3.4.2.1") + b"\x05\x00", named("1.2.840.113549.2.5") + b"\x04\x01\x00"
    assert "MD5, a digest that is broken" in check(by_rsa.replace(sha256, md5))


def test_no_damage_passes_unless_it_is_to_a_part_that_says_nothing():
    key, chance, listed = key_of(ALPHA), random.Random(1), authority().revocation_list()
    sound = key.sign(TEXT, attached=True)
    protected = {
        place
        for part in (TEXT, key.certificate)
        for place in range(sound.index(part), sound.index(part) + len(part))
    }
    protected |= set(range(len(sound) - 128, len(sound)))
    for place in chance.sample(range(len(sound)), 60):
        damaged = sound[:place] + bytes([sound[place] ^ 1 << chance.randrange(8)]) + sound[place + 1 :]
        try:
            is_valid = check(damaged, listed, content=None) == "valid"
        except Unacceptable:
            is_valid = False
        assert not (is_valid and place in protected), place
