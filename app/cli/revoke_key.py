"""`birzha revoke-key`: disown a former signing key (DOC-5)."""

from __future__ import annotations

import argparse
from datetime import UTC, datetime

from app.cli import options
from app.cli.failure import BadInput
from core.base.refusal import Refusal


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "revoke-key",
        help="disown a former signing key",
        description="Revoke a key that has been replaced. Without a number, list the former keys.",
    )
    options.add_data(parser)
    parser.add_argument("number", nargs="?", type=_number, help="the certificate's serial number, as listed")
    parser.add_argument(
        "--since",
        type=_moment,
        help="when it may have been lost, such as 2026-03-16T09:00+05:00 (default: now)",
    )
    parser.set_defaults(run=run)


def _number(typed: str) -> int:
    return int(typed, 16)


def _moment(typed: str) -> datetime:
    moment = datetime.fromisoformat(typed)
    if moment.tzinfo is None or not datetime(2000, 1, 1, tzinfo=UTC) <= moment <= datetime.now(UTC):
        raise argparse.ArgumentTypeError("give a time in the past, with its offset")
    return moment


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.service.folder import DataFolder
    from reporting.signing import names
    from reporting.signing.keys import ca_certificate
    from reporting.signing.revocation import former_certificates, revoke
    from reporting.signing.trust import Trust

    folder = DataFolder.at(arguments.data)
    opening.require_keys(folder)
    if arguments.number is not None:
        try:
            revoke(folder.keys, arguments.number, arguments.since or datetime.now(UTC))
        except Refusal as refusal:
            raise BadInput(f"{arguments.number:x}: {refusal}") from None
    revoked, former = Trust.read(ca_certificate(folder.keys)).revoked, former_certificates(folder.keys)
    for one in former:
        since = revoked.get(one.serial_number)
        state = f"revoked since {since}" if since else "replaced"
        print(f"{one.serial_number:x}  {names.holder_of(one)}  {state}")
    if not former:
        print("No key has been replaced yet.")
    return 0
