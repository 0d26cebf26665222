"""`birzha rotate-key`: replace the key that signs documents (DOC-5)."""

from __future__ import annotations

import argparse
from pathlib import Path

from app.cli import options
from app.cli.failure import BadInput
from core.base.refusal import Refusal


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "rotate-key",
        help="replace the key that signs documents",
        description="Make a new signing key under the same authority, or take one from a PKCS#12 file or a "
        "PKCS#11 token, with its password or PIN in BIRZHA_KEY_PASSWORD. What the old key signed stays "
        "valid.",
    )
    options.add_data(parser)
    parser.add_argument("--officer", help="the person who signs from now on (default: the same one)")
    source = parser.add_mutually_exclusive_group()
    source.add_argument("--pkcs12", type=Path, metavar="FILE", help="a key with its certificate")
    source.add_argument(
        "--pkcs11", nargs=3, metavar=("MODULE", "TOKEN", "KEY"), help="a token's library, and the two labels"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.service.folder import DataFolder
    from core.base import inputs
    from reporting.signing import signers
    from reporting.signing.keys import officer_name, replace_signing_key

    folder = DataFolder.at(arguments.data)
    opening.require_keys(folder)
    try:
        officer = inputs.line(arguments.officer or officer_name(folder.keys), "officer")
        if arguments.pkcs12:
            signers.use_file(folder.keys, options.content_of(arguments.pkcs12))
        elif arguments.pkcs11:
            signers.use_token(folder.keys, signers.Token(*arguments.pkcs11), officer)
        else:
            replace_signing_key(folder.keys, officer)
    except Refusal as refusal:
        raise BadInput(
            f"{'--officer' if refusal.field else arguments.pkcs12 or folder.keys}: {refusal}"
        ) from None
    print(f"Documents are now signed with a new key of {officer_name(folder.keys)}.")
    return 0
