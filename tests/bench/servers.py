"""The servers that are measured, and the orders that they get."""

import json
import os
import random
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from datetime import datetime, timedelta

import httpx

from tests.bench.fix_load import order_body
from tests.bench.load import HOST, request
from tests.support.processes import BIRZHA

SIDES = ("buy", "sell")


def _free_port():
    with socket.create_server((HOST, 0)) as free:
        return free.getsockname()[1]


@contextmanager
def _serving(command, ready_path, **options):
    """The process, its port, and the seconds until it first answered."""
    port = _free_port()
    with httpx.Client(trust_env=False) as client:
        started = time.perf_counter()
        with subprocess.Popen(
            [*map(str, command), "--port", str(port)], stdout=subprocess.DEVNULL, **options
        ) as process:
            try:
                while process.poll() is None and not _answers(client, f"http://{HOST}:{port}{ready_path}"):
                    time.sleep(0.02)
                assert process.poll() is None, f"{command[0]} did not start"
                yield process, port, time.perf_counter() - started
            finally:
                process.terminate()


def _answers(client, address):
    try:
        return client.get(address, timeout=300).is_success
    except httpx.TransportError:
        return False


@contextmanager
def peer(environment, folder):
    """matching-engine's gateway as it comes: synced to disk, with no access log."""
    command = [environment / "bin" / "matching-engine", "serve"]
    variables = os.environ | {"ME_DATA_DIR": str(folder)}
    with _serving(command, "/markets/BTC-USDT/depth", env=variables, stderr=subprocess.DEVNULL) as (
        _process,
        port,
        _took,
    ):
        yield port


def flow(count):
    """Who buys or sells, and how many ticks from the middle. Seven members buy and seven sell."""
    chance = random.Random(1)
    return [(n // 2 % 7 + 7 * (n % 2), SIDES[n % 2], chance.randint(-5, 5)) for n in range(count)]


def peers_orders():
    bodies = (
        {"account": who + 1, "side": side, "price": f"{100_000 + 10 * ticks}.00", "quantity": "1"}
        for who, side, ticks in flow(5000)
    )
    return [request("POST", "/markets/BTC-USDT/orders", body) for body in bodies]


class Sandbox:
    def __init__(self, folder, process, port, start_seconds, fix_port):
        self.fix_port = fix_port
        self.folder, self.process, self.port, self.start_seconds = folder, process, port, start_seconds
        self._stated = json.loads((folder / "demo.json").read_text())
        self.operator_token = self._stated["operator"]

    def _order(self, who, side, ticks):
        account, code = self._stated["traders"][who]["account"], self._stated["instrument"]["code"]
        return {
            "account": account,
            "instrument": code,
            "side": side,
            "price": f"{100_000 + 10 * ticks}.00",
            "quantity": "1",
        }

    def _post(self, who, path, body):
        return request("POST", f"/api/v1{path}", body, self._stated["traders"][who]["token"])

    def orders(self):
        return [self._post(who, "/orders", self._order(who, side, ticks)) for who, side, ticks in flow(5000)]

    def fix_flows(self, sessions):
        """The same orders as `orders`, for so many sessions of the 14 traders."""
        own = [[order_body(self._order(*one)) for one in flow(5000) if one[0] == who] for who in range(14)]
        traders = [flow(14)[place % 14][0] for place in range(sessions)]
        return [
            (self._stated["traders"][who]["token"], own[who][place:]) for place, who in enumerate(traders)
        ]

    def batches(self, size, *, crossing=True):
        chance = random.Random(2)

        def ticks(side):
            return (
                chance.randint(-5, 5) if crossing else chance.randint(1, 20) * (1 if side == "sell" else -1)
            )

        return [
            self._post(
                who, "/orders/batch", {"orders": [self._order(who, side, ticks(side)) for _ in range(size)]}
            )
            for who, side, _ticks in flow(56)
        ]

    def matching_batches(self, size):
        """Sales and purchases at one price, so that two orders make one deal."""
        return [
            self._post(who, "/orders/batch", {"orders": [self._order(who, side, 0)] * size})
            for who, side, _ticks in flow(14)
        ]

    def take_summaries(self):
        """Spares the outbox a report on each deal."""
        for trader in self._stated["traders"]:
            self.call("PUT", "/me/report-choice", trader["token"], summary=True)

    def call(self, method, path, token=None, **body):
        headers = {"Authorization": f"Bearer {token or self.operator_token}"}
        address = f"http://{HOST}:{self.port}/api/v1{path}"
        reply = httpx.request(
            method, address, json=body or None, headers=headers, trust_env=False, timeout=600
        )
        return reply.raise_for_status().content and reply.json()

    def fetch(self, path):
        headers, address = (
            {"Authorization": f"Bearer {self.operator_token}"},
            f"http://{HOST}:{self.port}/api/v1{path}",
        )
        return (
            httpx.get(address, headers=headers, trust_env=False, verify=False, timeout=60)
            .raise_for_status()
            .content
        )

    def cancel_all(self):
        for trader in self._stated["traders"]:
            self.call("DELETE", f"/orders?instrument={self._stated['instrument']['code']}", trader["token"])

    def go_to_next_session(self):
        for edge in ("closes_at", "opens_at"):
            moment = datetime.fromisoformat(self.call("GET", "/public/market")["hours"][edge])
            self.call("POST", "/sandbox/clock", to=(moment + timedelta(seconds=1)).isoformat())

    def count(self, rows):
        with closing(sqlite3.connect(f"file:{self.folder / 'birzha.sqlite'}?mode=ro", uri=True)) as database:
            return database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0]

    def unsigned_reports(self):
        return self.count("outbox WHERE done_at IS NULL AND lane = 'documents'")

    def resident_mb(self):
        kilobytes = subprocess.run(
            ["ps", "-o", "rss=", "-p", str(self.process.pid)], capture_output=True, check=True
        )
        return int(kilobytes.stdout) / 1024

    @contextmanager
    def subscribers(self, count):
        command = [sys.executable, "-m", "tests.bench.subscribers", self.folder, str(self.port), str(count)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
            assert process.stdout.readline() == "ready\n"
            yield
            got = json.loads(process.communicate()[0])
        assert set(got) <= {"update", "heartbeat"}, got
        assert got["update"] > 100 * count, got


@contextmanager
def sandbox(folder):
    command = [BIRZHA, "demo", "--data", folder, "--no-bots", "--fix-port", fix_port := _free_port()]
    with _serving(command, "/healthz") as served:
        yield Sandbox(folder, *served, fix_port)
