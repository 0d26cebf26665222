import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller

from app.outbox.addresses import addresses_from
from core.mailboxes import SetMailbox
from core.sessions.halts import HaltTrading, ResumeTrading
from core.store.outbox import Lane
from tests.support.site import PUBLIC_URL, served
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, OPERATOR


class Postbox:
    def __init__(self):
        self.refusals, self.received = [], []

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        envelope.rcpt_tos.append(address)
        return self.refusals.pop(0) if self.refusals else "250 OK"

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def postbox():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    server = Controller(Postbox(), "127.0.0.1", port, server_hostname="localhost")
    server.start()
    server.handler.url = f"smtp://127.0.0.1:{port}"
    yield server.handler
    server.stop()


def test_a_notice_is_mailed_once_in_its_readers_language_to_those_who_asked(one_world, postbox):
    world = one_world
    open_book(world)
    with served(world, smtp=postbox.url, mail_from="exchange@exchange.example") as site:
        send = site.service.workers[Lane.MAIL].run_due
        assert (
            "a@alpha.example"
            in site.reader(ALPHA.trader).send("/profile/mail", address="a@alpha.example", language="ru").text
        )
        postbox.refusals.append("451 Later")
        world.do(OPERATOR, HaltTrading("Сбой\r\nBcc: x@other.example"))
        assert (send(), postbox.received) == (1, [])
        world.wait(seconds=5)
        assert (send(), send()) == (1, 0)
        (message,) = postbox.received
        assert (message["To"], message["Bcc"]) == ("a@alpha.example", None)
        assert all(
            part in message.get_content() for part in ("Торги", "Сбой Bcc:", f"{PUBLIC_URL}/instruments")
        )

        postbox.refusals.append("550 No such user")
        world.do(OPERATOR, ResumeTrading("Mended"))
        assert send() == 1
        world.do(OPERATOR, HaltTrading("Again"))
        assert site.api(ALPHA.trader).put("/me/mailbox", json={"address": ""}).status_code == 204
        world.wait(hours=1)
        assert (send(), send(), len(postbox.received)) == (1, 0, 1)


@pytest.mark.parametrize(
    "address", ["a", "a@b", "a@b.example, c@d.example", "a@b.example\nBcc: c@d.example", "я@b.example"]
)
def test_only_one_plain_address_is_taken(one_world, address):
    assert one_world.refused(BETA.client, SetMailbox(address)).code == "bad_address"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("BIRZHA_SMTP_URL", "mail.example"),
        ("BIRZHA_SMTP_URL", "smtp://user:hidden@mail.example"),
        ("BIRZHA_REGULATOR_URL", "http://regulator.example/hidden"),
        ("BIRZHA_PUBLIC_URL", "https://exchange.example/hidden"),
        ("BIRZHA_OCID_PREFIX", "hidden"),
    ],
)
def test_a_bad_setting_is_named_and_its_value_is_not(name, value):
    with pytest.raises(ValueError, match=name) as caught:
        addresses_from({name: value})
    assert "hidden" not in str(caught.value)
