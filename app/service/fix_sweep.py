"""Ends FIX connections whose gateway has died, so that cancel on disconnect holds then too."""

import time
from collections.abc import Sequence
from contextlib import suppress

from app.service.exchange import Exchange
from auctions.fix.queries import silent_connections
from auctions.fix.sessions import EndFixConnection
from core.base.access import SYSTEM
from core.store.writer import EventsMissed, Unavailable

VOUCH_SECONDS = 20
"""A gateway vouches for its connections this often."""
_SILENCE_SECONDS = 3 * VOUCH_SECONDS


class FixSweep:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._broken_at = int(time.time())
        """No connection outlives a start, a failover or a lost commit."""

    def hear(self, events: Sequence[object]) -> None:
        if type(events[0]) is EventsMissed:
            self._broken_at = int(time.time())

    def run(self) -> None:
        exchange, since = self._exchange, max(self._broken_at, int(time.time()) - _SILENCE_SECONDS)
        for turn in exchange.read(SYSTEM, silent_connections, since) if exchange.writer.is_here else ():
            with suppress(Unavailable):
                exchange.execute(EndFixConnection(turn))
