"""`birzha statement`: show what the exchange would read in a bank's file. It stores nothing."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from app.cli.failure import BadInput


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "statement",
        help="read a bank statement",
        description="Print a bank statement's entries as JSON; money out is negative. It takes "
        "1CClientBankExchange, MT940, camt.053, CSV and XLSX, and stores nothing.",
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from clearing.bank.formats.reading import LARGEST_BANK_FILE_MB, read_bank_file
    from core.money import MONEY
    from core.refusal import Refusal

    try:
        with arguments.file.open("rb") as source:
            file = read_bank_file(source.read(LARGEST_BANK_FILE_MB * 2**20 + 1))
    except OSError as error:
        raise BadInput(f"{arguments.file}: {error.strerror}") from None
    except Refusal as refusal:
        raise BadInput(f"{arguments.file}: {refusal}") from None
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
