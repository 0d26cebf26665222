"""Messages between the processes of one exchange, through PostgreSQL's LISTEN and NOTIFY.

All hear a sender's messages in its order. They are sealed with the exchange's secret, since any user
of the database can listen and notify.
"""

import logging
import queue
import secrets
import threading
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterator
from typing import Any

import msgspec
import psycopg
from sqlalchemy import Engine

from core.base.sealing import Seal, Unsealable
from core.store import wire
from core.store.database import CONNECTING
from core.store.wire import OtherVersion

log = logging.getLogger(__name__)

_CHANNEL = "birzha"
_LONGEST_PART = 7900
"""PostgreSQL takes 8,000 bytes."""
_MOST_AT_ONCE = 2000
_NOTIFY = "SELECT count(pg_notify(%s, part)) FROM unnest(%s::text[]) AS part"


class Bus:
    def __init__(self, engine: Engine, secret: str, on_loss: Callable[[], None]) -> None:
        """`on_loss` is called whenever a message from or to this process may have been lost."""
        self.name = f"birzha-{secrets.token_hex(6)}"
        self._address: dict[str, Any] = {
            **engine.dialect.create_connect_args(engine.url)[1],
            **CONNECTING,
            "application_name": self.name,
        }
        self._seal = Seal(secret, "bus")
        self._on_loss = on_loss
        self._version = wire.version()
        self._outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, name="bus", daemon=True)
        self._listening: psycopg.Connection[Any] | None = None
        self._parts: list[str] = []

    def start(self) -> None:
        self._sender.start()

    def stop(self) -> None:
        """Sends what is waiting."""
        self._outgoing.put(None)
        self._sender.join()
        self._hang_up()

    def publish(self, message: object) -> None:
        self._outgoing.put(wire.encode(message))

    def listen(self, seconds: float) -> Iterator[object]:
        """What the others send in this time. It raises `psycopg.Error` if the database is gone."""
        try:
            if self._listening is None:
                self._listening = self._connect()
                self._listening.execute(f"LISTEN {_CHANNEL}")
                self._on_loss()
            for notification in self._listening.notifies(timeout=seconds):
                yield from self._assembled(notification.payload)
        except psycopg.Error:
            self._hang_up()
            self._on_loss()
            raise

    def execute(self, statement: str, *values: object) -> None:
        """On the listening connection, so that a process that has gone deaf cannot act on the silence."""
        if self._listening is not None:
            self._listening.execute(statement, values)

    def _assembled(self, payload: str) -> list[object]:
        """The parts of a parcel are sent in one transaction, and so arrive together."""
        sender, _space, part = payload.partition(" ")
        if sender == self.name:
            return []
        self._parts.append(part.removesuffix("."))
        if not part.endswith("."):
            return []
        parcel, self._parts = "".join(self._parts), []
        try:
            content = msgspec.msgpack.decode(self._seal.open(b64decode(parcel)))
        except (Unsealable, ValueError):
            log.error("A message was ignored: its sender does not have this exchange's keys")
            return []
        if not isinstance(content, dict):
            return [OtherVersion(sender, "a release that does not name its version")]
        if content["version"] != self._version:
            return [OtherVersion(sender, f"Birzha {content['version']}")]
        return [wire.decode(one) for one in content["messages"]]

    def _send_all(self) -> None:
        connection, is_last = None, False
        while not is_last:
            taken = [self._outgoing.get()]
            while len(taken) < _MOST_AT_ONCE and not self._outgoing.empty():
                taken.append(self._outgoing.get())
            is_last = None in taken
            content = {"version": self._version, "messages": [one for one in taken if one]}
            parcel = b64encode(self._seal.close(msgspec.msgpack.encode(content))).decode() + "."
            parts = [
                f"{self.name} {parcel[at : at + _LONGEST_PART]}"
                for at in range(0, len(parcel), _LONGEST_PART)
            ]
            try:
                connection = connection or self._connect()
                connection.execute(_NOTIFY, (_CHANNEL, parts))
            except psycopg.Error:
                connection = None
                self._on_loss()
        if connection is not None:
            connection.close()

    def _connect(self) -> psycopg.Connection[Any]:
        return psycopg.connect(autocommit=True, **self._address)

    def _hang_up(self) -> None:
        if self._listening is not None:
            self._listening.close()
        self._listening, self._parts = None, []
