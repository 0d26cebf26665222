"""Sends notices by SMTP."""

import logging
import re
import smtplib
import ssl
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from email.headerregistry import Address
from email.message import EmailMessage
from email.utils import format_datetime
from enum import StrEnum

import httpx

from app.service.exchange import Exchange
from app.service.outbox.addresses import Addresses, is_loopback
from app.service.outbox.calls import NotDelivered
from app.service.paths import path_of
from core.base.access import SYSTEM
from core.base.i18n import LANGUAGES, Localizer
from core.base.ids import NO_ID
from core.base.subjects import number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.members.mailboxes import Mailbox, MailNotice
from core.reference.members.notices import Notice
from core.reference.members.tables import User
from core.store.outbox import FinishJob

log = logging.getLogger(__name__)

OLDEST_NOTICE = timedelta(days=3)
TIMEOUT_SECONDS = 20
_STATUS = re.compile(rb"5\.(\d{1,3})\.(\d{1,3})\b")
_BAD_SENDER = (b"7", b"8")
_ABOUT_US = re.compile(rb"relay|auth|sender|helo|ehlo|spam|block|policy|denied|not permitted", re.IGNORECASE)


class DropCause(StrEnum):
    RECIPIENT = "recipient"
    TOO_OLD = "too_old"


def mail_notice(
    exchange: Exchange,
    addresses: Addresses,
    job: MailNotice,
    job_id: int | None,
    note_drop: Callable[[DropCause], None] = lambda _cause: None,
) -> None:
    message = exchange.read(SYSTEM, _message, job.notice_id, addresses)
    cause = deliver(message, addresses) if isinstance(message, EmailMessage) else message
    if cause is not None:
        log.warning("The e-mail of notice %d is given up: %s", job.notice_id, cause)
        note_drop(cause)
    exchange.execute(FinishJob(job_id or NO_ID))


def deliver(message: EmailMessage, addresses: Addresses) -> DropCause | None:
    try:
        _send(httpx.URL(addresses.smtp), message, _own_name(addresses))
    except smtplib.SMTPRecipientsRefused as error:
        [(code, text)] = error.recipients.values()
        if not is_recipients_fault(code, text):
            raise NotDelivered(f"the mail server answered {code} to the recipient") from None
        return DropCause.RECIPIENT
    except smtplib.SMTPResponseException as error:
        raise NotDelivered(f"the mail server answered {error.smtp_code}") from None
    except OSError as error:
        raise NotDelivered(type(error).__name__) from None
    return None


def is_recipients_fault(code: int, text: bytes) -> bool:
    """Servers also refuse a recipient for our own faults: no login, a bad greeting, or no right to relay.

    RFC 3463 tells them apart: 5.1.x is an address, of which .7 and .8 the sender's, and 5.2.x a mailbox.
    """
    if code not in (550, 551, 552, 553):
        return False
    if status := _STATUS.match(text):
        return status[1] == b"2" or (
            status[1] == b"1" and status[2] not in _BAD_SENDER and b"ender" not in text
        )
    return not _ABOUT_US.search(text)


def _own_name(addresses: Addresses) -> str:
    """For the greeting. Relays want a full domain name, which the sender's address always has."""
    host = httpx.URL(addresses.site).host
    is_domain = "." in host and not host.replace(".", "").isdigit()
    return host if is_domain else addresses.mail_from.partition("@")[2]


def _message(context: Context, notice_id: int, addresses: Addresses) -> EmailMessage | DropCause | None:
    """None if nobody wants it any more."""
    notice = context.get(Notice, notice_id)
    mailbox, user = context.session.get(Mailbox, notice.user_id), context.get(User, notice.user_id)
    if not (mailbox and mailbox.address and user.actor().has_access(context.today)):
        return None
    if context.now - notice.at > OLDEST_NOTICE:
        return DropCause.TOO_OLD
    say = reader_in(context, mailbox.language).say
    ending = _("You can stop these e-mails in your profile: {address}", address=f"{addresses.site}/profile")
    lines = (say(notice.text), addresses.site + path_of(notice.subject), say(ending))
    title = f"{number_of(notice.subject)} · {notice.title}"
    return new_message(context, addresses, mailbox.address, title, lines, (f"notice-{notice.id}", notice.at))


def reader_in(context: Context, stored_language: str) -> Localizer:
    return Localizer(next(code for code in LANGUAGES if code == stored_language), context.calendar.zone)


def new_message(
    context: Context,
    addresses: Addresses,
    to: str,
    title: str,
    paragraphs: Sequence[str],
    made: tuple[str, datetime],
) -> EmailMessage:
    """`made` names it, and says when. It is the same for every try, so that a mailbox can drop a repeat."""
    message, (name, at) = EmailMessage(), made
    message["From"] = Address(context.reference.profile.name, addr_spec=addresses.mail_from)
    message["To"] = to
    message["Subject"] = " ".join(title.split())
    message["Date"] = format_datetime(at)
    message["Message-ID"] = f"<{name}-{int(at.timestamp())}@{addresses.mail_from.partition('@')[2]}>"
    message["Auto-Submitted"] = "auto-generated"
    message.set_content("\n\n".join(paragraphs), cte="quoted-printable")
    return message


def _send(url: httpx.URL, message: EmailMessage, own_name: str) -> None:
    """Only a server on this machine is spoken to without TLS."""
    if url.scheme == "smtps":
        server: smtplib.SMTP = smtplib.SMTP_SSL(
            url.host, url.port or 465, own_name, timeout=TIMEOUT_SECONDS, context=ssl.create_default_context()
        )
    else:
        server = smtplib.SMTP(url.host, url.port or 587, own_name, TIMEOUT_SECONDS)
    with server:
        if url.scheme == "smtp" and not is_loopback(url.host):
            server.starttls(context=ssl.create_default_context())
        if url.username:
            server.login(url.username, url.password)
        server.send_message(message)
