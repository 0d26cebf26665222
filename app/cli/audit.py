"""`birzha audit`: check that the stored record is whole."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from app.cli import options

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from app.service.folder import DataFolder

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
    from app.service.folder import DataFolder

    folder = DataFolder.at(arguments.data)
    opening.require_keys(folder)
    with opening.connected(folder) as engine:
        opening.require_current(folder, engine)
        return report(folder, engine)


def report(folder: DataFolder, engine: Engine) -> int:
    """Prints the verdict, and returns the exit status."""
    from app.service.exchange import Exchange
    from core.base.clock import SystemClock

    faults = Exchange(folder, engine, SystemClock()).audit()
    for fault in faults[:MOST_SHOWN]:
        print(fault)
    if faults:
        print(f"FAILED: faults found: {len(faults)}.")
        return 1
    print("PASSED: the journal, the ledger, holds and stored documents are whole.")
    return 0
