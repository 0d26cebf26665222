"""`birzha verify`: check a signed document, offline (DOC-5, DOC-7)."""

from __future__ import annotations

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.failure import BadInput
from app.cli.options import content_of
from app.cli.verdicts import conclude, harmless

if TYPE_CHECKING:
    from reporting.signing.verify import Signature


_CMS_SUFFIXES = (".cms", ".p7s", ".p7m", ".sig")


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "verify",
        help="check a signed PDF or a CMS signature",
        description="Check a signed PDF or a CMS signature, offline. The exit status is 0 only if every "
        "signature is intact and trusted and nothing else was changed; otherwise 1.",
    )
    parser.add_argument("file", type=Path, metavar="FILE", help="the PDF, or the CMS as DER, PEM or Base64")
    parser.add_argument(
        "--trust",
        type=Path,
        action="append",
        required=True,
        metavar="CA",
        help="the exchange's /public/ca.pem for a PDF, or an authority's certificate for CMS; repeatable",
    )
    of_cms = parser.add_argument_group("for a CMS signature")
    of_cms.add_argument("--content", type=Path, metavar="FILE", help="what was signed, if it is not attached")
    of_cms.add_argument("--crl", type=Path, action="append", metavar="FILE", help="a revocation list")
    of_cms.add_argument("--ocsp", type=Path, action="append", metavar="FILE", help="a stored OCSP response")
    of_cms.add_argument("--at", metavar="ISO", help="check as of this date or time, by default in UTC")
    parser.add_argument("--json", action="store_true", help="print the signers as JSON")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from reporting.signing.national.files import is_cms

    content = content_of(arguments.file)
    trusted = arguments.trust if isinstance(arguments.trust, list) else [arguments.trust]
    if is_cms(content) or (
        arguments.file.suffix.lower() in _CMS_SUFFIXES and not content.startswith(b"%PDF-")
    ):
        from app.cli.verify_cms import verify_cms

        return verify_cms(arguments, content, trusted)
    if unused := [name for name in ("content", "crl", "ocsp", "at") if getattr(arguments, name, None)]:
        raise BadInput(f"{arguments.file}: --{unused[0]} is for a CMS signature, and this is not one")
    return _verify_pdf(content, trusted, as_json=getattr(arguments, "json", False))


def _verify_pdf(pdf: bytes, trusted: list[Path], *, as_json: bool) -> int:
    from reporting.signing.verify import check_pdf

    check = check_pdf(pdf, b"\n".join(map(_trusted_pem, trusted)))
    problems = [str(problem) for problem in check.problems]
    if as_json:
        signers = [
            {"name": one.signer, "tax_id": None, "valid": check.passed, "problems": problems}
            for one in check.signatures
        ]
        print(json.dumps({"signers": signers, "problems": problems}))
        return int(not check.passed)
    for number, signature in enumerate(check.signatures, start=1):
        print(_described(signature, number))
    for problem in problems:
        print(problem)
    return conclude(passed=check.passed)


def _trusted_pem(path: Path) -> bytes:
    from reporting.signing.trust import read_certificates

    try:
        read_certificates(content := content_of(path))
    except ValueError:
        raise BadInput(f"{path}: not a certificate in PEM format") from None
    return content


def _described(signature: Signature, number: int) -> str:
    signed_at = f"{signature.signed_at:%Y-%m-%d %H:%M:%S %Z}" if signature.signed_at else "not stated"
    if signature.stamped_at:
        signed_at += f", with a time stamp of {signature.stamped_at:%Y-%m-%d %H:%M:%S %Z}"
    return (
        f"Signature {number}\n"
        f"  Signer:        {harmless(signature.signer)}\n"
        f"  Organisation:  {harmless(signature.organisation)}\n"
        f"  Signed at:     {signed_at}\n"
        f"  Intact:        {'yes' if signature.intact else 'no'}\n"
        f"  Trusted:       {'yes' if signature.trusted else 'no'}"
    )
