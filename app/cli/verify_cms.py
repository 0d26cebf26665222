"""`birzha verify` for a CMS signature. It is offline: revocation is checked by the files given."""

import argparse
import json
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from app.cli.failure import BadInput
from app.cli.options import content_of
from app.cli.verdicts import conclude, harmless
from reporting.signing.national.algorithms import Unacceptable
from reporting.signing.national.check import Grounds, SignerCheck, check_cms
from reporting.signing.national.envelope import Envelope
from reporting.signing.national.files import certificates_in, der_of, lists_in, responses_in

_UNUSABLE = "The revocation data does not cover that moment, or is not signed by the certificate's issuer."


def verify_cms(arguments: argparse.Namespace, cms: bytes, trusted: list[Path]) -> int:
    authorities = _read(trusted, lambda content: [der_of(one) for one in certificates_in(content)])
    evidence = [*_read(arguments.crl or (), lists_in), *_read(arguments.ocsp or (), responses_in)]
    grounds, content = Grounds(authorities, _moment(arguments.at), evidence), arguments.content
    try:
        if Envelope.read(cms).attached is None and content is None:
            raise BadInput(
                f"{arguments.file}: the signature is detached; name what was signed with --content"
            )
        signers, problems = check_cms(cms, content and content_of(content), grounds), []
    except Unacceptable as error:
        signers, problems = [], [str(error.text)]
    passed = not problems and not any(map(_problems, signers))
    if arguments.json:
        print(json.dumps({"signers": [_as_json(one) for one in signers], "problems": problems}))
        return int(not passed)
    for line in (*(_described(one, number) for number, one in enumerate(signers, start=1)), *problems):
        print(line)
    return conclude(passed=passed)


def _read(paths: Sequence[Path], read: Callable[[bytes], list[bytes]]) -> list[bytes]:
    found = []
    for path in paths:
        try:
            found += read(content_of(path))
        except ValueError as error:
            raise BadInput(f"{path}: {error}") from None
    return found


def _moment(typed: str | None) -> datetime:
    try:
        moment = datetime.fromisoformat(typed) if typed else datetime.now(UTC)
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise BadInput(f"--at: {typed!r} is not a date or time such as 2026-03-16T10:00+05:00") from None


def _problems(signer: SignerCheck) -> list[str]:
    is_unusable = any(question.had_evidence for question in signer.questions)
    return [*map(str, signer.problems), *([_UNUSABLE] if is_unusable else [])]


def _is_status_known(signer: SignerCheck) -> bool:
    return bool(signer.authority) and not signer.questions


def _as_json(signer: SignerCheck) -> dict[str, object]:
    return {
        "name": signer.holder.name,
        "tax_id": signer.holder.tax_id or None,
        "company": signer.holder.company or None,
        "company_tax_id": signer.holder.company_tax_id or None,
        "stamped_at": signer.stamped_at and signer.stamped_at.isoformat(),
        "revocation_checked": _is_status_known(signer),
        "valid": not _problems(signer),
        "problems": _problems(signer),
    }


def _described(signer: SignerCheck, number: int) -> str:
    holder = signer.holder
    rows = [
        ("Signer", holder.name),
        ("IIN", holder.tax_id),
        ("Organisation", holder.company),
        ("BIN", holder.company_tax_id),
        ("Time stamp", signer.stamped_at and f"{signer.stamped_at:%Y-%m-%d %H:%M:%S %Z}"),
        (
            "Revocation",
            "checked" if _is_status_known(signer) else "NOT checked; give its issuer's list with --crl",
        ),
        ("Valid", "no" if _problems(signer) else "yes"),
        *(("Problem", problem) for problem in _problems(signer)),
    ]
    return "\n".join(
        [f"Signature {number}", *(f"  {label + ':':15}{harmless(value)}" for label, value in rows if value)]
    )
