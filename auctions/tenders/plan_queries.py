"""A plan's items, each with what is announced, bought and saved (TND-3)."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlmodel import col, func, select

from auctions.tenders.items import Item, item_of
from auctions.tenders.progress import ItemProgress, Use, uses_of
from auctions.tenders.tables import PlanItem
from core.base import inputs
from core.base.access import MEMBER_STAFF, STAFF, Role
from core.base.money import MONEY
from core.base.refusal import not_found
from core.reference.context import Context
from core.reference.members.parties import Party, trading_party, visible_party
from core.store.paging import PageQuery

_ORDER = list(ItemProgress)


class PlanItemView(Struct):
    id: int
    item: Item
    net_of_vat: bool
    progress: ItemProgress
    planned: Decimal
    announced: Decimal
    """In lots that are under way."""
    bought: Decimal
    saved: Decimal
    purchase_ids: list[int]


class PlanView(Struct):
    account: str
    buyer: str
    year: int
    years: list[int]
    count: int
    """Of the items that match the search. The four sums are of the whole plan."""
    planned: Decimal
    announced: Decimal
    bought: Decimal
    saved: Decimal
    items: list[PlanItemView]
    next: int | None
    """Pass it as `after` for the next items."""


def buyer_for(context: Context, account: str | None) -> Party:
    """A plan is its buyer's and its broker's, and not the exchange's."""
    context.actor.require(MEMBER_STAFF | STAFF | {Role.CLIENT})
    party = visible_party(context, account, "account") if account else trading_party(context, None)
    if not party.is_own(context.actor):
        raise not_found(field="account")
    return party


def show_plan(
    context: Context, account: str | None, year: int | None, browse: PageQuery, after: int = 0
) -> PlanView:
    party = buyer_for(context, account)
    own = PlanItem.account_id == party.account.id
    years = list(
        context.session.exec(select(PlanItem.year).where(own).distinct().order_by(col(PlanItem.year)))
    )
    year = inputs.within(year or (years[-1] if years else context.today.year), "year", 2000, 2200)
    whole = (own, PlanItem.year == year)
    found = (*whole, browse.matches(PlanItem.code, PlanItem.name, PlanItem.place))
    later = select(PlanItem).where(*found, PlanItem.id > inputs.within(after, "after", 0, 2**62))
    rows = context.session.exec(later.order_by(col(PlanItem.id)).limit(browse.size + 1)).all()
    uses = uses_of(context, select(PlanItem.id).where(*whole))
    planned = sum(context.session.exec(select(PlanItem.total_minor).where(*whole)))
    return PlanView(
        party.account.code,
        party.company.name,
        year,
        years,
        context.session.exec(select(func.count()).where(*found)).one(),
        MONEY.decimal(planned),
        *_sums([use for some in uses.values() for use in some]),
        [_view(row, uses.get(row.id, [])) for row in rows[: browse.size]],
        rows[browse.size - 1].id if len(rows) > browse.size else None,
    )


def _sums(uses: Sequence[Use]) -> tuple[Decimal, Decimal, Decimal]:
    bought = [use for use in uses if use.progress is ItemProgress.BOUGHT]
    return (
        MONEY.decimal(sum(use.start_minor for use in uses if use.progress is ItemProgress.ANNOUNCED)),
        MONEY.decimal(sum(use.bought_minor for use in bought)),
        MONEY.decimal(sum(use.start_minor - use.bought_minor for use in bought)),
    )


def _view(row: Any, uses: Sequence[Use]) -> PlanItemView:
    progress = max((use.progress for use in uses), key=_ORDER.index, default=ItemProgress.PLANNED)
    purchases = sorted({use.purchase_id for use in uses})
    return PlanItemView(
        row.id,
        item_of(row),
        row.net_of_vat,
        progress,
        MONEY.decimal(row.total_minor),
        *_sums(uses),
        purchases,
    )
