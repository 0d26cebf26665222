"""`birzha init`: found a real, empty exchange."""

from __future__ import annotations

import argparse
import os
import secrets
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli import options
from app.cli.failure import BadInput
from core.base.refusal import Refusal

if TYPE_CHECKING:
    from core.reference.founding import FoundExchange

PASSWORD_VARIABLE = "BIRZHA_OPERATOR_PASSWORD"


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "init",
        help="found a real, empty exchange",
        description="Make an exchange's database, its keys and its first operator. The operator's password "
        f"is taken from {PASSWORD_VARIABLE}; without it, one is made up and printed once.",
    )
    options.add_data(parser)
    for flag, default, meaning in (
        ("--name", "Birzha", "the exchange's name, printed on its documents"),
        ("--officer", "Authorised officer", "the person whose key signs the documents"),
        ("--country", "KZ", "gives the public holidays and, for KZ, KG and UA, VAT and the next three"),
    ):
        parser.add_argument(flag, default=default, help=f"{meaning} (default: {default})")
    parser.add_argument("--timezone", help="the exchange's time zone")
    parser.add_argument("--currency", help="the currency of prices and accounts")
    parser.add_argument(
        "--languages", metavar="CODES", help="such as uk,en; documents are printed in the first three"
    )
    parser.add_argument(
        "--markets",
        metavar="NAMES",
        help="such as commodities,derivatives (default: all); the operator can open others later",
    )
    parser.add_argument(
        "--tax-id", help="the exchange's own tax number, which can then never be a party to a deal"
    )
    parser.add_argument(
        "--rulebook",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a TOML rulebook to use instead of the shipped one for its market; may be repeated",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from app.cli import opening
    from app.service.exchange import Exchange, stored_profile
    from app.service.folder import DataFolder
    from core.base.clock import SystemClock
    from core.reference.founding import OPERATOR_LOGIN
    from reporting.signing.passphrase import passphrase_file

    folder, given = DataFolder.at(arguments.data), os.environ.get(PASSWORD_VARIABLE)
    password = given or secrets.token_urlsafe(15)
    founding, officer = _checked(arguments, password)
    with opening.writing(folder) as engine:
        if stored_profile(engine) is not None:
            raise BadInput(f"{folder.path}: there is an exchange already, and it is never overwritten")
        if folder.keys.exists():
            raise BadInput(f"{folder.keys}: there are keys, but no exchange; move them away to start anew")
        opening.upgrade(folder, engine)
        try:
            folder.make_keys(founding.profile().name, officer)
        except (Refusal, OSError) as error:
            raise BadInput(f"{folder.keys}: the keys cannot be made: {error}") from None
        with Exchange(folder, engine, SystemClock()) as exchange:
            exchange.execute(founding)
    print(f"The exchange is founded in {folder.path}. Back up its folder `keys` apart from the database.")
    print(f"The keys are encrypted under {passphrase_file(folder.keys)}. Keep a copy of it, apart from both.")
    print(f"Login: {OPERATOR_LOGIN}")
    print(f"Password: {f'as in {PASSWORD_VARIABLE}' if given else password}")
    print(f"Next: birzha serve --data {arguments.data}")
    return 0


def _checked(arguments: argparse.Namespace, password: str) -> tuple[FoundExchange, str]:
    from core.base import inputs
    from core.reference.countries import country_profile
    from core.reference.founding import FoundExchange
    from core.reference.members.secrets import password_secret

    code = arguments.country.upper()
    country, languages = country_profile(code), getattr(arguments, "languages", None)
    try:
        founding = FoundExchange(
            name=arguments.name,
            rulebooks=_rulebooks(code, getattr(arguments, "markets", None), arguments.rulebook),
            operator_password=password_secret(password),
            country=code,
            timezone=country.timezone if arguments.timezone is None else arguments.timezone,
            currency=country.currency if arguments.currency is None else arguments.currency.upper(),
            languages=None if languages is None else _words(languages),
            tax_id=arguments.tax_id,
        )
        founding.profile()
        return founding, inputs.line(arguments.officer, "officer")
    except Refusal as refusal:
        where = PASSWORD_VARIABLE if refusal.field == "password" else f"--{refusal.field}".replace("_", "-")
        raise BadInput(f"{where}: {refusal}") from None


def _words(listed: str) -> list[str]:
    return listed.lower().replace(",", " ").split()


def _rulebooks(country: str, markets: str | None, files: list[Path]) -> list[str]:
    from core.reference.countries import rulebooks_for
    from core.reference.markets import require_companions
    from core.reference.rulebooks.schema import parse_rulebook, rulebook_source

    by_market = rulebooks_for(country)
    for file in files:
        try:
            source = rulebook_source(file.read_bytes())
            by_market[parse_rulebook(source).market] = source
        except OSError as error:
            raise BadInput(f"{file}: {error.strerror}") from None
        except Refusal as refusal:
            raise BadInput(f"{file}: {refusal}") from None
    if markets is None:
        return list(by_market.values())
    chosen = _words(markets)
    if not chosen or not set(chosen) <= by_market.keys():
        raise BadInput(f"--markets: choose among {', '.join(by_market)}")
    sources = [source for market, source in by_market.items() if market in chosen]
    try:
        require_companions([parse_rulebook(source) for source in sources])
    except Refusal as refusal:
        raise BadInput(f"--markets: {refusal}") from None
    return sources
