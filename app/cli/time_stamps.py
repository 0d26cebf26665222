"""`birzha time-stamps`: have signatures stamped by an RFC 3161 service."""

from __future__ import annotations

import argparse

from app.cli import options
from app.cli.failure import BadInput


def add_parser(subcommands: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subcommands.add_parser(
        "time-stamps",
        help="choose a time-stamp service",
        description="Ask an RFC 3161 service for a trial stamp, add its certificate to ca.pem, and have "
        "every "
        "document stamped by it from now on. Run it again when the service changes its certificate.",
    )
    options.add_data(parser)
    parser.add_argument("address", metavar="URL", help="the service's address, or `off`")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    import asyncio
    from functools import partial

    from pyhanko.sign.timestamps import TimestampRequestError

    from app.cli import opening
    from app.service.folder import DataFolder
    from app.service.outbox.addresses import parsed
    from app.service.outbox.calls import NotDelivered, ask_time_stamp
    from reporting.signing import names, stamps, trust

    folder, address = DataFolder.at(arguments.data), arguments.address
    opening.require_keys(folder)
    if address == "off":
        stamps.set_service(folder.keys, "", [])
        print("Documents get no time stamp from now on.")
        return 0
    if parsed(address, "https", "http") is None:
        raise BadInput("the service's address must begin with https:// or http://")
    try:
        token = asyncio.run(stamps.Stamper(partial(ask_time_stamp, address)).async_dummy_response("sha256"))
        (certificate,) = stamps.signers_of(token)
    except (NotDelivered, TimestampRequestError, ValueError, KeyError, TypeError) as error:
        raise BadInput(f"the service gave no time stamp: {error}") from None
    stamps.set_service(folder.keys, address, [certificate])
    print(f"Documents are now stamped by {names.holder_of(certificate)!r}.")
    print(f"Compare its certificate's SHA-256 with the one it publishes: {trust.fingerprint(certificate)}")
    return 0
