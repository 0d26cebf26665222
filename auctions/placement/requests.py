"""An issuer, or any holder, asks for an auction, and the operator announces it or refuses (PLC-1)."""

from datetime import date, datetime
from functools import partial

import msgspec
from msgspec import Struct
from msgspec.structs import replace
from sqlmodel import col, func, select

from auctions.placement.announcing import announce, checked_placement, initiators_regime
from auctions.placement.tables import PlacementRequest
from auctions.placement.terms import PlacementTerms
from core.base import inputs
from core.base.access import Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, operators, people_of
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of

_INITIATORS = (Role.ISSUER, Role.CLIENT, Role.TRADER)
REQUEST_READERS = (*_INITIATORS, Role.OPERATOR)
MOST_WAITING = 20
"""Of one account."""
_WAITS = col(PlacementRequest.placement_id).is_(None) & col(PlacementRequest.closed_because).is_(None)


class PlacementRequestView(Struct):
    id: int
    number: str
    initiator: str
    terms: PlacementTerms
    filed_at: datetime
    placement_id: int | None
    closed_because: str | None

    @property
    def waits(self) -> bool:
        return self.placement_id is None and self.closed_because is None


class RequestPlacement(Command[Created]):
    """Its terms are checked as if it were announced now. Nothing is held until it is."""

    caption = _("Ask for a placement")
    roles = _INITIATORS

    terms: PlacementTerms

    def run(self, tx: Transaction) -> Created:
        terms = replace(self.terms, told_on=tx.today)
        account_id = checked_placement(tx, terms, *initiators_regime(tx, terms)).account_id
        waiting = select(func.count()).where(PlacementRequest.account_id == account_id, _WAITS)
        if tx.session.exec(waiting).one() >= MOST_WAITING:
            raise conflict(
                "too_many_requests", _("At most {most} requests can wait at a time.", most=MOST_WAITING)
            )
        row = tx.add(
            PlacementRequest(
                account_id=account_id, terms=msgspec.json.encode(terms).decode(), filed_at=tx.now
            )
        )
        _tell(tx, row, _("A request for a placement waits for the operator."))
        return Created(row.id)


class GrantPlacementRequest(Command[Created]):
    """Returns the placement. The notice runs from the announcement, so a slow answer needs later dates."""

    caption = _("Announce the auction")
    roles = (Role.OPERATOR,)

    request_id: int
    day: date | None = None
    settles_on: date | None = None
    """These two are by default as they were asked for."""

    def run(self, tx: Transaction) -> Created:
        row = _waiting(tx, self.request_id)
        asked = _terms(row)
        terms = replace(asked, day=self.day or asked.day, settles_on=self.settles_on or asked.settles_on)
        row.placement_id = placement_id = announce(tx, terms, *initiators_regime(tx, terms)).id
        return Created(placement_id)


class ClosePlacementRequest(Command[None]):
    """The operator refuses it, or its initiator takes it back."""

    caption = _("Close the request")
    roles = REQUEST_READERS

    request_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        row = _waiting(tx, self.request_id)
        row.closed_because = inputs.line(self.reason, "reason")
        _tell(tx, row, _("The request for a placement is closed: {reason}", reason=row.closed_because))


def _terms(row: PlacementRequest) -> PlacementTerms:
    return msgspec.json.decode(row.terms, type=PlacementTerms)


def _waiting(tx: Transaction, request_id: int) -> PlacementRequest:
    if not show_placement_request(tx, request_id).waits:
        raise conflict("request_answered", _("This request has been answered already."), rule="PLC-1")
    return tx.get(PlacementRequest, request_id)


def _tell(tx: Transaction, row: PlacementRequest, text: Text) -> None:
    party = party_of(tx, row.account_id)
    notify(
        tx,
        [*operators(tx), *people_of(tx, party)],
        Subject.PLACEMENT_REQUEST.of(row.id),
        party.company.name,
        text,
    )


def _view(context: Context, row: PlacementRequest) -> PlacementRequestView:
    number, name = (
        number_of(Subject.PLACEMENT_REQUEST.of(row.id)),
        party_of(context, row.account_id).company.name,
    )
    return PlacementRequestView(
        row.id, number, name, _terms(row), row.filed_at, row.placement_id, row.closed_because
    )


def show_placement_request(context: Context, request_id: int) -> PlacementRequestView:
    context.actor.require(REQUEST_READERS)
    row = context.get(PlacementRequest, request_id)
    if not (context.actor.is_staff or party_of(context, row.account_id).is_own(context.actor)):
        raise not_found()
    return _view(context, row)


def list_placement_requests(
    context: Context, browse: PageQuery, only_waiting: bool = False
) -> Page[PlacementRequestView]:
    context.actor.require(REQUEST_READERS)
    own = col(PlacementRequest.account_id).in_(select(Account.id).where(visible_accounts(context.actor)))
    query = select(PlacementRequest).where(own, *([_WAITS] if only_waiting else []))
    return page_of(context, PlacementRequest, query, browse, partial(_view, context))
