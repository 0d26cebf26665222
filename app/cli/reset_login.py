"""`birzha reset-login`: let in a user whom no other user can help, such as the only operator."""

from __future__ import annotations

import argparse
import secrets

from app.cli import options
from app.cli.failure import BadInput


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "reset-login",
        help="give a user a new password, and forget its authenticator",
        description="Print a new password for a user, forget its authenticator and end its logins. "
        "Stop the exchange first.",
    )
    options.add_data(parser)
    parser.add_argument("login")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.cli.serving import clock_bounds_from_environment
    from app.service.exchange import Exchange
    from app.service.folder import DataFolder
    from core.base.clock import SystemClock
    from core.base.refusal import Refusal
    from core.reference.members.second_factor import ResetLogin
    from core.reference.members.secrets import password_secret

    folder, password = DataFolder.at(arguments.data), secrets.token_urlsafe(15)
    opening.require_keys(folder)
    with opening.writing(folder) as engine:
        if opening.require_current(folder, engine).sandbox:
            raise BadInput(f"{folder.path}: this is a sandbox, where a click logs you in")
        with Exchange(
            folder, engine, SystemClock(), clock_bounds=clock_bounds_from_environment()
        ) as exchange:
            try:
                exchange.execute(ResetLogin(arguments.login, password_secret(password)))
            except Refusal:
                raise BadInput(f"{arguments.login}: there is no such login") from None
    print(f"Password: {password}")
    return 0
