import re
import ssl
from contextlib import contextmanager
from decimal import Decimal

import pytest
from aiosmtpd.smtp import AuthResult

from app.service.outbox import mail
from app.service.outbox.addresses import addresses_from
from clearing.credits import CreditAccount
from core.reference.members.mailboxes import SetMailbox
from core.reference.sessions.halts import HaltTrading, ResumeTrading
from core.store.outbox import Lane
from tests.support.mail import mail_server
from tests.support.processes import self_signed
from tests.support.site import PUBLIC_URL, served
from tests.support.trading import open_book
from tests.support.world import ALPHA, BETA, OPERATOR


@pytest.fixture
def postbox():
    with mail_server() as box:
        yield box


@contextmanager
def one_mail_waiting(world, box):
    """Gives a function that tries to send it, and returns the metrics of mail that are not zero."""
    world.do(ALPHA.client, SetMailbox("a@alpha.example"))
    world.do(OPERATOR, CreditAccount(ALPHA.account, Decimal(1), "A payment"))
    with served(world, smtp=box.url, mail_from="exchange@mail.exchange.example") as site:

        def send():
            site.service.workers[Lane.MAIL].run_due()
            lines = site.api(OPERATOR).get(f"{site.address}/metrics").text.splitlines()
            return [
                line[:-4]
                for line in lines
                if re.match(r"birzha_(outbox_failing|mail_dropped_total).* 1.0", line)
            ]

        yield send


FAILING = ['birzha_outbox_failing{lane="mail"}']


@pytest.mark.parametrize(
    "reply",
    [
        "530 5.7.0 Must issue a STARTTLS command first",
        "554 5.7.1 Relay access denied",
        "504 5.5.2 Helo command rejected: need fully-qualified hostname",
        "550 5.7.1 Unable to relay",
        "550 relay not permitted",
        "553 5.1.8 Domain of sender address does not exist",
    ],
)
def test_a_refusal_that_is_our_fault_is_shown_and_tried_again(one_world, postbox, reply):
    with one_mail_waiting(one_world, postbox) as send:
        postbox.refusals.append(reply)
        assert (send(), postbox.received) == (FAILING, [])
        one_world.wait(seconds=5)
        assert (send(), len(postbox.received), postbox.greetings[-1]) == ([], 1, "exchange.example")


@pytest.mark.parametrize(("reply", "cause"), [("550 5.1.1 No such user", "recipient"), ("554 No", "too_old")])
def test_an_e_mail_that_is_given_up_is_counted(one_world, postbox, reply, cause):
    with one_mail_waiting(one_world, postbox) as send:
        postbox.refusals.append(reply)
        send()
        one_world.wait(days=3, seconds=1)
        assert (send(), postbox.received) == ([f'birzha_mail_dropped_total{{cause="{cause}"}}'], [])


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_mail_goes_over_tls_with_a_login_and_only_to_a_server_that_is_trusted(
    one_world, tmp_path, monkeypatch, scheme
):
    certificate, key = self_signed(tmp_path)
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(certificate, key)
    tls = {"tls_context": context, "require_starttls": True} if scheme == "smtp" else {"ssl_context": context}

    def authenticator(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given == (b"exchange", b"p@ss"))

    monkeypatch.setattr(mail, "is_loopback", lambda _host: False)
    options = tls | {"authenticator": authenticator, "auth_require_tls": scheme == "smtp"}
    with mail_server(scheme, "exchange:p%40ss@", **options) as box, one_mail_waiting(one_world, box) as send:
        assert (send(), box.received) == (FAILING, [])
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        one_world.wait(seconds=5)
        assert (send(), len(box.received), box.greetings) == ([], 1, ["exchange.example"])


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
