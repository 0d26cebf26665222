"""Serves a test world as `birzha serve` would, with a clock that the operator can move and no rate limits.

Usage: python -m tests.bench.served_world FOLDER --port PORT
"""

import gc
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx

from app.cli import serving
from app.demo.sandbox import Sandbox
from app.service.exchange import Exchange, last_alive_at
from app.service.folder import DataFolder
from app.service.limits import Limits
from app.service.running import Service
from core.base.clock import MovableClock
from core.store.database import open_database
from tests.bench.load import HOST
from tests.bench.servers import _serving
from tests.support.world import OPERATOR


class Served:
    def __init__(self, port):
        self.port = port

    def call(self, who, method, path, body=None, **options):
        address, token = f"http://{HOST}:{self.port}{path}", {"Authorization": f"Bearer token-of-{who}"}
        reply = httpx.request(
            method, address, json=body, headers=token, trust_env=False, verify=False, timeout=600, **options
        )
        assert reply.is_success, reply.text
        return reply

    def post(self, who, path, body=None):
        return self.call(who, "POST", f"/api/v1{path}", body)

    def move_to(self, moment):
        self.post(OPERATOR, "/sandbox/clock", {"to": moment.isoformat()})

    def longest_commands(self):
        """In ms, by name, longest first."""
        lines = self.call(OPERATOR, "GET", "/metrics").text.splitlines()
        found = [line.split('"') for line in lines if line.startswith("birzha_longest_command_seconds{")]
        return sorted(
            ((name, 1000 * float(rest[2:])) for _metric, name, rest in found), key=lambda one: -one[1]
        )


@contextmanager
def served_world(folder):
    """Gives the process too."""
    # Or the load generator's own pauses, over what the set-up has left, would count as the server's.
    gc.collect()
    gc.freeze()
    with _serving([sys.executable, "-m", __name__, folder], "/healthz") as (process, port, _seconds):
        yield Served(port), process


def main(path, _option, port):
    folder = DataFolder(Path(path))
    engine = open_database(folder.database)
    clock = MovableClock(last_alive_at(engine), running=True)
    with Exchange(folder, engine, clock) as exchange, serving.listening(HOST, int(port)) as listener:
        limits = Limits(**dict.fromkeys(vars(Limits()), 1_000_000))
        serving.serve(Service(exchange, limits, Sandbox(exchange, clock, bots=False)), listener)


if __name__ == "__main__":
    main(*sys.argv[1:])
