"""A load generator that costs far less than any server it measures: prepared bytes over kept connections."""

import asyncio
import json
import re
import time
from collections import deque
from itertools import cycle

import uvloop

HOST = "127.0.0.1"
_LENGTH = re.compile(rb"content-length: (\d+)", re.IGNORECASE)


def request(method, path, body=None, token=None):
    content = b"" if body is None else json.dumps(body).encode()
    lines = [f"{method} {path} HTTP/1.1", f"Host: {HOST}", "Content-Type: application/json"]
    lines += [f"Content-Length: {len(content)}", *([f"Authorization: Bearer {token}"] if token else [])]
    return "\r\n".join([*lines, "", ""]).encode() + content


class _Connection(asyncio.Protocol):
    def __init__(self, answered, failed):
        self._answered, self._failed, self._received = answered, failed, b""
        self.sent_at = 0.0

    def connection_made(self, transport):
        self.transport = transport

    def data_received(self, data):
        self._received += data
        head, found, body = self._received.partition(b"\r\n\r\n")
        if found and len(body) >= int(_LENGTH.search(head)[1]):
            self._received = b""
            # A refusal, also one inside a batch, must never count as work done.
            if head[9:10] != b"2" or b'"detail"' in body:
                self._failed(body[:300])
            self._answered(self)


async def _drive(port, connections, answered, start, done):
    def failed(body):
        if not done.done():
            done.set_exception(RuntimeError(f"a request was refused: {body}"))

    loop = asyncio.get_running_loop()
    opened = [
        await loop.create_connection(lambda: _Connection(answered, failed), HOST, port)
        for _ in range(connections)
    ]
    try:
        await start([connection for _transport, connection in opened])
        await asyncio.wait_for(done, 600)
    finally:
        for transport, _connection in opened:
            transport.close()


def closed_loop(port, requests, connections, count):
    """Requests a second, with each connection sending its next as soon as it is answered."""

    async def run():
        done, waiting = asyncio.get_running_loop().create_future(), cycle(requests)
        sent = received = started = 0

        def send(connection):
            nonlocal sent
            if sent < count:
                sent += 1
                connection.transport.write(next(waiting))

        def answered(connection):
            nonlocal received
            received += 1
            if received == count and not done.done():
                done.set_result(count / (time.perf_counter() - started))
            send(connection)

        async def start(opened):
            nonlocal started
            started = time.perf_counter()
            for connection in opened:
                send(connection)

        await _drive(port, connections, answered, start, done)
        return done.result()

    return uvloop.run(run())


def open_loop(port, requests, rate, seconds, connections=64):
    """Sorted latencies in ms at a fixed rate, each from when its request was due, so that stalls count."""

    async def run():
        done, waiting = asyncio.get_running_loop().create_future(), cycle(requests)
        idle, due, latencies, count = deque(), deque(), [], rate * seconds

        def send():
            while idle and due:
                connection = idle.popleft()
                connection.sent_at = due.popleft()
                connection.transport.write(next(waiting))

        def answered(connection):
            latencies.append(1000 * (time.perf_counter() - connection.sent_at))
            idle.append(connection)
            if len(latencies) == count and not done.done():
                done.set_result(sorted(latencies))
            send()

        async def start(opened):
            idle.extend(opened)
            started = time.perf_counter()
            for moment in (started + number / rate for number in range(count)):
                await asyncio.sleep(max(moment - time.perf_counter(), 0))
                due.append(min(moment, time.perf_counter()))
                send()

        await _drive(port, connections, answered, start, done)
        return done.result()

    return uvloop.run(run())
