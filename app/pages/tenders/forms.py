"""What the forms of a purchase's steps share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from app.pages import tender_words as words
from app.pages.fields import Field
from app.pages.forms import Form, Item
from app.pages.request import PageRequest
from auctions.tenders import ranges
from auctions.tenders.duties import PurchaseAction
from auctions.tenders.queries import PurchaseDetail, show_purchase
from core.base.refusal import conflict
from core.base.text import Text, _

PURCHASE = "/purchases/{purchase_id:int}"


@dataclass(frozen=True)
class Lots(Field):
    def spelled(self, reader: Any) -> list[str]:
        return [ranges.spelled(self.initial or ())]

    def parse(self, typed: str) -> list[int]:
        return ranges.parsed(typed)


def lots_field(numbers: Sequence[int], hint: Text | None = None) -> Lots:
    return Lots("lots", _("Lots"), initial=numbers, hint=hint or _("Write the lots as 1-3, 7."))


async def open_for(request: PageRequest, purchase_id: int, action: PurchaseAction) -> PurchaseDetail:
    """A form that was sent always goes on to its command, which knows a repeated one from a late one."""
    purchase = await request.ask(show_purchase, purchase_id)
    if request.method == "GET" and action not in purchase.actions:
        raise conflict("not_offered", _("You cannot do this now with this purchase."))
    return purchase


def step_form(
    purchase: PurchaseDetail, action: PurchaseAction, fields: Sequence[Item] = (), **more: Any
) -> Form:
    return Form(
        words.ACTIONS[action],
        fields,
        about=f"{purchase.number} · {purchase.title}",
        back=f"/purchases/{purchase.id}",
        **more,
    )
