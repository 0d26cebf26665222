"""The public register of winners whose default was confirmed, and appeals against it (TND-9)."""

from datetime import date, datetime, timedelta

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.procedure import Procedure
from auctions.tenders.tables import Defaulter
from core.base import inputs
from core.base.access import Role
from core.base.refusal import conflict, not_found
from core.base.subjects import Subject, number_of
from core.base.text import Text, _
from core.reference.context import Context, Transaction
from core.reference.members.notices import notify, operators, people_of
from core.reference.members.parties import Party, party_of
from core.store.command import Command
from core.store.paging import Page, PageQuery, page_of


class DefaulterView(Struct):
    id: int
    name: str
    tax_id: str
    auction_id: int
    auction: str
    listed_at: datetime
    until: date
    is_own: bool
    is_appealed: bool
    appeal: str | None
    """For the company itself and the exchange."""
    reasons: str | None
    """Why its appeal was dismissed."""


def enter(tx: Transaction, procedure: Procedure, party: Party) -> None:
    company, until = party.company, tx.today + timedelta(days=procedure.rules.defaulters_days)
    row = Defaulter(
        account_id=party.account.id,
        country=company.country,
        tax_id=company.tax_id,
        name=company.name,
        auction_id=procedure.auction.id,
        listed_at=tx.now,
        until=until,
    )
    _tell(
        tx,
        tx.add(row),
        _("The company is in the register of defaulters until {day}. It can appeal.", day=until),
    )


def is_listed(context: Context, party: Party) -> bool:
    """Through whichever broker it comes."""
    same = (Defaulter.country == party.company.country, Defaulter.tax_id == party.company.tax_id)
    stands = (Defaulter.until >= context.today, col(Defaulter.is_struck_off).is_(False))
    return context.session.exec(select(Defaulter.id).where(*same, *stands)).first() is not None


def list_defaulters(
    context: Context, browse: PageQuery, *, only_appealed: bool = False
) -> Page[DefaulterView]:
    """Public."""
    query = select(Defaulter).where(Defaulter.until >= context.today, col(Defaulter.is_struck_off).is_(False))
    if only_appealed:
        query = query.where(col(Defaulter.appeal).is_not(None), col(Defaulter.decided_at).is_(None))
    found = query.where(browse.matches(Defaulter.name, Defaulter.tax_id))
    return page_of(context, Defaulter, found, browse, lambda one: _view(context, one))


def show_defaulter(context: Context, defaulter_id: int) -> DefaulterView:
    one = context.get(Defaulter, defaulter_id)
    if one.is_struck_off or one.until < context.today:
        raise not_found()
    return _view(context, one)


def _view(context: Context, one: Defaulter) -> DefaulterView:
    is_own = party_of(context, one.account_id).is_own(context.actor)
    return DefaulterView(
        id=one.id,
        name=one.name,
        tax_id=one.tax_id,
        auction_id=one.auction_id,
        auction=number_of(Subject.AUCTION.of(one.auction_id)),
        listed_at=one.listed_at,
        until=one.until,
        is_own=is_own,
        is_appealed=one.appeal is not None and one.decided_at is None,
        appeal=one.appeal if is_own or context.actor.is_staff else None,
        reasons=one.reasons,
    )


def _tell(tx: Transaction, row: Defaulter, text: Text) -> None:
    notify(tx, people_of(tx, party_of(tx, row.account_id)), Subject.DEFAULTER.of(row.id), row.name, text)


class AppealListing(Command[None]):
    caption = _("Appeal against the entry")
    roles = (Role.CLIENT, Role.TRADER)

    defaulter_id: int
    text: str

    def run(self, tx: Transaction) -> None:
        row = tx.get(Defaulter, self.defaulter_id)
        if not party_of(tx, row.account_id).is_own(tx.actor):
            raise not_found()
        if row.appeal is not None:
            raise conflict("already_appealed", _("An entry can be appealed once."), rule="TND-9")
        row.appeal = inputs.paragraph(self.text, "text")
        notify(
            tx,
            operators(tx),
            Subject.DEFAULTER.of(row.id),
            row.name,
            _("An entry in the register of defaulters is appealed."),
        )


class DecideListing(Command[None]):
    """Upheld, it takes the company off the register. The default itself is for arbitration."""

    caption = _("Decide on the appeal")
    roles = (Role.OPERATOR,)

    defaulter_id: int
    upheld: bool
    reasons: str

    def run(self, tx: Transaction) -> None:
        row = tx.get(Defaulter, self.defaulter_id)
        if row.appeal is None or row.decided_at is not None:
            raise conflict("no_appeal", _("No appeal waits for a decision."), rule="TND-9")
        row.reasons, row.decided_at, row.is_struck_off = (
            inputs.paragraph(self.reasons, "reasons"),
            tx.now,
            self.upheld,
        )
        upheld, dismissed = (
            _("The appeal is upheld: {reasons}", reasons=row.reasons),
            _("The appeal is dismissed: {reasons}", reasons=row.reasons),
        )
        _tell(tx, row, upheld if self.upheld else dismissed)
