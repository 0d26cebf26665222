import asyncio

import pytest
import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol
from uvicorn.server import ServerState

from app.server.protocol import JoiningProtocol, JoiningTransport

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


def test_uvicorn_still_writes_a_reply_through_the_transport_that_is_replaced():
    """`cycle.transport` is private to uvicorn. If it changes, head and body come apart, and this says so."""

    class Socket(Wire):
        def get_extra_info(self, _name, default=None):
            return default

        def pause_reading(self):
            self.is_paused = True

        def resume_reading(self):
            self.is_paused = False

    async def application(_scope, _receive, send):
        await send({"type": "http.response.start", "status": 200, "headers": [(b"content-length", b"2")]})
        await send({"type": "http.response.body", "body": b"ok"})

    async def writes_of(kind):
        state, socket = ServerState(), Socket()
        protocol = kind(uvicorn.Config(application, log_config=None, access_log=False), state, {})
        protocol.connection_made(socket)
        protocol.data_received(b"GET / HTTP/1.1\r\nHost: test\r\n\r\n")
        await asyncio.gather(*state.tasks)
        return len(socket.sent)

    assert [asyncio.run(writes_of(kind)) for kind in (HttpToolsProtocol, JoiningProtocol)] == [2, 1]
