"""Real `birzha serve` processes on an exchange whose book is open, and traders who keep at it."""

import json
import re
import signal
import subprocess
import threading
import time
from contextlib import closing, suppress
from datetime import UTC, datetime
from decimal import Decimal
from itertools import count
from pathlib import Path

import httpx

from clearing.credits import CreditAccount
from core.reference.members.credentials import IssueToken, LogIn
from core.reference.members.secrets import token_secret
from tests.support import procurement
from tests.support.databases import connected, settings_of
from tests.support.processes import SHIFTED, birzha
from tests.support.trading import OPENING, WHEAT, open_book
from tests.support.world import ALPHA, BETA, OPERATOR, World

ROOT = Path(__file__).parents[2]
LONGEST_WAIT_SECONDS = 60


def eventually(find):
    """What it returns once that is true."""
    give_up_at = time.monotonic() + LONGEST_WAIT_SECONDS
    while time.monotonic() < give_up_at:
        with suppress(httpx.TransportError):
            if found := find():
                return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def token_of(who):
    return {"Authorization": f"Bearer token-of-{who}"}


def ticket_of(firm, side, price="100.00"):
    return {"account": firm.account, "instrument": WHEAT, "side": side, "price": price, "quantity": "1"}


class Node:
    def __init__(self, environment, folder, fix_port=0):
        command = [*SHIFTED, "serve", "--data", folder, "--port", "0", "--fix-port", str(fix_port)]
        self.process = subprocess.Popen(
            command, env=environment, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
        )
        self.log = []
        self._reading = threading.Thread(target=lambda: self.log.extend(self.process.stderr))
        self._reading.start()

    def await_address(self):
        found = re.search(r"(http://\S+) +and FIX at \S+:(\d+)", self.process.stdout.readline())
        assert found, (self._reading.join(10), self.log)
        self.address, self.fix_port = found[1], int(found[2])
        self.http = httpx.Client(base_url=self.address, trust_env=False, verify=False, timeout=30)

    @property
    def role(self):
        return self.http.get("/readyz").json().get("role")

    def order(self, firm, side, price="100.00"):
        return self.http.post(
            "/api/v1/orders", json=ticket_of(firm, side, price), headers=token_of(firm.trader)
        )

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status and the log's objects."""
        self.process.send_signal(how)
        status = self.process.wait(LONGEST_WAIT_SECONDS)
        self._reading.join()
        return status, [json.loads(line) for line in self.log if line.startswith("{")]


class Deployment:
    def __init__(self, folder, money=Decimal(1000)):
        self.folder, self.nodes = folder, []
        folder.path.mkdir()
        with closing(World(folder)) as world:
            world.found()
            self.auction = procurement.listed(world)
            open_book(world)
            for firm in (ALPHA, BETA):
                world.do(OPERATOR, CreditAccount(firm.account, money, "For orders"))
            for who in (OPERATOR, ALPHA.trader, BETA.trader):
                world.do(who, IssueToken("test", token_secret(f"token-of-{who}")))
            world.do(BETA.trader, LogIn(token_secret(f"login-of-{BETA.trader}")))
        shift = (OPENING - datetime.now(UTC)).total_seconds()
        # Rates are counted in real time, so a fast machine could pass the usual ones.
        rates = dict.fromkeys(("BIRZHA_ORDERS_PER_SECOND", "BIRZHA_REQUESTS_PER_SECOND"), "1000000")
        self.environment = settings_of(folder) | rates | {"SHIFT_SECONDS": str(shift)}

    def start(self, how_many=1, fix_port=0, **settings):
        """Together. The writer comes first."""
        started = [Node(self.environment | settings, self.folder.path, fix_port) for _ in range(how_many)]
        self.nodes += started
        for node in started:
            node.await_address()
        return sorted(started, key=lambda node: eventually(lambda: node.role) != "writer")

    def birzha(self, command, *arguments, **settings):
        return birzha(command, "--data", self.folder.path, *arguments, env=self.environment | settings)

    def order_ids(self):
        with connected(self.folder) as connection:
            return connection.exec_driver_sql("SELECT id FROM book_order ORDER BY id").scalars().all()

    def close(self):
        for node in self.nodes:
            node.stop(signal.SIGKILL)


class Load:
    """Each order is sent under its key, to one address after another, until it is acknowledged."""

    def __init__(self, addresses, **options):
        self.addresses, self.acknowledged, self.surprises = addresses, [], []
        self._options = {"verify": False} | options
        self._stopping = threading.Event()
        self._give_up_at = time.monotonic() + 4 * LONGEST_WAIT_SECONDS
        self._threads = [threading.Thread(target=self._trade, args=(number,)) for number in range(4)]

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        self.go_on()
        return self

    def __exit__(self, failure, *_rest):
        self._stopping.set()
        self._give_up_at = 0 if failure else self._give_up_at
        for thread in self._threads:
            thread.join()
        assert self.surprises == []

    def go_on(self, orders=100):
        """Waits for so many more acknowledgements."""
        wanted = len(self.acknowledged) + orders
        eventually(lambda: len(self.acknowledged) >= wanted or self.surprises)

    def _trade(self, number):
        firm, side = ((ALPHA, "buy"), (BETA, "sell"))[number % 2]
        with httpx.Client(
            trust_env=False, timeout=3, headers=token_of(firm.trader), **self._options
        ) as client:
            turn = number // 2
            for serial in count():
                if self._stopping.wait(0.005):
                    return
                # One in ten trades.
                price = "100.00" if serial % 10 == 0 else "99.00" if side == "buy" else "101.00"
                while not self._send(
                    client,
                    self.addresses[turn % len(self.addresses)],
                    ticket_of(firm, side, price),
                    f"{number}-{serial}",
                ):
                    turn += 1
                    if time.monotonic() > self._give_up_at:
                        return
                    time.sleep(0.05)

    def _send(self, client, address, ticket, key):
        try:
            reply = client.post(f"{address}/api/v1/orders", json=ticket, headers={"Idempotency-Key": key})
        except httpx.TransportError:
            return False
        if reply.status_code == 201:
            self.acknowledged.append(reply.json()["id"])
        elif reply.status_code not in (502, 503, 504):
            self.surprises.append(reply.text)
        return reply.status_code == 201


def assert_whole(deployment, load):
    """Nothing that was acknowledged is lost, and nothing is there twice."""
    assert deployment.order_ids() == sorted(load.acknowledged)
    audit = deployment.birzha("audit")
    assert audit.returncode == 0, audit.stdout
