"""Queries on balances, holds and transfers."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from msgspec import Struct
from sqlmodel import col, or_, select

from clearing.credits import is_reversible
from clearing.tables import IS_OPEN, IS_OPEN_POOL, Balance, Hold, Transfer, TransferKind
from core.base.access import USERS
from core.base.money import MONEY
from core.reference.context import Context
from core.reference.members.parties import (
    Party,
    PartyView,
    parties_of,
    party_view,
    visible_accounts,
    visible_party,
)
from core.reference.members.tables import Account, Client, Member
from core.store.paging import Page, PageQuery, page_of


class AccountView(Struct):
    party: PartyView
    currency: str
    total: Decimal
    held: Decimal
    free: Decimal


class HoldView(Struct):
    id: int
    opened_at: datetime
    amount: Decimal
    backs: str


class TransferView(Struct):
    id: int
    at: datetime
    amount: Decimal
    """Negative when it left the account."""
    kind: TransferKind
    subject: str | None
    reason: str | None
    reversible: bool


def account_view(context: Context, party: Party) -> AccountView:
    return account_views(context, [party])[0]


def account_views(context: Context, parties: Sequence[Party]) -> list[AccountView]:
    currency, ids = context.reference.profile.currency, [party.account.id for party in parties]
    query = select(Balance).where(col(Balance.account_id).in_(ids), Balance.asset == currency)
    sums = {one.account_id: (one.total_units, one.held_units) for one in context.session.exec(query)}
    return [
        AccountView(party_view(party), currency, *map(MONEY.decimal, (total, held, total - held)))
        for party in parties
        for total, held in [sums.get(party.account.id, (0, 0))]
    ]


def show_account(context: Context, code: str) -> AccountView:
    return account_view(context, visible_party(context, code))


def list_accounts(context: Context, browse: PageQuery) -> Page[AccountView]:
    context.actor.require(USERS)
    query = (
        select(Account)
        .join(Member, col(Member.id) == Account.member_id)
        .outerjoin(Client, col(Client.id) == Account.client_id)
        .where(visible_accounts(context.actor))
        .where(browse.matches(Account.code, Member.name, Member.tax_id, Client.name, Client.tax_id))
    )
    page = page_of(context, Account, query, browse, lambda row: row.id)
    parties = {party.account.id: party for party in parties_of(context, page.items)}
    return Page(account_views(context, [parties[one] for one in page.items]), page.next)


def list_holds(context: Context, code: str, browse: PageQuery, pooled: bool | None = None) -> Page[HoldView]:
    """The open ones."""
    account_id = visible_party(context, code).account.id
    query = select(Hold).where(
        Hold.account_id == account_id,
        Hold.asset == context.reference.currency,
        IS_OPEN,
        browse.matches(Hold.backs),
    )
    query = query if pooled is None else query.where(IS_OPEN_POOL if pooled else ~col(Hold.pooled))

    def view(hold: Hold) -> HoldView:
        return HoldView(hold.id, hold.opened_at, MONEY.decimal(hold.remaining_units), hold.backs)

    return page_of(context, Hold, query, browse, view)


def list_transfers(context: Context, code: str, browse: PageQuery) -> Page[TransferView]:
    account_id = visible_party(context, code).account.id
    touches = or_(Transfer.from_account_id == account_id, Transfer.to_account_id == account_id)
    query = select(Transfer).where(
        touches,
        Transfer.asset == context.reference.currency,
        browse.matches(Transfer.reason, Transfer.subject),
    )

    def view(row: Transfer) -> TransferView:
        amount = MONEY.decimal(row.units if row.to_account_id == account_id else -row.units)
        return TransferView(
            row.id, row.at, amount, row.kind, row.subject, row.reason, is_reversible(context, row)
        )

    return page_of(context, Transfer, query, browse, view)
