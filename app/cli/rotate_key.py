"""`birzha rotate-key`: replace the key that signs documents (DOC-5)."""

from __future__ import annotations

import argparse

from app.cli import options
from app.cli.failure import BadInput
from core.refusal import Refusal


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "rotate-key",
        help="replace the key that signs documents",
        description="Make a new signing key under the same authority. A running server uses it at once, "
        "and what the old key signed stays valid.",
    )
    options.add_data(parser)
    parser.add_argument("--officer", help="the person who signs from now on (default: the same one)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.folder import DataFolder
    from core import inputs
    from reporting.signing.keys import officer_name, replace_signing_key

    folder = DataFolder.at(arguments.data)
    opening.require_keys(folder)
    try:
        officer = inputs.line(arguments.officer or officer_name(folder.keys), "officer")
        replace_signing_key(folder.keys, officer)
    except Refusal as refusal:
        raise BadInput(f"{'--officer' if refusal.field else folder.keys}: {refusal}") from None
    print(f"Documents are now signed with a new key of {officer}.")
    return 0
