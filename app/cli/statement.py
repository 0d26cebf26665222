"""`birzha statement`: show what the exchange would read in a bank's file. It stores nothing."""

from __future__ import annotations

import argparse
import json
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from app.cli.failure import BadInput

if TYPE_CHECKING:
    from clearing.bank.formats.options import Options


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "statement",
        help="read a bank statement",
        description="Print a bank statement's entries as JSON; money out is negative. It takes "
        "1CClientBankExchange, MT940, camt.053, CSV, Excel and a ZIP of them, and stores nothing.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--mapping", type=Path, metavar="JSON", help="a file with a table's mapping")
    parser.add_argument(
        "--timezone", metavar="ZONE", help="in which days are told (default: by the currency)"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from clearing.bank.formats.reading import LARGEST_BANK_FILE_MB, read_bank_file
    from clearing.bank.gathering import without_repeats, without_the_future
    from core.base.clock import SystemClock
    from core.base.money import MONEY
    from core.base.refusal import Refusal

    options = _options(arguments)
    try:
        with arguments.file.open("rb") as source:
            file = read_bank_file(source.read(LARGEST_BANK_FILE_MB * 2**20 + 1), options)
    except OSError as error:
        raise BadInput(f"{arguments.file}: {error.strerror}") from None
    except Refusal as refusal:
        raise BadInput(f"{arguments.file}: {refusal}") from None
    without_repeats(file)
    # What the file says is printed whatever its date, since the day on which it is posted is not known.
    today = SystemClock().now().astimezone(options.zone_for()).date()
    file.warnings += (text for one in file.statements for text in without_the_future(copy(one), today))
    entries = [
        {
            "date": entry.day.isoformat(),
            "amount": str(MONEY.decimal(entry.amount_minor)),
            "purpose": entry.purpose,
            "currency": statement.currency,
            "account": statement.account,
            "counterparty": entry.counterparty,
            "counterparty_tax_id": entry.counterparty_tax_id,
            "counterparty_account": entry.counterparty_account,
            "document": entry.document,
            "reference": entry.reference,
            "reversal": entry.is_reversal,
        }
        for statement in file.statements
        for entry in statement.entries
    ]
    print(json.dumps({"format": file.format, "entries": entries, "warnings": list(map(str, file.warnings))}))
    return 0


def _options(arguments: argparse.Namespace) -> Options:
    import msgspec

    from clearing.bank.formats.layout.mapping import Mapping
    from clearing.bank.formats.options import Options

    try:
        zone = ZoneInfo(arguments.timezone) if arguments.timezone else None
    except (ValueError, OSError, ZoneInfoNotFoundError):
        raise BadInput(f"There is no time zone {arguments.timezone!r}.") from None
    try:
        mapping = arguments.mapping and msgspec.json.decode(arguments.mapping.read_bytes(), type=Mapping)
    except OSError as error:
        raise BadInput(f"{arguments.mapping}: {error.strerror}") from None
    except (msgspec.DecodeError, UnicodeError) as error:
        raise BadInput(f"{arguments.mapping}: {error}") from None
    return Options(name=arguments.file.name, zone=zone, mapping=mapping)
