"""Pledges as their two sides and the staff see them."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, or_, select

from clearing.receipts.pledges import Move, moves_on, visible_pledge
from clearing.receipts.queries import seen_accounts
from clearing.receipts.tables import Pledge, PledgeState, Receipt, ReceiptKind
from core.base.money import MONEY, quantity_of
from core.base.subjects import number_of
from core.reference.context import Context
from core.reference.members.parties import party_of
from core.store.paging import Page, PageQuery, page_of


class PledgeView(Struct):
    id: int
    number: str
    state: PledgeState
    receipt_id: int
    is_warrant: bool
    warehouse: str
    warehouse_number: str
    goods: str
    unit: str
    quantity: Decimal
    amount: Decimal
    until: date
    pledgor: str
    pledgor_name: str
    pledgee: str
    pledgee_name: str | None
    """Null to the pledgor until the pledge is accepted, so that an offer cannot find out whose a code is."""
    offered_at: datetime
    accepted_at: datetime | None
    ended_at: datetime | None
    note: str
    moves: list[Move]


def show_pledge(context: Context, pledge_id: int) -> PledgeView:
    row, actor = visible_pledge(context, pledge_id), context.actor
    receipt = context.get(Receipt, row.receipt_id)
    pledgor, pledgee = party_of(context, row.pledgor_account_id), party_of(context, row.pledgee_account_id)
    is_known = row.accepted_at or actor.is_staff or pledgee.is_own(actor)
    return PledgeView(
        id=row.id,
        number=number_of(row.subject),
        state=row.state,
        receipt_id=receipt.id,
        is_warrant=receipt.kind is ReceiptKind.DOUBLE,
        warehouse=receipt.warehouse,
        warehouse_number=receipt.warehouse_number,
        goods=receipt.goods,
        unit=receipt.unit,
        quantity=quantity_of(row.quantity_units),
        amount=MONEY.decimal(row.secured_minor),
        until=row.until,
        pledgor=pledgor.account.code,
        pledgor_name=pledgor.company.name,
        pledgee=pledgee.account.code,
        pledgee_name=pledgee.company.name if is_known else None,
        offered_at=row.offered_at,
        accepted_at=row.accepted_at,
        ended_at=row.ended_at,
        note=row.note,
        moves=moves_on(context, row),
    )


def list_pledges(context: Context, browse: PageQuery, state: PledgeState | None = None) -> Page[PledgeView]:
    seen = seen_accounts(context)
    own = or_(col(Pledge.pledgor_account_id).in_(seen), col(Pledge.pledgee_account_id).in_(seen))
    found = browse.matches(Receipt.warehouse, Receipt.warehouse_number, Receipt.goods)
    query = select(Pledge).join(Receipt).where(own, found)
    query = query.where(Pledge.state == state) if state else query
    return page_of(context, Pledge, query, browse, lambda row: show_pledge(context, row.id))
