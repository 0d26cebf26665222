"""A mail server that a test starts."""

import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


class Postbox:
    def __init__(self):
        self.refusals, self.received, self.greetings = [], [], []

    async def handle_RCPT(self, _server, session, envelope, address, _options):  # noqa: N802
        self.greetings.append(session.host_name)
        envelope.rcpt_tos.append(address)
        return self.refusals.pop(0) if self.refusals else "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def mail_server(scheme="smtp", login="", **options):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(Postbox(), "127.0.0.1", port, server_hostname="localhost", **options)
    server.start()
    server.handler.url = f"{scheme}://{login}127.0.0.1:{port}"
    try:
        yield server.handler
    finally:
        server.stop()
