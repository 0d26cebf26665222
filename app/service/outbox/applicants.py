"""E-mails to an applicant for membership, who has no inbox here yet."""

from collections.abc import Callable
from email.message import EmailMessage

from app.service.exchange import Exchange
from app.service.outbox.addresses import Addresses
from app.service.outbox.mail import OLDEST_NOTICE, DropCause, deliver, new_message, reader_in
from core.base.access import SYSTEM
from core.base.ids import NO_ID
from core.base.subjects import number_of
from core.base.text import _
from core.reference.context import Context
from core.reference.members.applications import GROUND_NAMES, MailApplicant, MembershipApplication
from core.store.outbox import FinishJob


def mail_applicant(
    exchange: Exchange,
    addresses: Addresses,
    note_drop: Callable[[DropCause], None],
    job: MailApplicant,
    job_id: int | None,
) -> None:
    message = exchange.read(SYSTEM, _message, job, addresses)
    if (cause := deliver(message, addresses) if message else DropCause.TOO_OLD) is not None:
        note_drop(cause)
    exchange.execute(FinishJob(job_id or NO_ID))


def _message(context: Context, job: MailApplicant, addresses: Addresses) -> EmailMessage | None:
    """It has none of the applicant's own sentences, since it may go to a stranger."""
    row = context.get(MembershipApplication, job.application_id)
    at = (row.decided_at if job.is_decided else None) or row.at
    if row.mailbox is None or context.now - at > OLDEST_NOTICE:
        return None
    if not job.is_decided:
        text = _(
            "Your application for membership is filed. The exchange decides before {moment}.",
            moment=row.due_at,
        )
    elif row.ground:
        text = _(
            "Your application is refused. {ground}. {reason}",
            ground=GROUND_NAMES[row.ground],
            reason=row.reason or "",
        )
    else:
        text = _(
            "You are admitted. Log in as {login}, with the password that you chose: {address}",
            login=row.other_login or row.login,
            address=f"{addresses.site}/login",
        )
    say = reader_in(context, row.language or context.reference.languages[0]).say
    title = " · ".join([number_of(row.subject), say(_("Application for membership"))])
    return new_message(
        context, addresses, row.mailbox, title, [say(text)], (f"application-{row.id}-{job.is_decided:d}", at)
    )
