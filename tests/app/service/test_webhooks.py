"""Nothing here connects anywhere but to a server that the test has started."""

import ssl
import threading
from contextlib import contextmanager
from datetime import timedelta
from decimal import Decimal
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_network

import httpx
import pytest
from standardwebhooks import Webhook

from app.service.outbox import calls
from app.service.outbox.addresses import addresses_from
from app.service.outbox.calls import NotDelivered
from app.service.outbox.webhook_targets import checked_target
from clearing.credits import CreditAccount
from core.base.access import Role
from core.reference.members import notices
from core.reference.members.events import list_events
from core.reference.members.webhooks import RETRY_AFTER
from core.store.outbox import Lane
from tests.support import procurement
from tests.support.processes import self_signed
from tests.support.site import served
from tests.support.trading import open_book, order
from tests.support.world import ALPHA, BETA, BUYER, OPERATOR

pytestmark = pytest.mark.rule("GEN-7")
THIS_MACHINE = (ip_network("127.0.0.1/32"),)
PUBLIC = "93.184.216.34"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.received.append(
            (dict(self.headers), self.rfile.read(int(self.headers["Content-Length"])))
        )
        self.send_response(self.server.status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_arguments):
        pass


@contextmanager
def receiving(tls=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.received, server.status = [], 204
        if tls:
            server.socket = tls.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def hooked(world):
    """ALPHA has a webhook, under a name that only the stub resolver knows."""
    with receiving() as receiver, served(world, webhook_networks=THIS_MACHINE) as site:
        site.service.webhooks.resolve = {"hooks.test": ["127.0.0.1"]}.__getitem__
        url = f"http://hooks.test:{receiver.server_port}/in"
        secret = site.api(ALPHA.admin).post("/webhooks", json={"url": url, "language": "ru"}).json()["secret"]

        def deliver():
            """The events that have come since the last call, with their signatures checked."""
            while site.service.workers[Lane.WEBHOOKS].run_due():
                pass
            received, receiver.received = receiver.received, []
            assert all(headers["Host"] == f"hooks.test:{receiver.server_port}" for headers, _body in received)
            return [Webhook(secret).verify(body, headers) for headers, body in received]

        yield site, receiver, deliver


def credit(world):
    world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal(1), "A payment"))


def test_a_webhook_gets_in_order_what_can_be_read_by_number(hooked):
    site, _receiver, deliver = hooked
    world, program = site.world, site.api(ALPHA.trader)
    last = program.get("/events").json()[-1]["data"]["seq"]
    open_book(world)
    order(world, BUYER, "buy", 1, 100)
    order(world, ALPHA, "sell", 1, 100)
    sent = deliver()
    procurement.listed(world)
    sent += deliver()
    assert sent == program.get("/events", params={"after": last}, headers={"Accept-Language": "ru"}).json()
    told = [(one["type"], one["data"]["detail"]) for one in sent if one["type"] != "notice.sent"]
    assert told == [("deal.made", "ALPHA-0001 seller"), ("auction.moved", "listed")]
    assert BUYER.account not in str(sent)
    assert site.api(ALPHA.client).get("/events").status_code == 403


def test_a_failing_webhook_is_retried_paused_and_resumed_without_loss(hooked):
    site, receiver, deliver = hooked
    world, admin, receiver.status = site.world, site.api(ALPHA.admin), 307
    credit(world)
    credit(world)
    [first] = deliver()
    for pause in RETRY_AFTER:
        world.move_to(world.clock.now() + pause - timedelta(seconds=1))
        assert deliver() == []
        world.wait(seconds=1)
        assert deliver() == [first]
    assert world.notices(ALPHA.admin)[0].startswith("The webhook is paused after failing: HTTP status 307.")
    credit(world)
    receiver.status = 200
    assert (deliver(), site.api(OPERATOR).get("/service").json()["outbox"]) == ([], [])
    admin.post("/webhooks/1/resume")
    caught_up = deliver()
    assert (len(caught_up), caught_up[0]) == (3, first)
    admin.post("/webhooks/1/redeliveries", json={"seq": first["data"]["seq"]})
    assert deliver() == [first]
    errors = [one["error"] for one in admin.get("/webhooks/1/attempts").json()["items"]]
    assert errors == [None] * 4 + ["HTTP status 307"] * 8
    theirs = site.api(BETA.trader).get("/events").json()[0]["data"]["seq"]
    assert admin.post("/webhooks/1/redeliveries", json={"seq": theirs}).status_code == 404
    assert site.api(BETA.admin).get("/webhooks/1/attempts").status_code == 404
    receiver.status = 410
    credit(world)
    deliver()
    assert admin.get("/webhooks").json()[0]["paused_at"]


@pytest.mark.parametrize(
    "addresses",
    [
        "127.0.0.1",
        "10.0.0.5",
        "169.254.1.1",
        "100.64.0.1",
        "0.0.0.0",
        "224.0.0.1",
        "::1",
        "fd00::1",
        "fe80::1",
        "::ffff:10.0.0.5",
        "64:ff9b::a00:5",
        "2002:a00:5::",
        f"{PUBLIC} 192.168.0.1",
        "",
    ],
)
def test_a_name_that_leads_anywhere_private_is_not_called(addresses):
    with pytest.raises(NotDelivered, match="not allowed"):
        checked_target("https://hooks.test/", (), lambda _host: addresses.split())


def test_plain_http_goes_only_where_the_operator_allows():
    allowed = addresses_from({"BIRZHA_WEBHOOK_NETWORKS": "10.1.0.0/16, fd00::/8"}).webhook_networks
    assert checked_target("https://hooks.test/", (), lambda _host: [PUBLIC])[1] == PUBLIC
    assert checked_target("http://hooks.test/", allowed, lambda _host: ["10.1.2.3"])[1] == "10.1.2.3"
    for address in (PUBLIC, "10.2.0.1"):
        with pytest.raises(NotDelivered):
            checked_target("http://hooks.test/", allowed, lambda _host, address=address: [address])
    with pytest.raises(ValueError, match="BIRZHA_WEBHOOK_NETWORKS"):
        addresses_from({"BIRZHA_WEBHOOK_NETWORKS": "everywhere"})


def test_the_guard_holds_when_a_webhook_is_added_and_at_each_attempt(site, monkeypatch):
    called, admin = [], site.api(ALPHA.admin)
    monkeypatch.setattr(
        calls, "post", lambda address, *_more, **request: called.append((address, request["extensions"]))
    )
    for url in (
        "http://hooks.test/",
        "https://10.0.0.5/",
        "https://[::1]/",
        "https://a:b@hooks.test/",
        "hooks",
    ):
        assert admin.post("/webhooks", json={"url": url}).json()["code"] == "bad_webhook_address"
    admin.post("/webhooks", json={"url": "https://hooks.test/in"})
    for address in (PUBLIC, "10.0.0.5"):
        site.service.webhooks.resolve = lambda _host, address=address: [address]
        credit(site.world)
        site.service.workers[Lane.WEBHOOKS].run_due()
    assert called == [(f"https://{PUBLIC}/in", {"sni_hostname": "hooks.test"})]
    assert admin.get("/webhooks/1/attempts").json()["items"][0]["error"] == "the address is not allowed"


def test_the_certificate_must_be_of_the_webhooks_name_and_not_of_its_address(
    one_world, tmp_path, monkeypatch
):
    certificate, key = self_signed(tmp_path)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    monkeypatch.setattr(httpx, "create_ssl_context", lambda: ssl.create_default_context(cafile=certificate))
    with receiving(tls) as receiver, served(one_world, webhook_networks=THIS_MACHINE) as site:
        site.service.webhooks.resolve = lambda _host: ["127.0.0.1"]
        for host in ("127.0.0.1", "hooks.test"):
            site.api(ALPHA.admin).post("/webhooks", json={"url": f"https://{host}:{receiver.server_port}/"})
        credit(one_world)
        site.service.workers[Lane.WEBHOOKS].run_due()
    assert one_world.sql("SELECT error FROM webhook_attempt ORDER BY webhook_id") == [
        (None,),
        ("ConnectError",),
    ]


def test_a_notice_to_many_traders_is_one_event(one_world, monkeypatch):
    monkeypatch.setattr(notices, "NOTICES_IN_A_STEP", 1)
    one_world.add_user("alpha.second", Role.TRADER, member="ALPHA")
    before = len(one_world.ask(ALPHA.admin, list_events, 0, 50))
    credit(one_world)
    one_world.wait(seconds=1)
    assert (
        len(one_world.ask(ALPHA.admin, list_events, 0, 50)) - before,
        len(one_world.notices("alpha.second")),
    ) == (1, 1)
