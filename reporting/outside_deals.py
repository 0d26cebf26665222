"""Deals in securities that members make off the exchange, and report to it (PUB-10)."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from msgspec import Struct
from msgspec.structs import asdict
from sqlmodel import col, select

from auctions.sides import OrderSide
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.money import MONEY, price_of, quantity_of, unit_price_units
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.reference.instruments.tables import Instrument
from core.reference.members.parties import accounts_found, party_of, visible_accounts, visible_party
from core.reference.members.tables import Account, Member
from core.reference.securities.admission import security_by_code, whole_securities
from core.reference.securities.tables import Security
from core.store.columns import Record, big, instant, one_of, refers
from core.store.command import Command, Created
from core.store.paging import Page, PageQuery, page_of

REPORT_WORKING_DAYS = 3
_OVERSEERS = STAFF | {Role.REGULATOR}


class OutsideDeal(Record, table=True):
    __tablename__ = "outside_deal"
    watched = True

    account_id: int = refers("account", index=True)
    security_id: int = refers("security")
    side: OrderSide = one_of(OrderSide)
    quantity_units: int = big()
    total_minor: int = big()
    made_on: date
    performed_on: date
    counterparty: str
    reported_at: datetime = instant(index=True)
    withdrawn_because: str | None = None


class PublicOutsideDeal(Struct):
    id: int
    security: str
    quantity: Decimal
    price: Decimal
    """In money, for one security."""
    total: Decimal
    made_on: date
    performed_on: date
    reported_at: datetime


class OutsideDealView(PublicOutsideDeal):
    side: OrderSide
    name: str
    tax_id: str
    broker: str
    counterparty: str
    is_late: bool
    """Whether it was reported more than 3 working days after it was performed."""
    withdrawn_because: str | None


class ReportOutsideDeal(Command[Created]):
    """It moves no money and no securities, and never counts in the exchange's prices."""

    caption = _("Report a deal")
    roles = MEMBER_STAFF

    security: str
    side: OrderSide
    quantity: Decimal
    total: Decimal
    made_on: date
    performed_on: date
    counterparty: str
    account: str | None = None
    """By default the member's own."""

    def run(self, tx: Transaction) -> Created:
        party = visible_party(tx, self.account or tx.get(Member, tx.actor.member_id).code, "account")
        security = security_by_code(tx, self.security, "security")
        for field, day, first in (
            ("made_on", self.made_on, security.issued_on),
            ("performed_on", self.performed_on, self.made_on),
        ):
            if not first <= day <= tx.today:
                text = _("The date must be from {first} to {last}.", first=first, last=tx.today)
                raise Refusal("date_out_of_range", text, rule="PUB-10", field=field)
        if (units := whole_securities(self.quantity, "quantity")) > security.issue_units:
            raise Refusal("above_issue", _("This is more than was issued."), rule="PUB-10", field="quantity")
        row = OutsideDeal(
            account_id=party.account.id,
            security_id=security.id,
            side=self.side,
            quantity_units=units,
            total_minor=MONEY.positive_units(self.total, "total"),
            made_on=self.made_on,
            performed_on=self.performed_on,
            counterparty=inputs.line(self.counterparty, "counterparty"),
            reported_at=tx.now,
        )
        return Created(tx.add(row).id)


class WithdrawOutsideDeal(Command[None]):
    """It leaves the public list. The regulator still sees it, with the reason."""

    caption = _("Withdraw the report")
    roles = MEMBER_STAFF

    outside_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        row = own_outside_deal(tx, self.outside_id)
        if row.withdrawn_because is not None:
            raise conflict("already_withdrawn", _("This report is withdrawn already."), rule="PUB-10")
        row.withdrawn_because = inputs.line(self.reason, "reason")


def own_outside_deal(context: Context, outside_id: int) -> OutsideDeal:
    row = context.get(OutsideDeal, outside_id)
    if not party_of(context, row.account_id).is_own(context.actor):
        raise not_found()
    return row


def _public(context: Context, row: OutsideDeal) -> PublicOutsideDeal:
    return PublicOutsideDeal(
        id=row.id,
        security=context.get(Security, row.security_id).code,
        quantity=quantity_of(row.quantity_units),
        price=price_of(unit_price_units(row.total_minor, row.quantity_units)),
        total=MONEY.decimal(row.total_minor),
        made_on=row.made_on,
        performed_on=row.performed_on,
        reported_at=row.reported_at,
    )


def outside_deal_view(context: Context, row: OutsideDeal) -> OutsideDealView:
    party, calendar = party_of(context, row.account_id), context.calendar
    return OutsideDealView(
        **asdict(_public(context, row)),
        side=row.side,
        name=party.company.name,
        tax_id=party.company.tax_id,
        broker=party.member.name,
        counterparty=row.counterparty,
        is_late=calendar.day_of(row.reported_at)
        > calendar.add_working_days(row.performed_on, REPORT_WORKING_DAYS),
        withdrawn_because=row.withdrawn_because,
    )


def list_public_outside_deals(context: Context, browse: PageQuery) -> Page[PublicOutsideDeal]:
    """Parties to deals in securities are never named (PUB-2)."""
    standing = select(OutsideDeal).join(Security).where(col(OutsideDeal.withdrawn_because).is_(None))
    return page_of(
        context,
        OutsideDeal,
        standing.where(browse.matches(Security.code, Security.isin)),
        browse,
        partial(_public, context),
    )


def list_outside_deals(context: Context, browse: PageQuery) -> Page[OutsideDealView]:
    context.actor.require(_OVERSEERS | MEMBER_STAFF)
    account = col(OutsideDeal.account_id)
    found = browse.matches(Security.code, OutsideDeal.counterparty) | account.in_(accounts_found(browse))
    query = select(OutsideDeal).join(Security).where(found)
    if context.actor.role not in _OVERSEERS:
        query = query.where(account.in_(select(Account.id).where(visible_accounts(context.actor))))
    return page_of(context, OutsideDeal, query, browse, partial(outside_deal_view, context))


def reported_in(
    context: Context, first_day: date, last_day: date, markets: Collection[str]
) -> list[OutsideDealView]:
    """By the day of the report, so that a late one never changes a period that is over."""
    at, calendar = col(OutsideDeal.reported_at), context.calendar
    query = select(OutsideDeal).join(Security).join(Instrument, col(Instrument.id) == Security.instrument_id)
    query = query.where(
        at >= calendar.moment(first_day), at < calendar.end_of(last_day), col(Instrument.market).in_(markets)
    )
    return [
        outside_deal_view(context, row)
        for row in context.session.exec(query.order_by(col(OutsideDeal.id))).all()
    ]
