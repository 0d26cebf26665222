"""`birzha plan`: show the items that the exchange would read in a procurement plan. It stores nothing."""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path

from app.cli.failure import BadInput


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "plan",
        help="read a procurement plan",
        description="Print a plan's items as JSON lines. It takes CSV and Excel, and stores nothing.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument(
        "--column", action="append", default=[], metavar="HEADING=MEANING", help="what a column holds"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from auctions.tenders.plan_files import PlanField, read_plan
    from core.base.refusal import Refusal
    from core.base.sheets.limits import MOST_BYTES

    try:
        mapping = {
            heading: PlanField(meaning)
            for heading, _sign, meaning in (one.rpartition("=") for one in arguments.column)
        }
    except ValueError:
        raise BadInput(f"a column's meaning is one of: {', '.join(PlanField)}") from None
    try:
        with arguments.file.open("rb") as source:
            plan = read_plan(source.read(MOST_BYTES + 1), mapping)
    except OSError as error:
        raise BadInput(f"{arguments.file}: {error.strerror}") from None
    except Refusal as refusal:
        raise BadInput(f"{arguments.file}: {refusal}") from None
    if fault := plan.lacks or next((line.fault for line in plan.lines if line.fault), None):
        raise BadInput(f"{arguments.file}: {fault}")
    for warning in plan.warnings:
        print(json.dumps({"warning": str(warning)}), file=sys.stderr)
    for item in filter(None, (line.item for line in plan.lines)):
        figures = {"quantity": f"{item.quantity:f}", "unit_price": f"{item.unit_price:f}"}
        print(json.dumps({"code": item.code, "name": item.name, "unit": item.unit, **figures}))
    return 0
