"""Sends notices by SMTP."""

import logging
import smtplib
import ssl
from datetime import timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime

import httpx

from app.exchange import Exchange
from app.outbox.addresses import Addresses, is_loopback
from app.outbox.calls import NotDelivered
from app.paths import path_of
from core.access import SYSTEM
from core.i18n import LANGUAGES, Reader
from core.mailboxes import Mailbox, MailNotice
from core.members.tables import User
from core.notices import Notice
from core.store.context import Context
from core.store.outbox import FinishJob
from core.subjects import number_of
from core.text import _

log = logging.getLogger(__name__)

OLDEST_NOTICE = timedelta(days=3)
TIMEOUT_SECONDS = 20


def mail_notice(exchange: Exchange, addresses: Addresses, job: MailNotice, job_id: int | None) -> None:
    if message := exchange.read(SYSTEM, _message, job.notice_id, addresses):
        try:
            _send(httpx.URL(addresses.smtp), message)
        except smtplib.SMTPRecipientsRefused as error:
            if any(code < 500 for code, _text in error.recipients.values()):
                raise NotDelivered("the recipient is put off") from None
            log.warning("The mail server refused the recipient of notice %d for good", job.notice_id)
        except OSError as error:
            raise NotDelivered(type(error).__name__) from None
    exchange.execute(FinishJob(job_id or 0))


def _message(context: Context, notice_id: int, addresses: Addresses) -> EmailMessage | None:
    notice = context.get(Notice, notice_id)
    mailbox, user = context.session.get(Mailbox, notice.user_id), context.get(User, notice.user_id)
    is_wanted = user.actor().has_access(context.today) and context.now - notice.at <= OLDEST_NOTICE
    if not (mailbox and mailbox.address and is_wanted):
        return None
    language = next(code for code in LANGUAGES if code == mailbox.language)
    say, message = Reader(language, context.calendar.zone).say, EmailMessage()
    message["From"] = Address(context.reference.profile.name, addr_spec=addresses.mail_from)
    message["To"] = mailbox.address
    message["Subject"] = " ".join(f"{number_of(notice.subject)} · {notice.title}".split())
    message["Date"] = format_datetime(notice.at)
    # The same for every try, so that a mailbox can drop a repeat.
    message["Message-ID"] = (
        f"<notice-{notice.id}-{int(notice.at.timestamp())}@{addresses.mail_from.partition('@')[2]}>"
    )
    message["Auto-Submitted"] = "auto-generated"
    ending = _("You can stop these e-mails in your profile: {address}", address=f"{addresses.site}/profile")
    lines = (say(notice.text), addresses.site + path_of(notice.subject), say(ending))
    message.set_content("\n\n".join(lines), cte="quoted-printable")
    return message


def _send(url: httpx.URL, message: EmailMessage) -> None:
    """Only a server on this machine is spoken to without TLS."""
    if url.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(
            url.host, url.port or 465, timeout=TIMEOUT_SECONDS, context=ssl.create_default_context()
        )
    else:
        server = smtplib.SMTP(url.host, url.port or 587, "localhost", TIMEOUT_SECONDS)
    with server:
        if url.scheme == "smtp" and not is_loopback(url.host):
            server.starttls(context=ssl.create_default_context())
        if url.username:
            server.login(url.username, url.password)
        server.send_message(message)
