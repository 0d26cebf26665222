import os
import re
import subprocess
import sys
from datetime import UTC, datetime

import pytest

from app.cli import main
from reporting.printing.typesetter import typeset
from reporting.signing.keys import create_keys
from reporting.signing.sign import sign_pdf

pytestmark = pytest.mark.rule("DOC-5")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    create_keys(folder / "ours", "Sample Exchange", "Үлгібаева Әсел")
    create_keys(folder / "theirs", "Other Exchange", "Sam\nPASSED\x1b[8m")
    unsigned = typeset("specimen", "A deal", datetime(2026, 3, 2, tzinfo=UTC))
    signed = sign_pdf(unsigned, folder / "ours")
    files = {
        "signed": signed,
        "unsigned": unsigned,
        "foreign": sign_pdf(unsigned, folder / "theirs"),
        "changed": signed.replace(b"2026-03-02", b"2026-03-03", 1),
        "appended": signed + b"\n",
        "cut": signed[:-500],
        "empty": b"",
        "text": b"A deal",
    }
    for name, content in files.items():
        (folder / f"{name}.pdf").write_bytes(content)
    return folder


def arguments(folder, file, trust="ours/ca.pem"):
    return ["verify", str(folder / file), "--trust", str(folder / trust)]


def test_a_good_file_passes_and_names_its_signer(folder, capsys):
    assert main(arguments(folder, "signed.pdf")) == 0
    said = re.sub(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d", "TIME", capsys.readouterr().out)
    assert said.splitlines() == [
        "Signature 1",
        "  Signer:        Үлгібаева Әсел",
        "  Organisation:  Sample Exchange",
        "  Signed at:     TIME UTC",
        "  Intact:        yes",
        "  Trusted:       yes",
        "PASSED: every signature is intact and trusted, and nothing else was changed.",
    ]


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("unsigned", "has no signature"),
        ("foreign", "not made with a valid certificate"),
        ("changed", "changed after signing"),
        ("appended", "after its last signature"),
        ("cut", "could not be completed"),
        ("empty", "not a PDF"),
        ("text", "not a PDF"),
    ],
)
def test_a_bad_file_fails_with_its_reason(folder, capsys, name, reason):
    assert main(arguments(folder, f"{name}.pdf")) == 1
    said = capsys.readouterr().out
    assert reason in said
    assert said.endswith("FAILED: do not rely on this file.\n")


def test_a_signers_name_cannot_write_a_verdict(folder, capsys):
    main(arguments(folder, "foreign.pdf"))
    assert "Sam[U+000A]PASSED[U+001B][8m" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("file", "trust", "complaint"),
    [
        ("none.pdf", "ours/ca.pem", "none.pdf: No such file or directory"),
        ("ours", "ours/ca.pem", "ours: Is a directory"),
        ("signed.pdf", "none.pem", "none.pem: No such file or directory"),
        ("signed.pdf", "ours/ca.key", "ca.key: not a certificate in PEM format"),
        ("signed.pdf", "empty.pdf", "empty.pdf: not a certificate in PEM format"),
    ],
)
def test_bad_input_names_the_file_and_the_cause(folder, capsys, file, trust, complaint):
    assert main(arguments(folder, file, trust)) == 2
    said = capsys.readouterr()
    assert (said.out, complaint in said.err) == ("", True)


def test_a_plain_terminal_gets_the_verdict_and_no_noise(folder):
    program = [sys.executable, "-c", "from app.cli import main; raise SystemExit(main())"]
    done = subprocess.run(
        [*program, *arguments(folder, "signed.pdf", "theirs/ca.pem")],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stderr) == (1, b"")
    assert b"Trusted:       no" in done.stdout
