"""Options that several subcommands take."""

import argparse
from pathlib import Path

from app.cli.failure import BadInput


def add_data(parser: argparse.ArgumentParser, default: Path | None = None) -> None:
    where = f" (default: {default})" if default else ""
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        default=default,
        required=default is None,
        help=f"the folder of the exchange's keys and, without BIRZHA_DATABASE_URL, its database{where}",
    )


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=_port, default=8000, metavar="N", help="0 takes any free port (default: 8000)"
    )
    parser.add_argument("--fix-port", type=_port, metavar="N", help="also listen for FIX 4.4 on this port")


def _port(typed: str) -> int:
    if not (typed.isascii() and typed.isdigit() and int(typed) <= 65535):
        raise argparse.ArgumentTypeError(f"a port is a number from 0 to 65535, not {typed!r}")
    return int(typed)


def content_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise BadInput(f"{path}: {error.strerror}") from None
