"""One lot's items, and where its award stands."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from itertools import islice

from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.procedure import Procedure, procedure_of
from auctions.procurement.tables import Auction, Bid
from auctions.tenders.awards import awards_of, has_not_signed, next_bid
from auctions.tenders.items import Item, item_of
from auctions.tenders.loaded import lot_of, purchase_of
from auctions.tenders.progress import shares_of
from auctions.tenders.tables import LotAward
from clearing.performance import tables as performances
from core.base.access import Mode, Role
from core.base.money import MONEY
from core.reference.context import Context
from core.reference.members.tables import Account


class AwardState(StrEnum):
    OFFERED = "offered"
    DECLINED = "declined"
    """The offer, or its time has run out."""
    SIGNING = "signing"
    NOT_SIGNED = "not_signed"
    """The winner has refused, or let the time pass. An officer has not confirmed it yet."""
    SIGNED = "signed"
    DEFAULTED = "defaulted"
    UNDONE = "undone"


class AwardAction(StrEnum):
    SIGN = "sign"
    SPREAD = "spread"
    TAKE = "take"
    DECLINE = "decline"
    CONFIRM = "confirm"
    OFFER = "offer"


class AwardView(Struct):
    state: AwardState
    bidder: str
    supplier: str | None
    price: Decimal
    due_at: datetime
    deal_id: int | None
    """For its parties and the exchange."""
    actions: list[AwardAction]


class LotItemView(Struct):
    id: int
    item: Item
    start_price: Decimal
    price: Decimal | None
    """Its share of the latest deal."""


class LotDetail(Struct):
    purchase_id: int
    purchase: str
    title: str
    number: int
    items: list[LotItemView]
    awards: list[AwardView]


_ON_A_DESK = timedelta(days=31)
_FALLEN = {performances.State.DEFAULTED: AwardState.DEFAULTED, performances.State.UNDONE: AwardState.UNDONE}


def award_state(award: LotAward, performance: performances.State | None, now: datetime) -> AwardState:
    if performance is None:
        return AwardState.DECLINED if award.declined_at or now >= award.due_at else AwardState.OFFERED
    if performance in _FALLEN:
        return _FALLEN[performance]
    if award.signed_at or performance is performances.State.PERFORMED:
        return AwardState.SIGNED
    return AwardState.NOT_SIGNED if has_not_signed(award, now) else AwardState.SIGNING


def award_view(procedure: Procedure, award: LotAward, *, is_latest: bool = True) -> AwardView:
    context, bid = procedure.context, procedure.context.get(Bid, award.bid_id)
    performance = context.get(performances.Performance, award.deal_id).state if award.deal_id else None
    state, party, actor = award_state(award, performance, context.now), procedure.party(bid), context.actor
    is_party = party.is_own(actor) or procedure.is_initiators or actor.is_staff
    return AwardView(
        state=state,
        bidder=bid.bidder,
        supplier=party.company.name if is_party or procedure.names_are_public else None,
        price=MONEY.decimal(bid.price_minor),
        due_at=award.due_at,
        deal_id=award.deal_id if is_party else None,
        actions=_actions(procedure, state, party.is_own(actor))
        if is_latest and actor.mode is Mode.TRADE
        else [],
    )


def _actions(procedure: Procedure, state: AwardState, is_supplier: bool) -> list[AwardAction]:
    role = procedure.context.actor.role
    if is_supplier and role in (Role.CLIENT, Role.TRADER):
        if state is AwardState.OFFERED:
            return [AwardAction.TAKE] * (role is Role.TRADER) + [AwardAction.DECLINE]
        if state in (AwardState.SIGNING, AwardState.NOT_SIGNED):
            return [AwardAction.SIGN, AwardAction.SPREAD] + [AwardAction.DECLINE] * (
                state is AwardState.SIGNING
            )
    if role is Role.CLEARING_OFFICER and state is AwardState.NOT_SIGNED:
        return [AwardAction.CONFIRM]
    may_offer = (
        role is Role.TRADER
        and state in (AwardState.DEFAULTED, AwardState.DECLINED)
        and procedure.is_initiators
    )
    return [AwardAction.OFFER] if may_offer and next_bid(procedure) else []


def show_lot(context: Context, auction_id: int) -> LotDetail | None:
    """As public as its auction. None for an auction that is no purchase's."""
    procedure = procedure_of(context, auction_id)
    if (own := lot_of(context, auction_id)) is None:
        return None
    purchase, awards = purchase_of(context, own.purchase_id), awards_of(context, auction_id)
    dealt = next((award for award in reversed(awards) if award.deal_id), None)
    views = [award_view(procedure, award, is_latest=award is awards[-1]) for award in awards]
    return LotDetail(
        own.purchase_id,
        purchase.number,
        purchase.row.title,
        own.number,
        lot_items(context, auction_id, dealt),
        views,
    )


def lot_items(context: Context, auction_id: int, award: LotAward | None) -> list[LotItemView]:
    """With their shares of that award."""
    if (own := lot_of(context, auction_id)) is None:
        return []
    rows = purchase_of(context, own.purchase_id).items([own.number])
    starts = [row.total_minor for row in rows]
    shares: Sequence[int | None] = (
        shares_of(award, starts, context.get(Bid, award.bid_id).price_minor) if award else [None] * len(rows)
    )
    return [
        LotItemView(
            row.id,
            item_of(row),
            MONEY.decimal(row.total_minor),
            None if share is None else MONEY.decimal(share),
        )
        for row, share in zip(rows, shares, strict=True)
    ]


def awards_to_act_on(context: Context, most: int) -> list[tuple[Procedure, AwardView]]:
    """For a desk. A default is left there for a month."""
    actor = context.actor
    if actor.role not in (Role.CLIENT, Role.TRADER, Role.CLEARING_OFFICER):
        return []
    query = select(LotAward, Auction).join(Auction).join(Bid, col(Bid.id) == LotAward.bid_id)
    own = select(Account.id).where(Account.member_id == actor.member_id)
    is_stuck = col(LotAward.declined_at).is_not(None) | (col(LotAward.due_at) <= context.now)
    is_mine = col(Bid.account_id).in_(own) | (col(Auction.account_id).in_(own) & is_stuck)
    mine = [is_stuck if actor.is_staff else is_mine]
    recent = LotAward.due_at > context.now - _ON_A_DESK
    found = context.session.exec(
        query.where(col(LotAward.signed_at).is_(None), recent, *mine).order_by(col(LotAward.id))
    ).all()
    latest = {auction.id: (Procedure(context, auction), award) for award, auction in found}
    views = ((procedure, award_view(procedure, award)) for procedure, award in latest.values())
    return list(islice((pair for pair in views if pair[1].actions), most))
