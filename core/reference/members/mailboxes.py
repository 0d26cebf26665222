"""Where a user wants its notices sent as well."""

import re
from dataclasses import dataclass
from typing import Self

from msgspec import Struct
from sqlmodel import Session, select

from core.base.access import USERS
from core.base.i18n import Language
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store.columns import Stored, refers
from core.store.command import Command
from core.store.outbox import Job, Lane

_ATOM, _LABEL = r"[A-Za-z0-9_%+'-]+", r"[A-Za-z0-9-]+"


class Mailbox(Stored, table=True):
    __tablename__ = "mailbox"

    user_id: int = refers("users", primary_key=True)
    address: str
    """Empty once the user has stopped the e-mails."""
    language: str


@dataclass(frozen=True)
class Mailboxes:
    user_ids: frozenset[int]

    @classmethod
    def load(cls, session: Session) -> Self:
        return cls(frozenset(session.exec(select(Mailbox.user_id).where(Mailbox.address != ""))))


class MailNotice(Job):
    stored_name = "MailNotice"
    lane = Lane.MAIL

    notice_id: int


class MailboxView(Struct):
    address: str
    language: str


class SetMailbox(Command[None]):
    """An empty address stops the e-mails."""

    caption = _("Notices by e-mail")
    roles = USERS
    personal = True

    address: str
    language: Language = "en"

    def run(self, tx: Transaction) -> None:
        if (address := self.address.strip()) and not is_mailbox(address):
            raise Refusal("bad_address", _("Write one e-mail address, in Latin letters."), field="address")
        tx.session.merge(Mailbox(user_id=tx.user_id, address=address, language=self.language))
        tx.forget(Mailboxes)


def is_mailbox(address: str) -> bool:
    return len(address) <= 254 and bool(re.fullmatch(rf"{_ATOM}(\.{_ATOM})*@{_LABEL}(\.{_LABEL})+", address))


def show_mailbox(context: Context) -> MailboxView:
    found = context.session.get(Mailbox, context.user_id)
    return MailboxView(found.address, found.language) if found else MailboxView("", "en")
