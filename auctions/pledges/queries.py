"""A pledge is seen by its member and by the exchange."""

from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from auctions.book.official_prices import last_price_units
from auctions.pledges.sales import debt_minor
from clearing.securities.tables import SecurityPledge
from core.base.access import MEMBER_STAFF, STAFF
from core.base.money import MONEY, price_of, quantity_of
from core.base.refusal import not_found
from core.base.subjects import number_of
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.reference.securities.tables import Security
from core.store.paging import Page, PageQuery, page_of


class SecurityPledgeView(Struct):
    id: int
    number: str
    at: datetime
    member: str
    security: str
    matured: bool
    last_price: Decimal
    quantity: Decimal
    held: Decimal
    debt: Decimal
    """The member's overdue invoices."""
    placement_id: int | None
    """Of the sale that is under way."""
    proceeds: Decimal
    surplus: Decimal


def list_security_pledges(context: Context, browse: PageQuery) -> Page[SecurityPledgeView]:
    context.actor.require(STAFF | MEMBER_STAFF)
    query = (
        select(SecurityPledge)
        .join(Account)
        .join(Security, col(Security.id) == SecurityPledge.security_id)
        .where(visible_accounts(context.actor), browse.matches(Account.code, Security.code))
    )
    return page_of(context, SecurityPledge, query, browse, lambda row: _view(context, row))


def show_security_pledge(context: Context, pledge_id: int) -> SecurityPledgeView:
    context.actor.require(STAFF | MEMBER_STAFF)
    row = context.get(SecurityPledge, pledge_id)
    if not (context.actor.is_staff or party_of(context, row.account_id).is_own(context.actor)):
        raise not_found()
    return _view(context, row)


def _view(context: Context, row: SecurityPledge) -> SecurityPledgeView:
    security = context.get(Security, row.security_id)
    return SecurityPledgeView(
        id=row.id,
        number=number_of(row.subject),
        at=row.at,
        member=party_of(context, row.account_id).member.name,
        security=security.code,
        matured=not security.lives_on(context.today),
        last_price=price_of(last_price_units(context, security)),
        quantity=quantity_of(row.units),
        held=quantity_of(row.held_units),
        debt=MONEY.decimal(debt_minor(context, row)),
        placement_id=row.placement_id,
        proceeds=MONEY.decimal(row.proceeds_minor),
        surplus=MONEY.decimal(row.proceeds_minor - row.applied_minor),
    )
