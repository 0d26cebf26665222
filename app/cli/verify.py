"""`birzha verify`: check a signed document, offline (DOC-5)."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.failure import BadInput
from app.cli.options import content_of

if TYPE_CHECKING:
    from reporting.signing.verify import Signature


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "verify",
        help="check a signed PDF",
        description="Check a signed PDF, offline. The exit status is 0 only if every signature is intact "
        "and trusted and nothing else was changed; otherwise 1.",
    )
    parser.add_argument("file", type=Path, metavar="FILE.pdf", help="the document")
    parser.add_argument(
        "--trust",
        type=Path,
        required=True,
        metavar="CA.pem",
        help="the exchange's certificate, which its site serves at /public/ca.pem",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from reporting.signing.trust import read_certificates
    from reporting.signing.verify import check_pdf

    pdf, trusted_pem = content_of(arguments.file), content_of(arguments.trust)
    try:
        read_certificates(trusted_pem)
    except ValueError:
        raise BadInput(f"{arguments.trust}: not a certificate in PEM format") from None
    check = check_pdf(pdf, trusted_pem)
    for number, signature in enumerate(check.signatures, start=1):
        print(_described(signature, number))
    for problem in check.problems:
        print(problem)
    if check.passed:
        print("PASSED: every signature is intact and trusted, and nothing else was changed.")
        return 0
    print("FAILED: do not rely on this file.")
    return 1


def _described(signature: Signature, number: int) -> str:
    signed_at = f"{signature.signed_at:%Y-%m-%d %H:%M:%S %Z}" if signature.signed_at else "not stated"
    if signature.stamped_at:
        signed_at += f", with a time stamp of {signature.stamped_at:%Y-%m-%d %H:%M:%S %Z}"
    return (
        f"Signature {number}\n"
        f"  Signer:        {_harmless(signature.signer)}\n"
        f"  Organisation:  {_harmless(signature.organisation)}\n"
        f"  Signed at:     {signed_at}\n"
        f"  Intact:        {'yes' if signature.intact else 'no'}\n"
        f"  Trusted:       {'yes' if signature.trusted else 'no'}"
    )


def _harmless(name: str) -> str:
    """A name comes from the file: it must not draw a verdict of its own, or fail in a narrow encoding."""
    visible = "".join(letter if letter.isprintable() else f"[U+{ord(letter):04X}]" for letter in name)
    encoding = sys.stdout.encoding or "utf-8"
    return visible.encode(encoding, errors="backslashreplace").decode(encoding)
