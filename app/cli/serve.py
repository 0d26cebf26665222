"""`birzha serve`: run a real exchange."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from app.cli import options
from app.cli.failure import BadInput

LONGEST_SILENCE = timedelta(seconds=30)
"""The writer is woken twice a second, so a pause this long means that the process was frozen."""
CLOCK_IN_DOUBT = (
    "The machine's clock has jumped. Nothing runs until an operator confirms the time at /service."
)


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "serve",
        help="run a real exchange",
        description="Serve the exchange that `birzha init` made. "
        "On PostgreSQL several processes can serve it together.",
    )
    options.add_data(parser)
    options.add_port(parser)
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--fix-host",
        default="127.0.0.1",
        help="the address for FIX, which has no TLS of its own (default: 127.0.0.1)",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening, serving
    from app.service.exchange import Exchange
    from app.service.folder import DataFolder
    from app.service.limits import Limits
    from app.service.running import RELAYED, Service
    from core.base.clock import SystemClock

    folder, limits = DataFolder.at(arguments.data), serving.limits_from_environment(Limits())
    link, bounds = serving.link_from_environment(), serving.clock_bounds_from_environment()
    opening.require_keys(folder)
    serving.check_signing_key(folder)
    serving.start_logging()
    is_shared = (folder.database_url or "").startswith("postgres")
    database = opening.connected(folder) if is_shared else opening.writing(folder)
    with (
        database as engine,
        serving.listening(arguments.host, arguments.port) as listener,
        serving.listening_for_fix(arguments) as fix,
    ):
        addresses = serving.addresses_from_environment(listener)
        opening.upgrade(folder, engine)
        if opening.founded_profile(folder, engine).sandbox:
            raise BadInput(f"{folder.path}: this is a sandbox; `birzha demo` serves it")
        with (
            _same_version(),
            Exchange(
                folder, engine, SystemClock(), LONGEST_SILENCE, RELAYED if is_shared else None, bounds
            ) as exchange,
        ):
            if exchange.writer.time.in_doubt:
                print(CLOCK_IN_DOUBT, file=sys.stderr, flush=True)
            serving.record_link(exchange, link)
            return serving.serve(Service(exchange, limits, link=link, addresses=addresses), listener, fix)


@contextmanager
def _same_version() -> Iterator[None]:
    from core.store.wire import OtherVersion

    try:
        yield
    except OtherVersion as other:
        raise BadInput(str(other)) from None
