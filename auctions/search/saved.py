"""Saved searches, of a user or for a client, and the consent to be mailed about them."""

from datetime import timedelta

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import ColumnElement
from sqlmodel import col, func, select

from auctions.procurement.queries.listing import Phase
from auctions.search.matching import checked_criteria
from auctions.search.tables import LotCriteria, LotText, Mailing, SavedSearch
from core.base import inputs
from core.base.access import MEMBER_STAFF, Actor, Role
from core.base.i18n import Language
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.members.mailboxes import is_mailbox
from core.reference.members.parties import own_rows, party_of, visible_party
from core.reference.members.tables import Account
from core.store.command import Command, Created
from core.store.outbox import Job, Lane, enqueue

SEARCHERS = (*MEMBER_STAFF, Role.CLIENT)
MOST_SEARCHES = 200
MOST_UNCONFIRMED_A_DAY = 50
IS_KEPT = col(SavedSearch.removed_at).is_(None)


class MailConfirmation(Job):
    stored_name = "MailConfirmation"
    lane = Lane.MAIL

    search_id: int


class SavedSearchView(Struct):
    id: int
    name: str
    criteria: LotCriteria
    account: str | None
    client: str | None
    mailing: Mailing
    address: str
    confirmed: bool
    """No e-mail about lots is sent until the link in the first one has been used."""


class SaveSearch(Command[Created]):
    """It tells of lots that are announced from now on. With an `account`, the client's users hear too."""

    caption = _("Save the search")
    roles = SEARCHERS
    personal = True
    confidential = True

    name: str
    criteria: LotCriteria
    account: str | None = None
    mailing: Mailing = Mailing.NEVER
    address: str = ""
    language: Language = "en"

    def run(self, tx: Transaction) -> Created:
        own = select(func.count()).where(SavedSearch.user_id == tx.user_id)
        if tx.session.exec(own.where(IS_KEPT)).one() >= MOST_SEARCHES:
            raise conflict(
                "too_many_searches", _("A user can save at most {most} searches.", most=MOST_SEARCHES)
            )
        search = SavedSearch(
            user_id=tx.user_id,
            account_id=visible_party(tx, self.account, "account").account.id if self.account else None,
            name=inputs.line(self.name, "name"),
            criteria=replace(checked_criteria(tx, self.criteria), phase=Phase.ANY),
            saved_at=tx.now,
            after_number=tx.session.exec(select(func.max(LotText.number))).one() or 0,
            mailing=self.mailing,
            address="" if self.mailing is Mailing.NEVER else self.address.strip(),
            language=self.language,
        )
        tx.add(search)
        if self.mailing is not Mailing.NEVER:
            _have_confirmed(tx, search)
        return Created(search.id)


def _have_confirmed(tx: Transaction, search: SavedSearch) -> None:
    """An address that is confirmed for another of the user's searches needs no second e-mail."""
    if not is_mailbox(search.address):
        raise Refusal("bad_address", _("Write one e-mail address, in Latin letters."), field="address")
    own = select(func.count()).where(SavedSearch.user_id == search.user_id, SavedSearch.address != "")
    is_confirmed = col(SavedSearch.confirmed_at).is_not(None)
    if tx.session.exec(own.where(SavedSearch.address == search.address, is_confirmed)).one():
        search.confirmed_at = tx.now
        return
    lately = SavedSearch.saved_at > tx.now - timedelta(days=1)
    if tx.session.exec(own.where(~is_confirmed, lately)).one() > MOST_UNCONFIRMED_A_DAY:
        text = _("Too many addresses wait for confirmation. Try again tomorrow.")
        raise conflict("too_many_addresses", text, field="address")
    enqueue(tx, MailConfirmation(search.id))


class RemoveSearch(Command[None]):
    caption = _("Remove the search")
    roles = SEARCHERS
    personal = True

    search_id: int

    def run(self, tx: Transaction) -> None:
        _own_search(tx, self.search_id).removed_at = tx.now


class AnswerSearchMail(Command[None]):
    """Sent for whoever has a link from an e-mail: to confirm the address, or to stop the e-mails."""

    stored_name = "AnswerSearchMail"
    roles = (Role.SYSTEM,)

    search_id: int
    wants_mail: bool

    def run(self, tx: Transaction) -> None:
        search = tx.get(SavedSearch, self.search_id)
        if not self.wants_mail:
            search.mailing = Mailing.NEVER
            # A new search must then ask again.
            same = (SavedSearch.user_id == search.user_id, SavedSearch.address == search.address)
            for one in tx.session.exec(
                select(SavedSearch).where(*same, ~IS_KEPT | (SavedSearch.id == search.id))
            ):
                one.confirmed_at = None
        elif search.mailing is Mailing.NEVER or search.removed_at:
            raise conflict("mail_stopped", _("The e-mails of this search have been stopped."))
        else:
            search.confirmed_at = search.confirmed_at or tx.now


def _is_own(actor: Actor) -> ColumnElement[bool]:
    """A client's searches are shared by its users and its broker's."""
    accounts = select(Account.id).where(own_rows(actor, Account.member_id, Account.client_id))
    return IS_KEPT & ((col(SavedSearch.user_id) == actor.user_id) | col(SavedSearch.account_id).in_(accounts))


def _own_search(context: Context, search_id: int) -> SavedSearch:
    context.actor.require(SEARCHERS)
    query = select(SavedSearch).where(SavedSearch.id == context.get(SavedSearch, search_id).id)
    if (found := context.session.exec(query.where(_is_own(context.actor))).first()) is None:
        raise not_found()
    return found


def show_search(context: Context, search_id: int) -> SavedSearchView:
    return _view(context, _own_search(context, search_id))


def list_searches(context: Context) -> list[SavedSearchView]:
    context.actor.require(SEARCHERS)
    query = select(SavedSearch).where(_is_own(context.actor)).order_by(col(SavedSearch.id).desc())
    return [_view(context, one) for one in context.session.exec(query).all()]


def _view(context: Context, search: SavedSearch) -> SavedSearchView:
    party = party_of(context, search.account_id) if search.account_id else None
    return SavedSearchView(
        search.id,
        search.name,
        search.criteria or LotCriteria(),
        party.account.code if party else None,
        party.company.name if party else None,
        search.mailing,
        search.address,
        search.confirmed_at is not None,
    )
