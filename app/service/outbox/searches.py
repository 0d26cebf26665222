"""Tries the saved searches on new lots, and sends their e-mails."""

import hmac
from collections.abc import Callable
from email.message import EmailMessage
from email.utils import format_datetime

from app.service.exchange import Exchange
from app.service.outbox.addresses import Addresses
from app.service.outbox.applicants import mail_applicant
from app.service.outbox.mail import OLDEST_NOTICE, DropCause, deliver, mail_notice, new_message, reader_in
from auctions.search.alerts import (
    MailAlerts,
    MarkAlertsMailed,
    MatchSearches,
    RecordMatches,
    find_matches,
    unmailed_lots,
    wants_mail,
)
from auctions.search.saved import MailConfirmation
from auctions.search.tables import Mailing, SavedSearch
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.base.text import _, n_
from core.reference.context import Context
from core.reference.members.applications import MailApplicant
from core.reference.members.mailboxes import MailNotice
from core.reference.members.tables import User
from core.store.outbox import FinishJob


def match_searches(exchange: Exchange, job: MatchSearches, job_id: int | None) -> None:
    after: int | None = 0
    while after is not None:
        matches, after = exchange.read(SYSTEM, find_matches, job, after)
        if matches:
            exchange.execute(RecordMatches(job.last, matches))
    exchange.execute(FinishJob(job_id or NO_ID))


def mail_key(secret: str, search_id: int) -> str:
    """Whoever has it has read an e-mail of this search, whose address never changes."""
    return hmac.digest(secret.encode(), f"search-mail:{search_id}".encode(), "sha256")[:16].hex()


def send_mail(
    exchange: Exchange,
    addresses: Addresses,
    note_drop: Callable[[DropCause], None],
    job: MailNotice | MailConfirmation | MailAlerts | MailApplicant,
    job_id: int | None,
) -> None:
    """Any job of the mail lane."""
    if isinstance(job, MailNotice):
        mail_notice(exchange, addresses, job, job_id, note_drop)
        return
    if isinstance(job, MailApplicant):
        mail_applicant(exchange, addresses, note_drop, job, job_id)
        return
    key = mail_key(exchange.folder.site_secret(), job.search_id)
    link = f"{addresses.site}/search-mail/{job.search_id}/{key}"
    compose = _confirmation if isinstance(job, MailConfirmation) else _alerts
    message, last_alert_id = exchange.read(SYSTEM, compose, job.search_id, addresses, link)
    if message is not None:
        message["List-Unsubscribe"] = f"<{link}/stop>"
        if (cause := deliver(message, addresses)) is not None:
            note_drop(cause)
    exchange.execute(MarkAlertsMailed(job.search_id, last_alert_id, job_id or NO_ID))


def _confirmation(
    context: Context, search_id: int, addresses: Addresses, link: str
) -> tuple[EmailMessage | None, int]:
    """It has none of the user's words, since it may go to a stranger."""
    search = context.get(SavedSearch, search_id)
    if search.removed_at or search.mailing is Mailing.NEVER or context.now - search.saved_at > OLDEST_NOTICE:
        return None, 0
    say = reader_in(context, search.language).say
    text = _("Somebody has asked for e-mails about new lots to this address. To get them, open this link:")
    lines = (say(text), f"{link}/confirm", say(_("If it was not you, do nothing.")))
    made = (f"search-{search.id}", search.saved_at)
    return new_message(context, addresses, search.address, say(_("Confirm the address")), lines, made), 0


def _alerts(
    context: Context, search_id: int, addresses: Addresses, link: str
) -> tuple[EmailMessage | None, int]:
    search, found = context.get(SavedSearch, search_id), unmailed_lots(context, search_id)
    if not (
        found.total
        and wants_mail(search)
        and context.get(User, search.user_id).actor().has_access(context.today)
    ):
        return None, found.last_alert_id
    reader, currency = reader_in(context, search.language), context.reference.currency
    lines = [
        f"{one.number} · {one.lot}\n{one.initiator} · {reader.say(one.start_price)} {currency} · "
        f"{reader.say(one.opens_at or '')}\n{addresses.site}/auctions/{one.id}"
        for one in found.named
    ]
    lines.append(
        reader.say(_("All that it finds: {address}", address=f"{addresses.site}/searches/{search.id}"))
    )
    lines.append(reader.say(_("To stop these e-mails: {address}", address=f"{link}/stop")))
    title = n_("{name}: {count} new lot", "{name}: {count} new lots", count=found.total, name=search.name)
    made = (f"alert-{found.last_alert_id}", search.saved_at)
    message = new_message(context, addresses, search.address, reader.say(title), lines, made)
    message.replace_header("Date", format_datetime(context.now))
    return message, found.last_alert_id
