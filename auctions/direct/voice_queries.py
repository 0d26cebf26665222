"""Voice deals, as their parties and the exchange see them."""

from datetime import datetime
from enum import StrEnum

from msgspec import Struct
from sqlmodel import col, or_, select

from auctions.direct.tables import VoiceDeal
from auctions.direct.voice import visible_voice_deal
from clearing.deals import DealView, deal_view
from clearing.tables import Deal
from core.base.access import USERS
from core.base.refusal import not_found
from core.base.subjects import numbered
from core.reference.context import Context
from core.reference.members.parties import visible_accounts
from core.reference.members.tables import Account, User
from core.store import files
from core.store.files import Download
from core.store.paging import Page, PageQuery, page_of


class ContractState(StrEnum):
    AWAITED = "awaited"
    BROUGHT = "brought"
    REGISTERED = "registered"


class VoiceView(Struct):
    id: int
    deal: DealView
    entered_at: datetime
    registrar: str
    contract: ContractState
    contract_due_at: datetime
    brought_at: datetime | None
    registration_due_at: datetime | None
    registered_at: datetime | None
    overdue: bool
    """Whether the step that is awaited is late."""


def _view(context: Context, voice: VoiceDeal) -> VoiceView:
    state = ContractState.BROUGHT if voice.brought_at else ContractState.AWAITED
    return VoiceView(
        id=voice.id,
        deal=deal_view(context, context.get(Deal, voice.deal_id)),
        entered_at=voice.entered_at,
        registrar=context.get(User, voice.registrar_id).name,
        contract=ContractState.REGISTERED if voice.registered_at else state,
        contract_due_at=voice.contract_due_at,
        brought_at=voice.brought_at,
        registration_due_at=voice.registration_due_at,
        registered_at=voice.registered_at,
        overdue=voice.registered_at is None
        and context.now >= (voice.registration_due_at or voice.contract_due_at),
    )


def show_voice_deal(context: Context, voice_id: int) -> VoiceView:
    return _view(context, visible_voice_deal(context, voice_id))


def list_voice_deals(context: Context, browse: PageQuery, *, only_open: bool = False) -> Page[VoiceView]:
    context.actor.require(USERS)
    own = select(Account.id).where(visible_accounts(context.actor))
    query = (
        select(VoiceDeal)
        .join(Deal, col(Deal.id) == VoiceDeal.deal_id)
        .where(or_(col(VoiceDeal.buyer_account_id).in_(own), col(VoiceDeal.seller_account_id).in_(own)))
        .where(or_(browse.matches(Deal.goods), Deal.id == numbered("deal", browse.search)))
    )
    query = query.where(col(VoiceDeal.registered_at).is_(None)) if only_open else query
    return page_of(context, VoiceDeal, query, browse, lambda voice: _view(context, voice))


def download_contract(context: Context, voice_id: int) -> Download:
    file_id = visible_voice_deal(context, voice_id).contract_file_id
    if file_id is None:
        raise not_found()
    return files.download(context, file_id)
