"""Which deals a contract covers. Lots of a purchase that one supplier has won can share one (TND-9).

Until somebody has signed, a lot's contract follows its lots and their prices, and is drawn up anew when
they change. From the first signature on, it is fixed.
"""

from dataclasses import dataclass
from hashlib import sha256
from typing import Any

from sqlmodel import col, select

from auctions.procurement.tables import Auction
from auctions.tenders.awards import award_for_deal
from auctions.tenders.progress import FALLEN
from auctions.tenders.tables import LotAward
from clearing.performance.tables import Performance
from core.reference.context import Context
from reporting.contracts.tables import Contract, ContractDraft, ContractPart, ContractSignature

MOST_DEALS = 30


@dataclass(frozen=True)
class Cover:
    deal_ids: list[int]
    """The contract is kept under the first, and has its number."""
    basis: str = ""
    """What a draft must have been drawn up on to be current. Empty for a deal that is no purchase's lot."""


def latest_draft(context: Context, deal_id: int) -> ContractDraft | None:
    query = select(ContractDraft).join(Contract).where(Contract.deal_id == deal_id)
    return context.session.exec(query.order_by(col(ContractDraft.id).desc()).limit(1)).first()


def _has_signature(context: Context, deal_id: int) -> bool:
    query = select(ContractSignature.id).join(Contract).where(Contract.deal_id == deal_id)
    return context.session.exec(query.limit(1)).first() is not None


def cover_of(context: Context, deal_id: int) -> Cover:
    if (award := award_for_deal(context, deal_id)) is None:
        return Cover([deal_id])
    lead = context.session.exec(select(ContractPart.lead_id).where(ContractPart.deal_id == deal_id)).first()
    for first in dict.fromkeys((lead or deal_id, deal_id)):
        if _has_signature(context, first) and (draft := latest_draft(context, first)):
            if deal_id in (signed := list(map(int, draft.deals.split()))):
                return Cover(signed, draft.basis)
            lead = None
    parts = select(ContractPart.deal_id).where(ContractPart.lead_id == lead)
    standing = _standing(context, col(LotAward.deal_id).in_(parts)) if lead else []
    if not {lead, deal_id} <= {one.deal_id for one in standing}:
        standing = [award]
    digest = sha256(repr([(one.deal_id, one.shares) for one in standing]).encode()).hexdigest()
    return Cover([one.deal_id for one in standing if one.deal_id], digest)


def _standing(context: Context, *conditions: Any) -> list[LotAward]:
    query = (
        select(LotAward)
        .join(Performance, col(Performance.id) == LotAward.deal_id)
        .join(Auction, col(Auction.id) == LotAward.auction_id)
        .where(col(Performance.state).not_in(FALLEN), *conditions)
    )
    return list(context.session.exec(query.order_by(col(LotAward.deal_id))))


def deals_to_share(context: Context, deal_id: int) -> list[int]:
    """Its supplier's deals in the purchase whose contracts nobody has signed, this one among them."""
    if (award := award_for_deal(context, deal_id)) is None:
        return []
    purchase_id = context.get(Auction, award.auction_id).purchase_id
    supplier_id = context.get(Performance, deal_id).seller_account_id
    signed = select(Contract.deal_id).join(ContractSignature)
    under_signed = select(ContractPart.deal_id).where(col(ContractPart.lead_id).in_(signed))
    found = _standing(
        context,
        Auction.purchase_id == purchase_id,
        Performance.seller_account_id == supplier_id,
        col(LotAward.deal_id).not_in(signed.where(Contract.deal_id == LotAward.deal_id)),
        col(LotAward.deal_id).not_in(under_signed.where(ContractPart.deal_id == LotAward.deal_id)),
        col(LotAward.declined_at).is_(None),
    )
    ids = [one.deal_id for one in found if one.deal_id]
    start = ids.index(deal_id) // MOST_DEALS * MOST_DEALS if deal_id in ids else len(ids)
    return ids[start : start + MOST_DEALS]
