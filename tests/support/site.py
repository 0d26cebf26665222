"""A world served over real HTTP, and clients for its API and its pages."""

import base64
import re
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

import httpx
import msgspec
import uvicorn

from app.server.application import create_app
from app.server.protocol import JoiningProtocol
from app.service.limits import Limits
from app.service.outbox.addresses import Addresses
from app.service.running import Service
from core.reference.members.credentials import IssueToken, LogIn
from core.reference.members.secrets import token_secret
from core.store.outbox import Lane

GENEROUS = Limits(commands_per_second=100_000, orders_per_second=1_000_000, requests_per_second=100_000)
PUBLIC_URL = "https://exchange.example"
_apps = {}


def file_body(name, content):
    return {"name": name, "content": base64.b64encode(content).decode()}


def plain(value):
    """A struct as JSON would have it."""
    return msgspec.to_builtins(value)


class Site:
    """No schedule runs: the test moves the clock, and `sign_reports` works through the outbox."""

    def __init__(self, world, service, address, closing):
        self.world = world
        self.service = service
        self.address = address
        self._closing = closing
        self._programs = {}

    def _client(self, path, **options):
        # Without `verify=False` each client spends 20 ms loading certificates that plain HTTP never uses.
        client = httpx.Client(
            base_url=self.address + path, trust_env=False, verify=False, timeout=60, **options
        )
        return self._closing.enter_context(client)

    def api(self, who=None):
        if who not in self._programs:
            if who is not None:
                self.world.do(who, IssueToken("test", token_secret(f"token-of-{who}")))
            headers = {"Authorization": f"Bearer token-of-{who}"} if who else {}
            self._programs[who] = self._client("/api/v1", headers=headers)
        return self._programs[who]

    def login_cookie(self, who):
        secret = f"login-{who}-{time.monotonic_ns()}"
        self.world.do(who, LogIn(token_secret(secret)))
        return {self.service.cookie_name("login"): secret}

    def reader(self, who=None, language="en"):
        cookies = self.login_cookie(who) if who else {}
        return Reader(self._client("", cookies=cookies, headers={"Accept-Language": language}))

    def sign_reports(self):
        self.world.drop_public_documents()
        return self.service.workers[Lane.DOCUMENTS].run_due()


class Reader:
    """A browser without scripts."""

    def __init__(self, client):
        self.client = client

    def get(self, path, **options):
        return self.client.get(path, follow_redirects=True, **options)

    def hidden_fields(self, path):
        found = re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', self.get(path).text)
        return dict(found)

    def send(self, path, files=None, **fields):
        """Open a form, fill it in and send it."""
        return self.client.post(
            path, data=self.hidden_fields(path) | fields, files=files, follow_redirects=True
        )


@contextmanager
def served(world, limits=GENEROUS, **addresses):
    outside = Addresses(site=PUBLIC_URL, **addresses)
    service = Service(world.exchange, limits, make_executor=lambda: ThreadPoolExecutor(1), addresses=outside)
    # Building the application takes a second, and copies of one exchange can share it.
    if service.secret not in _apps:
        _apps[service.secret] = create_app(service)
    app = _apps[service.secret]
    app.site.state.service = service
    options = {"http": JoiningProtocol, "log_config": None, "lifespan": "off", "timeout_graceful_shutdown": 2}
    server = uvicorn.Server(uvicorn.Config(app, **options))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            with ExitStack() as closing:
                site = Site(world, service, f"http://127.0.0.1:{listener.getsockname()[1]}", closing)
                site.application = app
                assert site.api().get(f"{site.address}/healthz").json() == {"status": "ok"}
                yield site
        finally:
            service.feeds.close()
            server.should_exit = True
            thread.join()
