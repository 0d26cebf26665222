import asyncio
import json
import socket

import pytest

from app.server.protocol import JoiningTransport
from tests.support.nodes import ticket_of
from tests.support.trading import open_book
from tests.support.world import ALPHA

TURN, CLOSE, GONE = "the loop's next turn", "the reply closes the connection", "the client has gone"


class Wire:
    def __init__(self):
        self.sent, self.closed = [], False

    def write(self, data):
        assert not self.closed
        self.sent.append(data)

    def is_closing(self):
        return self.closed

    def close(self):
        self.closed = True


@pytest.mark.parametrize(
    ("steps", "sent"),
    [
        ([b"head", b"body", TURN], [b"headbody"]),
        ([b"head", b"", TURN], [b"head"]),
        ([b"head", TURN], [b"head"]),
        ([b"head", TURN, b"one", b"two"], [b"head", b"one", b"two"]),
        ([b"head", CLOSE, TURN], [b"head"]),
        ([b"head", GONE, TURN], []),
    ],
)
def test_a_head_goes_with_its_body_and_is_never_kept_waiting(steps, sent):
    async def reply():
        transport = JoiningTransport(wire, asyncio.get_running_loop())
        for step in steps:
            if step is TURN:
                await asyncio.sleep(0)
            elif step is CLOSE:
                transport.close()
            elif step is GONE:
                wire.close()
            else:
                transport.write(step)

    wire = Wire()
    asyncio.run(reply())
    assert wire.sent == sent


def test_uvicorn_still_sends_an_orders_reply_through_it_also_when_pipelined_or_continued(site, monkeypatch):
    open_book(site.world)
    assert site.api(ALPHA.trader).get("/orders").is_success
    body, written, write = json.dumps(ticket_of(ALPHA, "buy", "99")).encode(), [], JoiningTransport.write
    monkeypatch.setattr(
        JoiningTransport, "write", lambda self, data: written.append(data) or write(self, data)
    )
    head = f"POST /api/v1/orders HTTP/1.1\r\nHost: x\r\nContent-Length: {len(body)}\r\n"
    head = f"{head}Authorization: Bearer token-of-{ALPHA.trader}\r\n".encode()
    with socket.create_connection(("127.0.0.1", int(site.address.rpartition(":")[2])), 20) as client:
        client.sendall(head + b"Expect: 100-continue\r\n\r\n")
        assert client.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        client.sendall(body + head + b"\r\n" + body + head + b"Connection: close\r\n\r\n" + body)
        replies = b"".join(iter(lambda: client.recv(65536), b""))
    assert [
        json.loads(one.partition(b"\r\n\r\n")[2])["id"] for one in replies.split(b"HTTP/1.1 201")[1:]
    ] == [1, 2, 3]
    assert b"".join(written[1:]) == replies
