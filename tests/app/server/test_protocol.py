import asyncio

import pytest

from app.server.protocol import JoiningTransport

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
