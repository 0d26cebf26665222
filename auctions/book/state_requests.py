"""A customer's request for a state purchase, which the operator publishes or refuses (BOOK-13)."""

from datetime import date, datetime
from decimal import Decimal
from functools import partial

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.book.state_purchases import ScheduleStatePurchase, checked_line
from auctions.book.tables import StateRequest
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.money import quantity_of
from core.base.refusal import conflict
from core.base.subjects import Subject, number_of, numbered
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.notices import notify, operators, people_of
from core.reference.members.parties import accounts_found, party_of, trading_party, visible_accounts
from core.reference.members.restrictions import require_unrestricted
from core.reference.members.tables import Account
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of

READERS = STAFF | MEMBER_STAFF | {Role.CLIENT}
_WAITS = col(StateRequest.purchase_id).is_(None) & col(StateRequest.refused_because).is_(None)


class StateRequestView(Struct):
    id: int
    number: str
    account: str
    customer: str
    broker: str
    instrument: str
    day: date
    quantity: Decimal
    note: str
    filed_at: datetime
    purchase_id: int | None
    refused_because: str | None

    @property
    def waits(self) -> bool:
        return self.purchase_id is None and self.refused_because is None


class RequestStatePurchase(Command[Created]):
    caption = _("Ask for a state purchase")
    roles = (Role.TRADER, Role.CLIENT)

    instrument: str
    day: date
    quantity: Decimal
    note: str = ""
    account: str | None = None

    def run(self, tx: Transaction) -> Created:
        party = trading_party(tx, self.account)
        instrument_id, units = checked_line(tx, self.instrument, self.day, self.quantity, party.account.id)
        require_unrestricted(tx, party.member.id, tx.get(Instrument, instrument_id).market)
        row = StateRequest(
            account_id=party.account.id,
            instrument_id=instrument_id,
            day=self.day,
            quantity_units=units,
            note=inputs.paragraph(self.note, "note", optional=True),
            filed_at=tx.now,
        )
        subject = Subject.STATE_REQUEST.of(tx.add(row).id)
        notify(
            tx, operators(tx), subject, party.company.name, _("A request for a state purchase waits for you.")
        )
        return Created(row.id)


class GrantStateRequest(Command[Created]):
    """Returns the purchase. The notice runs from its publication, so a slow answer needs a later day."""

    caption = _("Publish the purchase")
    roles = (Role.OPERATOR,)

    request_id: int
    day: date | None = None
    """By default the day that was asked for."""

    def run(self, tx: Transaction) -> Created:
        row = _waiting(tx, self.request_id)
        view = state_request_view(tx, row)
        made = ScheduleStatePurchase(
            view.instrument, self.day or row.day, "", view.quantity, row.note, view.account
        ).run(tx)
        row.purchase_id = made.id
        return made


class RefuseStateRequest(Command[None]):
    caption = _("Refuse the request")
    roles = (Role.OPERATOR,)

    request_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        row = _waiting(tx, self.request_id)
        row.refused_because, party = inputs.line(self.reason, "reason"), party_of(tx, row.account_id)
        text = _("The request for a state purchase is refused: {reason}", reason=row.refused_because)
        notify(tx, people_of(tx, party), Subject.STATE_REQUEST.of(row.id), party.company.name, text)


def _waiting(tx: Transaction, request_id: int) -> StateRequest:
    row = tx.get(StateRequest, request_id)
    if row.purchase_id or row.refused_because:
        raise conflict("request_answered", _("This request has been answered already."), rule="BOOK-13")
    return row


def state_request_view(context: Context, row: StateRequest) -> StateRequestView:
    party = party_of(context, row.account_id)
    return StateRequestView(
        id=row.id,
        number=number_of(Subject.STATE_REQUEST.of(row.id)),
        account=party.account.code,
        customer=party.company.name,
        broker=party.member.name,
        instrument=context.get(Instrument, row.instrument_id).code,
        day=row.day,
        quantity=quantity_of(row.quantity_units),
        note=row.note,
        filed_at=row.filed_at,
        purchase_id=row.purchase_id,
        refused_because=row.refused_because,
    )


def list_state_requests(
    context: Context, browse: PageQuery, only_waiting: bool = False
) -> Page[StateRequestView]:
    context.actor.require(READERS)
    account = col(StateRequest.account_id)
    found = or_(
        account.in_(accounts_found(browse)), StateRequest.id == numbered(Subject.STATE_REQUEST, browse.search)
    )
    query = select(StateRequest).where(
        account.in_(select(Account.id).where(visible_accounts(context.actor))), found
    )
    return page_of(
        context,
        StateRequest,
        query.where(_WAITS) if only_waiting else query,
        browse,
        partial(state_request_view, context),
    )
