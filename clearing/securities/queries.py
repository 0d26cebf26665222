"""Holdings, blocks and payouts. A member sees its own; the dates of payouts are public."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, select

from clearing.securities.tables import Block, Payout, PayoutKind
from clearing.tables import Balance
from core.base.access import ACCOUNT_USERS
from core.base.money import MONEY, PRICE, quantity_of
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.reference.securities.admission import security_by_code
from core.reference.securities.tables import Security
from core.reference.securities.valuation import rounded
from core.store.paging import PageQuery


class HoldingView(Struct):
    security: str
    account: str
    holder: str
    total: Decimal
    free: Decimal


class BlockView(Struct):
    id: int
    at: datetime
    account: str
    quantity: Decimal
    reason: str


class PayoutView(Struct):
    id: int | None
    """Null until its date."""
    day: date
    kind: PayoutKind
    each: Decimal
    """For one security, in the currency of its par, to 4 decimals."""
    paid_at: datetime | None


def list_holdings(
    context: Context, code: str | None = None, browse: PageQuery | None = None
) -> list[HoldingView]:
    context.actor.require(ACCOUNT_USERS)
    wanted = (
        Balance.asset == security_by_code(context, code).asset
        if code
        else col(Balance.asset).startswith(Subject.SECURITY.prefix)
    )
    query = (
        select(Balance).join(Account).where(wanted, Balance.total_units > 0, visible_accounts(context.actor))
    )

    query = query.where(browse.matches(Balance.asset, Account.code)) if browse else query

    def view(row: Balance) -> HoldingView:
        party, free = party_of(context, row.account_id), quantity_of(row.total_units - row.held_units)
        return HoldingView(
            number_of(row.asset), party.account.code, party.company.name, quantity_of(row.total_units), free
        )

    return [view(row) for row in context.session.exec(query.order_by(Balance.asset, Account.code)).all()]


def list_blocks(context: Context, code: str) -> list[BlockView]:
    """Those in force."""
    context.actor.require(ACCOUNT_USERS)
    standing = (Block.security_id == security_by_code(context, code).id, col(Block.lifted_at).is_(None))
    query = select(Block, Account.code).join(Account).where(*standing, visible_accounts(context.actor))
    rows = context.session.exec(query.order_by(col(Block.id)))
    return [BlockView(row.id, row.at, account, quantity_of(row.units), row.reason) for row, account in rows]


def list_payouts(context: Context, code: str) -> list[PayoutView]:
    """Those that the exchange has handled, and those to come."""
    security = security_by_code(context, code)
    if (debt := security.debt) is None:
        return []
    fixed = {
        (r.day, r.kind): r
        for r in context.session.exec(select(Payout).where(Payout.security_id == security.id))
    }
    planned = [(day, PayoutKind.COUPON, percent) for day, percent in debt.coupons().items()]
    views = []
    for day, kind, percent in (*planned, (debt.matures_on, PayoutKind.REDEMPTION, debt.redemption())):
        each = PRICE.trimmed(rounded(percent * security.par_minor * PRICE.one / MONEY.one / 100), 2)
        row = fixed.get((day, kind))
        if row or day > context.today:
            views.append(PayoutView(row.id if row else None, day, kind, each, row.paid_at if row else None))
    return views


def unpaid_payouts(context: Context) -> list[tuple[str, date]]:
    """The code of each security that owes its holders, and since when."""
    query = select(Security.code, col(Payout.day)).join(Payout).where(col(Payout.paid_at).is_(None))
    return [(code, day) for code, day in context.session.exec(query.order_by(col(Payout.id)))]
