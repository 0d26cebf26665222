"""The topology of deploy/compose.yaml, in local processes behind real nginx with deploy/nginx.conf."""

import json
import os
import re
import shutil
import signal
import socket
import ssl
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import pytest
from websockets.sync.client import connect

from tests.support.fix import RawClient
from tests.support.nodes import ROOT, Load, assert_whole, eventually, token_of
from tests.support.processes import self_signed
from tests.support.trading import WHEAT
from tests.support.world import BETA, OPERATOR

pytestmark = pytest.mark.long

STREAM_MODULE = Path("/usr/lib/nginx/modules/ngx_stream_module.so")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        return taken.getsockname()[1]


def _with_fix(main, folder, nodes, port):
    if not STREAM_MODULE.exists():
        pytest.skip("nginx's stream module is not installed")
    stream = (ROOT / "deploy" / "nginx-fix.conf").read_text().replace("/etc/nginx/tls", str(folder))
    for number, node in enumerate(nodes, start=1):
        stream = stream.replace(f"birzha-{number}:9878", f"127.0.0.1:{node.fix_port}")
    stream = stream.replace("listen 9879", f"listen 127.0.0.1:{port}")
    return f"load_module {STREAM_MODULE}; {main} stream {{ {stream} }}"


@contextmanager
def nginx(folder, nodes, fix_port=None):
    """Its address, and a context that trusts its certificate."""
    if (program := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")) is None:
        pytest.skip("nginx is not installed")
    self_signed(folder)
    site, port = (ROOT / "deploy" / "nginx.conf").read_text(), free_port()
    local = {
        "birzha-1:8000": nodes[0].address.removeprefix("http://"),
        "birzha-2:8000": nodes[1].address.removeprefix("http://"),
        "listen 443": f"listen 127.0.0.1:{port}",
        "listen 80": f"listen 127.0.0.1:{free_port()}",
        "/etc/nginx/tls": str(folder),
        "/var/log/nginx": str(folder),
    }
    for there, here in local.items():
        assert there in site
        site = site.replace(there, here)
    scratch = "".join(
        f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    main = f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {scratch}\n{site} }}"
    (folder / "nginx.conf").write_text(_with_fix(main, folder, nodes, fix_port) if fix_port else main)
    with subprocess.Popen([program, "-e", folder / "error.log", "-c", folder / "nginx.conf"]) as process:
        try:
            yield f"https://127.0.0.1:{port}", ssl.create_default_context(cafile=folder / "certificate.pem")
        finally:
            process.kill()


def test_two_processes_behind_nginx(shared, tmp_path):
    writer, standby = shared.start(2, BIRZHA_LOG_LEVEL="INFO")
    with (
        nginx(tmp_path, (writer, standby)) as (address, trust),
        httpx.Client(base_url=address, verify=trust, trust_env=False, timeout=30) as client,
    ):
        login = eventually(lambda: client.get("/login"))
        assert login.headers["set-cookie"].endswith("; Secure")
        assert client.get("/apply/bz_a-secret").status_code == 404
        assert client.get("/metrics", headers=token_of(OPERATOR)).status_code == 404

        trust.set_alpn_protocols(["h2"])
        with (
            socket.create_connection(("127.0.0.1", client.base_url.port)) as plain,
            trust.wrap_socket(plain, server_hostname="127.0.0.1") as secure,
        ):
            assert secure.selected_alpn_protocol() == "h2"
        trust.set_alpn_protocols(["http/1.1"])
        # The WebSocket client reads and writes one TLS socket from two threads. The session tickets that
        # TLS 1.3 sends after its handshake then race with the request.
        trust.maximum_version = ssl.TLSVersion.TLSv1_2

        def follow():
            url = f"{address.replace('http', 'ws')}/api/v1/feed?instrument={WHEAT}"
            with connect(url, ssl=trust, additional_headers=token_of(BETA.trader), proxy=None) as feed:
                return [json.loads(feed.recv(timeout=30))["type"] for _ in range(2)]

        with Load([address], verify=trust) as load:
            assert follow() == ["snapshot", "update"]
            with client.stream(
                "GET", f"/api/v1/auctions/{shared.auction}/room/feed", headers=token_of(OPERATOR)
            ) as room:
                assert "event: room" in room.iter_lines()
            with ExitStack() as rooms:
                url = f"{address.replace('http', 'ws')}/auctions/{shared.auction}/room/socket"
                cookie = {
                    "Cookie": f"{next(iter(login.cookies)).replace('csrf', 'login')}=login-of-{BETA.trader}"
                }
                for _room in range(20):
                    room = connect(url, ssl=trust, origin=address, additional_headers=cookie, proxy=None)
                    assert rooms.enter_context(room).recv(timeout=30).startswith("clock")
            _status, log = writer.stop(signal.SIGKILL)
            load.go_on()
            assert follow() == ["snapshot", "update"]
    assert_whole(shared, load)

    assert standby.http.get("/metrics", headers=token_of(BETA.trader)).status_code == 403
    metrics = standby.http.get("/metrics", headers=token_of(OPERATOR)).text
    assert "birzha_is_writer 1.0" in metrics
    assert 'birzha_request_seconds_count{method="POST",route="/api/v1/orders",status="201"}' in metrics
    log += standby.stop()[1]
    assert [line["message"] for line in log if line.get("request_id") == login.headers["x-request-id"]] == [
        "GET /login"
    ]
    assert login.headers["x-request-id"] in (proxied := (tmp_path / "birzha.log").read_text())
    assert not re.search("token-of|a-secret", str(log) + proxied)


def test_fix_behind_tls(alone, tmp_path):
    (node,), port = alone.start(), free_port()
    with nginx(tmp_path, (node, node), port) as (address, trust):
        eventually(lambda: httpx.get(f"{address}/healthz", verify=trust, trust_env=False))
        client = RawClient(port, BETA, "DESK")
        with trust.wrap_socket(client.socket, server_hostname="127.0.0.1") as client.socket:
            assert (client.log_on()["35"], client.order("A", 1, 1, 99).rest("150")) == ("A", ["0"])
