"""What each of the reader's accounts has bought and sold of an instrument today."""

from decimal import Decimal

from msgspec import Struct
from sqlalchemy import select as select_rows
from sqlmodel import col, select

from clearing.failures import DealFailure, Failure
from clearing.tables import REPOS, Deal
from core.base.access import ACCOUNT_USERS
from core.base.money import quantity_of
from core.reference.context import Context
from core.reference.instruments.listing import instrument_by_code
from core.reference.members.parties import own_rows
from core.reference.members.tables import Account
from core.store.sums import whole, wide_sum


class NetPosition(Struct):
    account: str
    bought: Decimal
    sold: Decimal
    net: Decimal


def net_positions(context: Context, code: str) -> list[NetPosition]:
    """In the book and outside it. REPO and annulled deals do not count."""
    context.actor.require(ACCOUNT_USERS)
    annulled = select(Failure.deal_id).where(
        Failure.deal_day == context.today, Failure.fate == DealFailure.ANNULLED
    )
    sums = (
        select_rows(col(Account.code), *wide_sum(Deal.quantity_units))
        .select_from(Deal)
        .where(
            col(Deal.instrument_id) == instrument_by_code(context, code).id, col(Deal.day) == context.today
        )
        .where(col(Deal.regime).not_in(REPOS), col(Deal.id).not_in(annulled))
        .where(own_rows(context.actor, Account.member_id, Account.client_id))
        .group_by(col(Account.code))
    )
    bought, sold = (
        {
            account: whole(*halves)
            for account, *halves in context.session.execute(sums.join(Account, col(Account.id) == side))
        }
        for side in (Deal.buyer_account_id, Deal.seller_account_id)
    )
    return [
        NetPosition(account, quantity_of(more), quantity_of(less), quantity_of(more - less))
        for account in sorted(bought.keys() | sold.keys())
        for more, less in [(bought.get(account, 0), sold.get(account, 0))]
    ]
