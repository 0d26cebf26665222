"""`birzha audit`: check that the stored record is whole."""

from __future__ import annotations

import argparse

from app.cli import options
from app.cli.failure import BadInput

MOST_SHOWN = 100


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "audit",
        help="check the journal, the ledger, holds and documents",
        description="Check the journal's chain, the ledger, holds and stored documents. It changes nothing "
        "and works while the exchange is running. The exit status is 0 if all hold; otherwise 1.",
    )
    options.add_data(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.exchange import Exchange
    from app.folder import DataFolder
    from core.clock import SystemClock
    from core.store.database import is_current

    folder = DataFolder.at(arguments.data)
    opening.require_keys(folder)
    with opening.connected(folder) as engine:
        opening.founded_profile(folder, engine)
        if not is_current(engine):
            raise BadInput(
                f"{folder.path}: the data is of another release; serve it once with this one first"
            )
        faults = Exchange(folder, engine, SystemClock()).audit()
    for fault in faults[:MOST_SHOWN]:
        print(fault)
    if faults:
        print(f"FAILED: faults found: {len(faults)}.")
        return 1
    print("PASSED: the journal, the ledger, holds and stored documents are whole.")
    return 0
