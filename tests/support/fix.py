"""A gateway on a test's world, and a client that can send anything, however wrong."""

import asyncio
import re
import socket
import threading
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta
from itertools import count

import uvloop

from app.fix.gateway import Gateway
from tests.support.trading import WHEAT

_MESSAGE = re.compile(rb"8=FIX\.4\.4\x019=(\d+)\x01(.*?\x01)10=(\d{3})\x01", re.DOTALL)


def now(seconds=0):
    return f"{datetime.now(UTC) + timedelta(seconds=seconds):%Y%m%d-%H:%M:%S}"


def sealed(rest, begin="FIX.4.4", length=None):
    """With its length and checksum. Fields are parted by bars."""
    head = f"8={begin}|9={length or len(rest)}|{rest}".replace("|", "\x01").encode("latin-1")
    return head + b"10=%03d\x01" % (sum(head) % 256)


def mutated(chance, rest):
    fields = rest.split("|")[:-1]
    for _change in range(chance.randint(1, 3)):
        place, value = (
            chance.randrange(len(fields)),
            chance.choice(("", "0", "-1", "9" * 30, "Y", "\0", "\xff", "1e9", ".", "²")),
        )
        tag = fields[place].partition("=")[0]
        fields[place : place + 1] = chance.choice(
            (
                [],
                [fields[place]] * 2,
                [f"{tag}={value}"],
                [value],
                [f"{value}=1"],
                [f"{chance.randrange(999)}={value}"],
            )
        )
    return sealed("".join(f"{field}|" for field in fields))


class Received(dict):
    def pick(self, tags):
        return " ".join(self.get(tag, "-") for tag in tags.split())


class RawClient:
    def __init__(self, port, firm, name):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=20)
        self.firm, self.name, self.number, self._buffer, self._pings = firm, name, 1, b"", count()

    def message(self, kind, body="", number=None, header=""):
        if number is None:
            number, self.number = self.number, self.number + 1
        rest = f"35={kind}|34={number}|49={self.name}|52={now()}|56=BIRZHA|"
        return sealed(rest + "".join(f"{part}|" for part in (header, body) if part))

    def send(self, *parts, **more):
        self.socket.sendall(self.message(*parts, **more))
        return self

    def log_on(self, more="", token=None, interval=30, **options):
        body = f"98=0|108={interval}|554={token or f'token-of-{self.firm.trader}'}{more and '|'}{more}"
        return self.send("A", body, **options).take()

    def order(self, name, side, quantity, price=None, more="40=2", kind="D", **options):
        stated = f"11={name}|1={self.firm.account}|55={WHEAT}|54={side}|60={now()}|38={quantity}|{more}"
        return self.send(kind, stated + (f"|44={price}" if price else ""), **options)

    def cancel(self, name, original, side=1):
        return self.send("F", f"11={name}|41={original}|55={WHEAT}|54={side}|60={now()}")

    def take(self):
        """None once the exchange has hung up."""
        while (found := _MESSAGE.match(self._buffer)) is None:
            try:
                data = self.socket.recv(65536)
            except ConnectionResetError:
                data = b""
            if not data:
                return None
            self._buffer += data
        self._buffer = self._buffer[found.end() :]
        assert (int(found[1]), int(found[3])) == (len(found[2]), sum(found[0][:-7]) % 256)
        # A Reject gives an unknown MsgType back as it came, whatever its bytes.
        errors = "replace" if found[2].startswith(b"35=3\x01") else "strict"
        fields = found[2].decode(errors=errors).split("\x01")[:-1]
        message = Received(pairs := [field.split("=", 1) for field in fields])
        message.pairs = pairs
        return message

    def rest(self, tags):
        """All that comes before the answer to a test request, or before the end."""
        self.send("1", f"112=ping{(ping := next(self._pings))}")
        return self.until(tags, lambda message: message.get("112") == f"ping{ping}")

    def until(self, tags, is_last=lambda _message: False):
        found = []
        while (message := self.take()) is not None and not is_last(message):
            found.append(message.pick(tags))
        return found


class Fix:
    def __init__(self, site, running, port, closing):
        self.site, self.world, self.port, self._closing = site, site.world, port, closing
        self.gateway = running

    def connect(self, firm, name="DESK", number=1):
        if not self.world.sql(
            "SELECT id FROM credential WHERE label = 'test' AND user_id = :id",
            id=self.world.id_of(firm.trader),
        ):
            self.site.api(firm.trader)
        client = RawClient(self.port, firm, name)
        self._closing.callback(client.socket.close)
        client.number = number
        return client

    def logged_on(self, firm, name="DESK", more="", number=1, **options):
        client = self.connect(firm, name, number)
        assert (reply := client.log_on(more, **options))["35"] == "A", reply
        return client


@contextmanager
def gateway(site):
    loop = uvloop.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()

    async def start(listener):
        await (made := Gateway(site.service)).start(listener)
        return made

    with socket.create_server(("127.0.0.1", 0)) as listener:
        port = listener.getsockname()[1]
        running = asyncio.run_coroutine_threadsafe(start(listener), loop).result()
        try:
            with ExitStack() as closing:
                yield Fix(site, running, port, closing)
        finally:
            asyncio.run_coroutine_threadsafe(running.stop(), loop).result()
            loop.call_soon_threadsafe(loop.stop)
            thread.join()
            loop.close()
