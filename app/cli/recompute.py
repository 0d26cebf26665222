"""`birzha recompute`: works out results from a register, offline, with the exchange's own rules.

Each kind of register has a parser, which sets `work_out` to a function from the file's bytes and the
arguments to a `Report`.
"""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from app.cli.failure import BadInput
from app.cli.recompute_placement import add_terms, method_of
from core.base.refusal import Refusal
from core.base.sheets.limits import MOST_BYTES
from core.base.text import Text, _

_DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


@dataclass(frozen=True)
class Report:
    lines: Sequence[Mapping[str, object]]
    refused: Sequence[Refusal]
    warnings: Sequence[Text]


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    summary = "work out results from a register of bids or orders"
    parser = subcommands.add_parser("recompute", help=summary, description=f"Offline, {summary}.")
    parser.set_defaults(run=run)
    kinds = parser.add_subparsers(title="kinds", metavar="KIND", required=True)

    auction = kinds.add_parser("auction", help="the winner and price of each auction for one lot")
    _add_file_arguments(auction, columns="auction, start_price, bidder, time, price")
    auction.add_argument("--ascending", action="store_true", help="a seller's auction: the highest bid wins")
    auction.add_argument(
        "--items",
        type=Path,
        metavar="FILE",
        help="also spread each price over the items in this table of auction, item, start_price",
    )
    auction.set_defaults(work_out=_auctions)

    book = kinds.add_parser("book", help="the deals that a register of orders makes in the order book")
    _add_file_arguments(book, columns="order, action, side, type, price, quantity")
    book.set_defaults(work_out=_book)

    placement = kinds.add_parser("placement", help="the allotment in an auction of many units")
    _add_file_arguments(placement, columns="bid, price, quantity")
    add_terms(placement)
    placement.set_defaults(work_out=_placement)


def run(arguments: argparse.Namespace) -> int:
    file: Path = arguments.file
    try:
        report: Report = arguments.work_out(_contents(file), arguments)
    except Refusal as refusal:
        raise BadInput(f"{file}: {_explained(refusal)}") from None
    for remark in (*map(_explained, report.refused), *report.warnings):
        print(f"{file}: {remark}", file=sys.stderr)
    for line in report.lines:
        print(json.dumps(line))
    return 0


def _add_file_arguments(parser: argparse.ArgumentParser, columns: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=f"CSV or XLSX with the columns {columns}")
    parser.add_argument(
        "--decimal-mark",
        choices=_DECIMAL_MARKS,
        metavar="point|comma",
        help="how to read a number such as 1,234 when the file does not show it",
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of a text file that is not Unicode, such as cp866"
    )


def _auctions(data: bytes, arguments: argparse.Namespace) -> Report:
    from auctions.procurement.bidding import Direction
    from auctions.procurement.register import recompute
    from auctions.tenders.results import recomputed_shares

    outcome = recompute(
        data,
        Direction.ASCENDING if arguments.ascending else None,
        decimal_mark=_DECIMAL_MARKS.get(arguments.decimal_mark),
        encoding=arguments.encoding,
    )
    lines: list[dict[str, object]] = [
        {
            "auction": result.auction,
            "status": "failed" if result.winner is None else "won",
            "winner": result.winner,
            "price": None if result.price is None else f"{result.price:f}",
        }
        for result in outcome.results
    ]
    if arguments.items is not None:
        prices = {one.auction: one.price for one in outcome.results if one.price is not None}
        mark = _DECIMAL_MARKS.get(arguments.decimal_mark)
        try:
            shares = recomputed_shares(_contents(arguments.items), prices, mark, arguments.encoding)
        except Refusal as refusal:
            raise BadInput(f"{arguments.items}: {_explained(refusal)}") from None
        for line, one in zip(lines, outcome.results, strict=True):
            line["items"] = [
                {"item": name, "price": f"{price:f}"} for name, price in shares.get(one.auction, ())
            ]
    return Report(lines, outcome.refused, outcome.warnings)


def _book(data: bytes, arguments: argparse.Namespace) -> Report:
    from auctions.book.register import recompute

    outcome = recompute(
        data, decimal_mark=_DECIMAL_MARKS.get(arguments.decimal_mark), encoding=arguments.encoding
    )
    lines: list[dict[str, str | None]] = [
        {"buy": deal.buy, "sell": deal.sell, "price": f"{deal.price:f}", "quantity": f"{deal.quantity:f}"}
        for deal in outcome.deals
    ]
    return Report(lines, outcome.refused, outcome.warnings)


def _placement(data: bytes, arguments: argparse.Namespace) -> Report:
    from auctions.placement.register import recompute

    mark = _DECIMAL_MARKS.get(arguments.decimal_mark)
    outcome = recompute(data, *method_of(arguments), decimal_mark=mark, encoding=arguments.encoding)
    lines: list[dict[str, str | None]] = [
        {"bid": name, "quantity": f"{quantity:f}", "price": f"{price:f}"}
        for name, quantity, price in outcome.allotted
    ]
    return Report(lines, outcome.refused, outcome.warnings)


def _contents(file: Path) -> bytes:
    """One byte over the limit is enough for the reader to refuse the file."""
    if file.is_dir():
        raise Refusal("not_a_file", _("This is a folder, not a file."))
    try:
        with file.open("rb") as source:
            return source.read(MOST_BYTES + 1)
    except FileNotFoundError:
        raise Refusal("no_file", _("There is no such file.")) from None
    except OSError as error:
        raise Refusal(
            "file_unreadable", _("The file cannot be read: {cause}.", cause=str(error.strerror))
        ) from None


def _explained(refusal: Refusal) -> Text:
    if refusal.code == "ambiguous_number":
        return _("{cause} Or pass --decimal-mark point or --decimal-mark comma.", cause=refusal.text)
    if refusal.rule:
        return _("{cause} (Rule {rule})", cause=refusal.text, rule=refusal.rule)
    return refusal.text
