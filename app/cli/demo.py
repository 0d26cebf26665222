"""`birzha demo`: run a sandbox exchange."""

from __future__ import annotations

import argparse
import gc
import shutil
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli import options
from app.cli.failure import BadInput

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from app.service.folder import DataFolder

_UNLIMITED = 10_000_000
_PERCENT_IN_A_LINE = 15


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "demo",
        help="run a sandbox with fictional companies",
        description="Create a sandbox exchange if the folder has none, and serve it on 127.0.0.1. "
        "Run again, it goes on from where it stopped.",
    )
    options.add_data(parser, default=Path("var/demo"))
    options.add_port(parser)
    parser.add_argument(
        "--no-bots", action="store_true", help="nobody acts by itself, and the rate limits suit a benchmark"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening, serving
    from app.demo.sandbox import Sandbox
    from app.service.exchange import Exchange, last_alive_at
    from app.service.folder import DataFolder
    from app.service.limits import Limits
    from app.service.outbox.addresses import Addresses
    from app.service.running import Service
    from core.base.clock import MovableClock

    folder = DataFolder.at(arguments.data)
    usual = (
        Limits(
            commands_per_second=_UNLIMITED,
            orders_per_second=_UNLIMITED,
            requests_per_second=_UNLIMITED,
            feeds_per_user=1000,
        )
        if arguments.no_bots
        else Limits()
    )
    limits = serving.limits_from_environment(usual)
    serving.start_logging()
    with (
        opening.writing(folder) as engine,
        serving.listening("127.0.0.1", arguments.port) as listener,
        serving.listening_for_fix(arguments) as fix,
    ):
        # A sandbox never writes to a real regulator or a real person.
        addresses = Addresses(serving.addresses_from_environment(listener).site)
        _prepare(folder, engine)
        # The sandbox's time stands still while it is not running, so that nothing is missed.
        clock = MovableClock(last_alive_at(engine), running=True)
        with Exchange(folder, engine, clock) as exchange:
            sandbox = Sandbox(exchange, clock, bots=not arguments.no_bots)
            return serving.serve(Service(exchange, limits, sandbox, addresses=addresses), listener, fix)


def _prepare(folder: DataFolder, engine: Engine) -> None:
    from app.cli import opening
    from app.demo.seeding import seed
    from app.service.exchange import stored_profile
    from core.base.clock import SystemClock

    unfinished, profile = folder.path / "unfinished-sandbox", stored_profile(engine)
    if profile is not None and not profile.sandbox:
        raise BadInput(f"{folder.path}: this is a real exchange; `birzha serve` serves it")
    if unfinished.exists():
        _drop_tables(engine)
        shutil.rmtree(folder.keys, ignore_errors=True)
    elif profile is not None:
        opening.require_keys(folder)
        opening.upgrade(folder, engine)
        return
    elif folder.keys.exists():
        raise BadInput(f"{folder.keys}: there are keys, but no exchange; move them away to start anew")
    print(f"Making a sandbox in {folder.path} ...", flush=True)
    unfinished.touch()
    # The collector would spend a tenth of the seeding on going over the modules.
    gc.freeze()
    opening.upgrade(folder, engine)
    shown = 0

    def show(percent: int) -> None:
        nonlocal shown
        if percent >= shown + _PERCENT_IN_A_LINE:
            shown = percent
            print(f"  {percent} % of its past weeks is played", flush=True)

    seed(folder, engine, SystemClock().now(), show)
    unfinished.unlink()


def _drop_tables(engine: Engine) -> None:
    """Ours only: a PostgreSQL database may hold others."""
    from sqlmodel import SQLModel

    from app.service.definitions import load_definitions

    load_definitions()
    with engine.begin() as connection:
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA defer_foreign_keys=ON")
        SQLModel.metadata.drop_all(connection)
        connection.exec_driver_sql("DROP TABLE IF EXISTS alembic_version")
