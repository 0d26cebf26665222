"""Serving an exchange over HTTP until the process is told to stop."""

import gc
import os
import socket
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from datetime import timedelta

from app.cli.failure import BadInput
from app.server.running import Server
from app.service import logs
from app.service.exchange import Exchange
from app.service.folder import DataFolder
from app.service.limits import Limits
from app.service.outbox.addresses import Addresses, addresses_from
from app.service.outbox.link import SECRET_VARIABLE, URL_VARIABLE, Link, link_from
from app.service.running import Service
from clearing.settlement.instructions import is_linked
from clearing.settlement.link import SetLink
from core.base.access import SYSTEM
from core.base.refusal import Refusal
from core.store.exchange_time import ClockBounds
from core.store.writer import ClockInDoubt
from reporting.signing.keys import SIGNER
from reporting.signing.signers import opened

SWITCH_SECONDS = 0.001
YOUNG_OBJECTS = 30_000


@contextmanager
def listening(host: str, port: int, option: str = "--port") -> Iterator[socket.socket]:
    """The port is taken first, so that a busy one is refused before anything is stored."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise BadInput(
            f"cannot listen on {host} port {port}: {error.strerror}; try another {option}"
        ) from None
    with listener:
        yield listener


def listening_for_fix(arguments: Namespace) -> AbstractContextManager[socket.socket | None]:
    port, host = getattr(arguments, "fix_port", None), getattr(arguments, "fix_host", "127.0.0.1")
    return nullcontext() if port is None else listening(host, port, "--fix-port")


def limits_from_environment(defaults: Limits) -> Limits:
    try:
        return defaults.with_environment()
    except ValueError as error:
        raise BadInput(str(error)) from None


def clock_bounds_from_environment() -> ClockBounds:
    def bound(variable: str, default: timedelta, unit: timedelta) -> timedelta:
        typed = os.environ.get(variable, str(default // unit))
        if not (typed.isascii() and typed.isdigit() and len(typed) < 8 and int(typed) > 0):
            raise BadInput(f"{variable} must be a whole number above zero, of up to 7 digits, not {typed!r}")
        return int(typed) * unit

    return ClockBounds(
        bound("BIRZHA_LONGEST_CLOCK_JUMP_SECONDS", ClockBounds.jump, timedelta(seconds=1)),
        bound("BIRZHA_LONGEST_STOP_HOURS", ClockBounds.stop, timedelta(hours=1)),
    )


def link_from_environment() -> Link | None:
    try:
        return link_from()
    except ValueError as error:
        raise BadInput(str(error)) from None


def addresses_from_environment(listener: socket.socket) -> Addresses:
    try:
        addresses = addresses_from()
    except ValueError as error:
        raise BadInput(str(error)) from None
    return replace(addresses, site=addresses.site or _address_of(listener))


def _address_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def check_signing_key(folder: DataFolder) -> None:
    """A missing password is told now, and not by every document that fails."""
    try:
        with opened((folder.keys / SIGNER).read_bytes(), [], folder.keys):
            folder.site_secret()
    except Refusal as refusal:
        raise BadInput(f"{folder.keys / SIGNER}: {refusal}") from None


def record_link(exchange: Exchange, link: Link | None) -> None:
    linked = link is not None
    if exchange.read(SYSTEM, is_linked) == linked:
        return
    try:
        exchange.execute(SetLink(linked))
    except ClockInDoubt:
        raise BadInput(f"Confirm the time first, with {URL_VARIABLE} as it was before.") from None
    except Refusal as refusal:
        raise BadInput(f"{refusal} Set {URL_VARIABLE} and {SECRET_VARIABLE} again.") from None
    print(f"From now on deals settle {'through the link' if linked else 'in the own ledger'}.", flush=True)


def start_logging() -> None:
    if (level := os.environ.get("BIRZHA_LOG_LEVEL", "WARNING").upper()) not in ("INFO", "WARNING", "ERROR"):
        raise BadInput("BIRZHA_LOG_LEVEL must be INFO, WARNING or ERROR")
    logs.start_logging(level)


def serve(service: Service, listener: socket.socket, fix_listener: socket.socket | None = None) -> int:
    server = Server(service, fix_listener)
    service.fix_address = _address_of(fix_listener).removeprefix("http://") if fix_listener else ""
    # What is loaded by now stays for good, and the collector need not pause orders to go over it again.
    gc.collect()
    gc.freeze()
    # A batch's objects are freed by their counts when it ends. To go over them before that is wasted.
    gc.set_threshold(YOUNG_OBJECTS, 5, 10)
    # An order changes threads some twenty times, and each time waits this long if another thread is busy.
    sys.setswitchinterval(SWITCH_SECONDS)
    service.start()
    try:
        # A signal that follows the announcement at once must find its handler in place.
        with server.capture_signals():
            name = service.exchange.profile.name
            fix = f"  and FIX at {service.fix_address}" if fix_listener else ""
            print(f"{name} is at {_address_of(listener)}{fix}  (Ctrl-C stops it)", flush=True)
            server.run([listener])
    finally:
        service.stop()
    return 0
