"""Where the officer's key can be, time stamps, and revocation."""

import shutil
import subprocess
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pkcs11
import pytest
from pkcs11.util.ec import encode_named_curve_parameters

from app.cli import main
from reporting.printing.typesetter import typeset
from reporting.signing.keys import ca_certificate, officer_certificate_of, officer_name
from reporting.signing.sign import sign_pdf
from reporting.signing.verify import check_pdf
from tests.support.outsiders import answering, identity, time_stamp_service
from tests.support.performance import voice_deal
from tests.support.site import file_body
from tests.support.trading import open_book
from tests.support.world import BUYER

pytestmark = pytest.mark.rule("DOC-5")

SOFTHSM = Path("/usr/lib/softhsm/libsofthsm2.so")


@pytest.fixture(scope="module")
def unsigned():
    return typeset("specimen", "1", datetime(2026, 3, 2, tzinfo=UTC))


@pytest.fixture
def keys(founded_sqlite, tmp_path):
    shutil.copy(founded_sqlite.path / "passphrase", tmp_path)
    return shutil.copytree(founded_sqlite.keys, tmp_path / "keys")


def run(keys, command, *arguments):
    return main([command, "--data", str(keys.parent), *map(str, arguments)])


def problems(pdf, keys):
    return [str(problem) for problem in check_pdf(pdf, ca_certificate(keys)).problems]


@pytest.mark.parametrize("kind", ["ec", "rsa"])
def test_a_pkcs12_file_signs_and_its_issuers_other_customers_are_not_trusted(
    keys, unsigned, kind, monkeypatch, capsys
):
    before, issuer, file = sign_pdf(unsigned, keys), identity("Outside Authority"), keys.parent / "key.p12"
    file.write_bytes(identity("Outside Officer", issuer, kind=kind).as_pkcs12("secret"))
    assert run(keys, "rotate-key", "--pkcs12", file) == 2
    assert "BIRZHA_KEY_PASSWORD is not its password" in capsys.readouterr().err
    assert officer_name(keys) == "Test Officer"

    monkeypatch.setenv("BIRZHA_KEY_PASSWORD", "secret")
    assert run(keys, "rotate-key", "--pkcs12", file) == 0
    check = check_pdf(sign_pdf(unsigned, keys), ca_certificate(keys))
    assert (check.problems, check.signatures[0].signer, problems(before, keys)) == ((), "Outside Officer", [])
    assert not check_pdf(identity("Neighbour", issuer).sign(unsigned, "S"), ca_certificate(keys)).passed
    assert b"PRIVATE KEY" not in (keys / "signer.pem").read_bytes()

    file.write_bytes(identity("Late Officer", issuer, days=-1).as_pkcs12("secret"))
    assert run(keys, "rotate-key", "--pkcs12", file) == 2
    monkeypatch.delenv("BIRZHA_KEY_PASSWORD")
    assert run(keys, "serve", "--port", 0) == 2
    assert "signer.pem" in capsys.readouterr().err


def test_a_key_on_a_token_signs(keys, unsigned, tmp_path, monkeypatch, capsys):
    if not SOFTHSM.exists():
        pytest.skip("SoftHSM is not installed")
    (tmp_path / "tokens").mkdir()
    (tmp_path / "hsm.conf").write_text(f"directories.tokendir = {tmp_path / 'tokens'}\n")
    monkeypatch.setenv("SOFTHSM2_CONF", str(tmp_path / "hsm.conf"))
    making = "softhsm2-util --init-token --free --label exchange --pin 1234 --so-pin 123456"
    subprocess.run(making.split(), check=True, capture_output=True)
    with pkcs11.lib(str(SOFTHSM)).get_token(token_label="exchange").open(rw=True, user_pin="1234") as session:
        curve = {pkcs11.Attribute.EC_PARAMS: encode_named_curve_parameters("secp256r1")}
        session.create_domain_parameters(pkcs11.KeyType.EC, curve, local=True).generate_keypair(
            store=True, label="officer"
        )

    monkeypatch.setenv("BIRZHA_KEY_PASSWORD", "4321")
    assert run(keys, "rotate-key", "--pkcs11", SOFTHSM, "exchange", "officer") == 2
    monkeypatch.setenv("BIRZHA_KEY_PASSWORD", "1234")
    assert run(keys, "rotate-key", "--pkcs11", SOFTHSM, "exchange", "other") == 2
    assert run(keys, "rotate-key", "--pkcs11", tmp_path / "none.so", "exchange", "officer") == 2
    assert "PinIncorrect" in capsys.readouterr().err
    assert (
        run(keys, "rotate-key", "--officer", "Token Officer", "--pkcs11", SOFTHSM, "exchange", "officer") == 0
    )
    check = check_pdf(sign_pdf(unsigned, keys), ca_certificate(keys))
    assert (check.problems, check.signatures[0].signer) == ((), "Token Officer")
    assert b"PRIVATE KEY" not in (keys / "signer.pem").read_bytes()


def test_a_revoked_key_stands_only_behind_what_was_stamped_before(keys, unsigned, capsys):
    lost_at = datetime.now(UTC).replace(microsecond=0) - timedelta(hours=1)
    serial = officer_certificate_of(keys).serial_number
    services = [time_stamp_service(lost_at - timedelta(seconds=early)) for early in (1, 0)]
    before, after, plain = (sign_pdf(unsigned, keys, (), service) for service in (*services, None))
    assert problems(before, keys) == ["The time stamp of signature 1 could not be checked."]
    for service in services:
        with answering(service) as server:
            assert run(keys, "time-stamps", server.url) == 0
    assert [problems(pdf, keys) for pdf in (before, after, plain)] == [[], [], []]

    assert run(keys, "revoke-key", f"{serial:x}") == 2
    assert "This key is in use" in capsys.readouterr().err
    assert (
        run(keys, "rotate-key") == run(keys, "revoke-key", f"{serial:x}", "--since", lost_at.isoformat()) == 0
    )
    assert run(keys, "revoke-key", f"{serial:x}") == 0
    assert run(keys, "revoke-key", "abc") == 2
    revoked = ["The key of signature 1 is revoked. Check the file on the exchange's site."]
    now = sign_pdf(unsigned, keys)
    assert [problems(pdf, keys) for pdf in (before, after, plain, now)] == [[], revoked, revoked, []]


def test_a_document_waits_for_its_time_stamp_and_outlives_its_key_on_the_site(site, unsigned):
    world, keys = site.world, site.world.folder.keys
    open_book(world)
    with answering(time_stamp_service()) as server:
        server.replies.append((200, b"not a stamp"))
        assert [run(keys, "time-stamps", server.url) for _try in range(2)] == [2, 0]
        deal = voice_deal(world)
        server.replies += [(503, b"")] * 3
        assert (site.sign_reports(), world.count("document")) == (3, 0)
        world.wait(seconds=5)
        assert (site.sign_reports(), world.count("document")) == (3, 3)
    pdf = site.api(BUYER.trader).get(f"/deals/{deal}/report.pdf").content
    serial = officer_certificate_of(keys).serial_number
    stolen, since = sign_pdf(unsigned, keys), (datetime.now(UTC) - timedelta(hours=1)).isoformat()
    assert run(keys, "rotate-key") == run(keys, "revoke-key", f"{serial:x}", "--since", since) == 0
    ours, theirs = (
        site.api().post("/public/verify", json=file_body("a.pdf", one)).json() for one in (pdf, stolen)
    )
    assert (ours["passed"], bool(ours["signatures"][0]["stamped_at"]), theirs["passed"]) == (
        True,
        True,
        False,
    )
    assert world.exchange.audit() == []
