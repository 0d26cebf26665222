"""One action on many lots, a few lots in each command, so that orders go between them (TND-1).

The command that starts it has checked what it can. A lot that is refused all the same, because something
has changed meanwhile, is left as it is, and the sender is told.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, ClassVar

import msgspec
from msgspec import Struct
from sqlmodel import col, select

from auctions.procurement.procedure import IS_LIVE, Procedure
from auctions.procurement.tables import Application, Auction
from auctions.tenders.loaded import LoadedPurchase
from auctions.tenders.tables import Purchase, PurchaseLot
from core.base.access import SYSTEM
from core.base.refusal import Refusal
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.directory import actor_for
from core.reference.members.notices import notify, people_of_all
from core.store.steps import WorkStep, add_step

LOTS_IN_A_STEP = 8
_ACTIONS: dict[str, type["LotAction"]] = {}


class LotAction(Struct):
    """It checks a lot before it changes anything of it."""

    stored_name: ClassVar[str]
    is_light: ClassVar[bool] = False
    """If it changes one application of a lot, a step takes several lots. Otherwise it takes one."""

    def __init_subclass__(cls) -> None:
        _ACTIONS[cls.stored_name] = cls

    def do(self, tx: Transaction, purchase: LoadedPurchase, number: int) -> None:
        raise NotImplementedError


def lot(purchase: LoadedPurchase, number: int) -> Procedure:
    query = (
        select(Auction)
        .join(PurchaseLot)
        .where(PurchaseLot.purchase_id == purchase.row.id, PurchaseLot.number == number)
    )
    return Procedure(purchase.context, purchase.context.session.exec(query).one())


def for_each(
    tx: Transaction, purchase: LoadedPurchase, work: Sequence[tuple[LotAction, Sequence[int]]]
) -> None:
    """The lots send no notices of their own meanwhile. The caller sends one for the whole.

    The first is done at once, so that what would refuse them all refuses the command.
    """
    pairs = [(action, number) for action, numbers in work for number in numbers]
    tx.sends_notices = False
    for action, number in pairs[:1]:
        action.do(tx, purchase, number)
    tx.sends_notices = True
    if rest := pairs[1:]:
        runs = [
            (action, [number for _same, number in run]) for action, run in groupby(rest, lambda pair: pair[0])
        ]
        for action, numbers in runs:
            step = ContinueLots(
                purchase.row.id, tx.user_id, action.stored_name, msgspec.to_builtins(action), numbers
            )
            add_step(tx, purchase.row.subject, step)


class ContinueLots(WorkStep):
    stored_name = "ContinueLots"
    confidential = True

    purchase_id: int
    user: int
    name: str
    action: Any
    lots: list[int]

    def run(self, tx: Transaction) -> None:
        action = msgspec.convert(self.action, _ACTIONS[self.name])
        purchase, refusals = LoadedPurchase(tx, tx.get(Purchase, self.purchase_id)), []
        # What was sent in time counts, however long its steps take (GEN-11).
        tx.actor, tx.sends_notices, tx.asked_at = actor_for(tx, self.user), False, tx.due_at
        count = LOTS_IN_A_STEP if action.is_light else 1
        for number in self.lots[:count]:
            try:
                action.do(tx, purchase, number)
            except Refusal as refusal:
                refusals.append(
                    _("Lot {number} was left as it was: {cause}", number=number, cause=refusal.text)
                )
        tx.actor, tx.sends_notices = SYSTEM, True
        for text in refusals:
            notify(tx, [self.user], purchase.row.subject, purchase.row.title, text)
        if rest := self.lots[count:]:
            add_step(tx, purchase.row.subject, msgspec.structs.replace(self, lots=rest))


def tell(tx: Transaction, purchase: LoadedPurchase, account_ids: Sequence[int], text: Text) -> None:
    notify(tx, people_of_all(tx, account_ids), purchase.row.subject, purchase.row.title, text)


def tell_all(tx: Transaction, purchase: LoadedPurchase, text: Text) -> None:
    """The buyer, and whoever takes part in any lot."""
    live = select(Application.account_id).join(
        PurchaseLot, col(PurchaseLot.auction_id) == Application.auction_id
    )
    taking_part = tx.session.exec(live.where(PurchaseLot.purchase_id == purchase.row.id, IS_LIVE).distinct())
    tell(tx, purchase, [purchase.row.account_id, *taking_part], text)
