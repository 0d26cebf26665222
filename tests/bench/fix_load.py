"""The load generator for FIX. An order is done when its acceptance comes; a refusal stops the run."""

import asyncio
import time
from collections import deque
from itertools import count, cycle

import uvloop

from app.fix.framing import sending_time
from tests.bench.load import HOST

_names = count()


def order_body(ticket):
    side = 1 if ticket["side"] == "buy" else 2
    fields = {1: ticket["account"], 55: ticket["instrument"], 54: side, 38: ticket["quantity"], 40: 2}
    return "".join(f"{tag}={value}\x01" for tag, value in (fields | {44: ticket["price"]}).items())


class _Session(asyncio.Protocol):
    def __init__(self, token, bodies, answered, done):
        self.logged_on, self.due = asyncio.get_running_loop().create_future(), deque()
        self._token, self._bodies, self._answered, self._done = token, cycle(bodies), answered, done
        self._name, self._number, self._received = f"BENCH{next(_names) % 64}", 0, b""
        self._prefix = time.time_ns()

    def connection_made(self, transport):
        self.transport = transport
        transport.write(self._framed("A", f"98=0\x01108=0\x01141=Y\x01554={self._token}\x01", sending_time()))

    def _framed(self, kind, body, now):
        self._number += 1
        rest = f"35={kind}\x0134={self._number}\x0149={self._name}\x0152={now}\x0156=BIRZHA\x01{body}"
        message = f"8=FIX.4.4\x019={len(rest)}\x01{rest}".encode()
        return b"%b10=%03d\x01" % (message, sum(message) & 255)

    def send(self, orders):
        now = sending_time()
        bodies = (
            f"11={self._prefix + self._number}\x0160={now}\x01{next(self._bodies)}" for _ in range(orders)
        )
        self.transport.write(b"".join(self._framed("D", body, now) for body in bodies))

    def data_received(self, data):
        data = self._received + data
        end = data.rfind(b"\x0110=") + 1
        whole, self._received = data[:end], data[end:]
        if b"\x0135=A\x01" in whole:
            self.logged_on.set_result(None)
        if b"\x0158=" in whole and not self._done.done():
            self._done.set_exception(RuntimeError(f"a request was refused: {whole[-300:]}"))
        if accepted := whole.count(b"\x01150=0\x01"):
            self._answered(self, accepted)


async def _drive(port, flows, answered, start, done):
    """`flows` has a token and its orders for each session."""
    loop, sessions = asyncio.get_running_loop(), []
    for token, bodies in flows:
        sessions.append(session := _Session(token, bodies, answered, done))
        await loop.create_connection(lambda session=session: session, HOST, port)
        await asyncio.wait_for(session.logged_on, 30)
    try:
        await start(sessions)
        return await asyncio.wait_for(done, 600)
    finally:
        for session in sessions:
            session.transport.close()
        await asyncio.sleep(0.3)


def closed_loop(port, flows, in_flight, orders):
    """Orders a second. `in_flight` are shared among the sessions."""

    async def run():
        done, sent, received, started = asyncio.get_running_loop().create_future(), in_flight, 0, 0

        def answered(session, accepted):
            nonlocal sent, received
            received, more = received + accepted, min(accepted, orders - sent)
            if received == orders and not done.done():
                done.set_result(orders / (time.perf_counter() - started))
            sent += more
            session.send(more)

        async def start(sessions):
            nonlocal started
            started = time.perf_counter()
            for place, session in enumerate(sessions):
                session.send(len(range(place, in_flight, len(sessions))))

        return await _drive(port, flows, answered, start, done)

    return uvloop.run(run())


def open_loop(port, flows, rate, seconds):
    """Sorted latencies in ms at a fixed rate, each from when its order was due."""

    async def run():
        done, latencies = asyncio.get_running_loop().create_future(), []

        def answered(session, accepted):
            latencies.extend(1000 * (time.perf_counter() - session.due.popleft()) for _ in range(accepted))
            if len(latencies) == rate * seconds and not done.done():
                done.set_result(sorted(latencies))

        async def start(sessions):
            started = time.perf_counter()
            for number, session in zip(range(rate * seconds), cycle(sessions)):
                await asyncio.sleep(max((moment := started + number / rate) - time.perf_counter(), 0))
                session.due.append(min(moment, time.perf_counter()))
                session.send(1)

        return await _drive(port, flows, answered, start, done)

    return uvloop.run(run())
