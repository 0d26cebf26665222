"""A netting is whole for its issuer and the exchange. A member or client sees its own lines."""

from datetime import date, datetime
from decimal import Decimal

from msgspec import Struct, field
from sqlalchemy import ColumnElement, true
from sqlmodel import col, or_, select

from clearing.deals import Side, account_id_of
from clearing.netting.lifecycle import lines_of
from clearing.netting.rules import FEES, MONEY_ASSET, Trade, net
from clearing.netting.tables import NettedDeal, Netting, State
from clearing.tables import Deal
from core.base.access import ACCOUNT_USERS, Role
from core.base.money import MONEY
from core.base.refusal import not_found
from core.base.subjects import Subject, number_of
from core.reference.context import Context
from core.reference.members.parties import party_of, visible_accounts
from core.reference.members.tables import Account
from core.store.paging import Page, PageQuery, page_of


class NettingView(Struct):
    id: int
    number: str
    day: date
    issuer: str
    state: State
    due_at: datetime
    whole: bool
    """Whether the reader sees everybody's lines."""


class PositionView(Struct):
    account: str
    holder: str
    asset: str
    """The currency, or a tranche's code."""
    net: Decimal
    """Below zero it is owed. Money includes the buyer's fee."""


class NettedView(Struct):
    deal_id: int
    number: str
    security: str
    quantity: Decimal
    annulled: Decimal
    payment: Decimal
    fee: Decimal


class NettedSide(Struct):
    """One side of a deal. An account's add up to its net positions: below zero it gives."""

    deal_id: int
    number: str
    account: str
    side: Side
    security: str
    certificates: Decimal
    annulled: Decimal
    fee: Decimal
    money: Decimal
    """With the fee."""


class NettingDetail(Struct):
    netting: NettingView
    positions: list[PositionView]
    deals: list[NettedView]
    sides: list[NettedSide] = field(default_factory=list)


def list_nettings(context: Context, browse: PageQuery, only_running: bool = False) -> Page[NettingView]:
    query = select(Netting).where(_visible(context))
    query = query.where(Netting.state != State.SETTLED) if only_running else query
    return page_of(context, Netting, query, browse, lambda row: _view(context, row))


def show_netting(context: Context, netting_id: int) -> NettingDetail:
    row = context.get(Netting, netting_id)
    if (
        context.session.exec(select(Netting.id).where(Netting.id == row.id, _visible(context))).first()
        is None
    ):
        raise not_found()
    return netting_detail(context, row)


def netting_detail(context: Context, row: Netting) -> NettingDetail:
    view, lines = _view(context, row), lines_of(context, row)

    def is_shown(*account_ids: int) -> bool:
        return view.whole or any(party_of(context, one).is_own(context.actor) for one in account_ids)

    positions = []
    for (account_id, asset), units in sorted(net([trade for _row, _deal, trade in lines]).items()):
        if units and account_id != FEES and is_shown(account_id):
            party, is_money = party_of(context, account_id), asset == MONEY_ASSET
            what = (
                (context.reference.currency, MONEY.decimal(units))
                if is_money
                else (number_of(asset), Decimal(units))
            )
            positions.append(PositionView(party.account.code, party.company.name, *what))
    deals = [
        NettedView(
            deal_id=deal.id,
            number=number_of(Subject.DEAL.of(deal.id)),
            security=number_of(one.asset),
            quantity=Decimal(one.agreed),
            annulled=Decimal(one.agreed - one.standing),
            payment=MONEY.decimal(one.price_minor(one.standing)),
            fee=MONEY.decimal(one.fee_minor(one.standing)),
        )
        for _row, deal, one in lines
        if is_shown(one.buyer, one.seller)
    ]
    sides = [
        _side(context, deal, one, side)
        for _row, deal, one in lines
        for side in Side
        if is_shown(account_id_of(deal, side))
    ]
    return NettingDetail(view, positions, deals, sides)


def _side(context: Context, deal: Deal, trade: Trade, side: Side) -> NettedSide:
    sign, fee = (1, trade.fee_minor(trade.standing)) if side is Side.BUYER else (-1, 0)
    return NettedSide(
        deal_id=deal.id,
        number=number_of(Subject.DEAL.of(deal.id)),
        account=party_of(context, account_id_of(deal, side)).account.code,
        side=side,
        security=number_of(trade.asset),
        certificates=Decimal(sign * trade.standing),
        annulled=Decimal(trade.agreed - trade.standing),
        fee=MONEY.decimal(fee),
        money=MONEY.decimal(-sign * trade.price_minor(trade.standing) - fee),
    )


def _view(context: Context, row: Netting) -> NettingView:
    issuer, actor = party_of(context, row.issuer_account_id), context.actor
    whole = (
        actor.is_staff or actor.role is Role.SYSTEM or (actor.role is Role.ISSUER and issuer.is_own(actor))
    )
    return NettingView(
        row.id, number_of(row.subject), row.day, issuer.company.name, row.state, row.due_at, whole
    )


def _visible(context: Context) -> ColumnElement[bool]:
    context.actor.require(ACCOUNT_USERS)
    own = select(Account.id).where(visible_accounts(context.actor))
    dealt = (
        select(NettedDeal.netting_id)
        .join(Deal)
        .where(or_(col(Deal.buyer_account_id).in_(own), col(Deal.seller_account_id).in_(own)))
    )
    return (
        true()
        if context.actor.is_staff
        else or_(col(Netting.issuer_account_id).in_(own), col(Netting.id).in_(dealt))
    )
