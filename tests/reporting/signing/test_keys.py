import os
import shutil
import stat
from datetime import UTC, datetime

import pytest
from cryptography import x509

from core.base.refusal import Refusal
from reporting.signing.keys import (
    ca_certificate,
    create_keys,
    officer_certificate_of,
    officer_name,
    replace_signing_key,
)
from reporting.signing.sign import sign_pdf
from reporting.signing.verify import check_pdf

pytestmark = pytest.mark.rule("DOC-5")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def modes(folder):
    return {path.name: stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()}


@pytest.fixture
def own_keys(keys, tmp_path):
    shutil.copy(keys.parent / "passphrase", tmp_path)
    return shutil.copytree(keys, tmp_path / "keys")


def test_only_the_certificate_is_public(keys):
    assert modes(keys) == {"ca.pem": 0o644, "ca.key": 0o600, "signer.pem": 0o600}
    assert b"PRIVATE" not in ca_certificate(keys)


def test_the_officer_has_a_long_lived_p256_key_for_non_repudiation(keys):
    certificate = x509.load_der_x509_certificate(officer_certificate_of(keys).dump())
    assert certificate.public_key().curve.name == "secp256r1"
    assert certificate.extensions.get_extension_for_class(x509.KeyUsage).value.content_commitment
    assert not certificate.extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    assert certificate.not_valid_after_utc.year >= datetime.now(UTC).year + 99


@pytest.mark.parametrize(
    "lost", [(), ("ca.pem", "ca.key"), ("ca.key", "signer.pem"), ("ca.pem", "signer.pem")]
)
def test_keys_are_never_overwritten(own_keys, lost):
    for name in lost:
        (own_keys / name).unlink()
    before = contents(own_keys)
    with pytest.raises(Refusal) as refused:
        create_keys(own_keys, "Sample Exchange", "Sam Sample")
    assert refused.value.code == "keys_exist"
    assert contents(own_keys) == before


@pytest.mark.parametrize(
    "name",
    ["A", "x" * 64, "x" * 65, "Ә" * 33, "Үлгі " * 900, "Grain 🌾", "Sample مثال", 'a,b="c"+\\\n\0', ""],
)
def test_any_name_signs_and_comes_back_whole(name, unsigned, tmp_path):
    create_keys(tmp_path, name, name)
    check = check_pdf(sign_pdf(unsigned, tmp_path), ca_certificate(tmp_path))
    assert check.passed
    assert (check.signatures[0].signer, check.signatures[0].organisation) == (name, name)
    assert officer_name(tmp_path) == name


def test_documents_stay_valid_after_the_key_is_replaced(own_keys, unsigned, signed, ca):
    old_key = officer_certificate_of(own_keys).public_key.dump()
    replace_signing_key(own_keys, "Sam Sample")
    assert officer_certificate_of(own_keys).public_key.dump() != old_key
    assert (officer_name(own_keys), ca_certificate(own_keys)) == ("Sam Sample", ca)
    assert modes(own_keys) == {"ca.pem": 0o644, "ca.key": 0o600, "signer.pem": 0o600, "former.pem": 0o644}
    earlier, later = check_pdf(signed, ca), check_pdf(sign_pdf(unsigned, own_keys), ca)
    assert (earlier.passed, earlier.signatures[0].signer) == (True, "Үлгібаева Әсел")
    assert (later.passed, later.signatures[0].signer) == (True, "Sam Sample")
    assert later.signatures[0].organisation == "АО «Товарная биржа Үлгі»"


def test_another_authoritys_key_does_not_replace_the_signer(own_keys):
    create_keys(under_one_passphrase := own_keys.with_name("other"), "Another exchange", "Sam Sample")
    shutil.copy(under_one_passphrase / "ca.key", own_keys)
    before = contents(own_keys)
    with pytest.raises(Refusal) as refused:
        replace_signing_key(own_keys, "Sam Sample")
    assert refused.value.code == "wrong_ca_key"
    assert contents(own_keys) == before


def test_a_key_cannot_be_replaced_without_the_authoritys_key(own_keys):
    (own_keys / "ca.key").unlink()
    with pytest.raises(Refusal) as refused:
        replace_signing_key(own_keys, "Sam Sample")
    assert refused.value.code == "no_ca_key"
    assert officer_name(own_keys) == "Үлгібаева Әсел"


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_a_key_replaced_by_root_belongs_to_the_folders_owner(own_keys):
    os.chown(own_keys, 12345, 12345)
    replace_signing_key(own_keys, "Sam Sample")
    assert (own_keys / "signer.pem").stat().st_uid == 12345
