"""One purchase with its lots, loaded for a command or a query, and who may see it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sqlalchemy import select as select_rows
from sqlmodel import col, select

from auctions.procurement.states import State
from auctions.procurement.tables import Auction
from auctions.tenders import ranges
from auctions.tenders.tables import Purchase, PurchaseFile, PurchaseItem, PurchaseLot, PurchaseState
from auctions.tenders.terms import PurchaseTerms
from core.base.access import Role
from core.base.refusal import conflict, forbidden, not_found
from core.base.subjects import number_of
from core.base.text import Text, _
from core.reference.context import Context
from core.reference.members.parties import Party, party_of
from core.store.steps import has_steps

_ITEMS = PurchaseItem.__table__


@dataclass
class LoadedPurchase:
    context: Context
    row: Purchase

    @property
    def number(self) -> str:
        return number_of(self.row.subject)

    @cached_property
    def buyer(self) -> Party:
        return party_of(self.context, self.row.account_id)

    @property
    def is_own(self) -> bool:
        return self.buyer.is_own(self.context.actor)

    @property
    def is_visible(self) -> bool:
        """The buyer's as a draft, the exchange's too once filed, and public once announced."""
        actor = self.context.actor
        is_seen_by_staff = actor.is_staff and self.row.state is PurchaseState.FILED
        return bool(self.row.published_at) or is_seen_by_staff or actor.role is Role.SYSTEM or self.is_own

    @property
    def terms(self) -> PurchaseTerms:
        if self.row.terms is None:
            raise conflict("no_terms", _("Write the purchase's terms first."), rule="TND-1")
        return self.row.terms

    @cached_property
    def auctions(self) -> dict[int, Auction]:
        """By the number of the lot."""
        query = (
            select(PurchaseLot.number, Auction).join(Auction).where(PurchaseLot.purchase_id == self.row.id)
        )
        return dict(self.context.session.exec(query.order_by(col(PurchaseLot.number))).all())

    def items(self, lots: Collection[int] | None = None) -> Sequence[Any]:
        """As plain rows, in the order of their lots."""
        query = select_rows(_ITEMS).where(_ITEMS.c.purchase_id == self.row.id)
        query = query if lots is None else query.where(_ITEMS.c.lot.in_(lots))
        return self.context.session.execute(query.order_by(_ITEMS.c.lot, _ITEMS.c.id)).all()

    def files(self) -> Sequence[PurchaseFile]:
        query = select(PurchaseFile).where(PurchaseFile.purchase_id == self.row.id)
        return self.context.session.exec(query.order_by(col(PurchaseFile.id))).all()

    def lots_in(self, *states: State) -> list[int]:
        return [number for number, one in self.auctions.items() if one.state in states]

    def require_own(self) -> None:
        if not self.is_own:
            raise forbidden(_("Only the initiator or its broker can do this."))

    def require_idle(self) -> None:
        if has_steps(self.context, self.row.subject):
            raise conflict(
                "purchase_busy", _("The purchase is being worked on. Send this again in a few seconds.")
            )

    def require_draft(self) -> None:
        self.require_own()
        self.require_idle()
        if self.row.state is not PurchaseState.DRAFT:
            raise conflict("wrong_stage", _("Only a draft can be changed."), rule="TND-7")


def purchase_of(context: Context, purchase_id: int) -> LoadedPurchase:
    purchase = LoadedPurchase(context, context.get(Purchase, purchase_id))
    if not purchase.is_visible:
        raise not_found()
    return purchase


def lot_of(context: Context, auction_id: int) -> PurchaseLot | None:
    return context.session.exec(select(PurchaseLot).where(PurchaseLot.auction_id == auction_id)).first()


def chosen_lots(asked: Sequence[int], possible: Sequence[int], none: Text, rule: str) -> list[int]:
    """With none asked for, all that are possible."""
    if wrong := set(asked) - set(possible):
        text = _("This cannot be done now for these lots: {lots}.", lots=ranges.spelled(wrong)[:200])
        raise conflict("wrong_lots", text, rule=rule, field="lots")
    if not possible:
        raise conflict("wrong_stage", none, rule=rule)
    return sorted(set(asked)) or list(possible)
