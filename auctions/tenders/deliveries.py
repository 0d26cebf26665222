"""A lot of several items is delivered item by item. Clearing counts that as a share of the lot, by value."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from sqlmodel import col, select

from auctions.tenders.awards import award_for_deal
from auctions.tenders.items import Item
from auctions.tenders.lot_queries import LotItemView, lot_items
from auctions.tenders.tables import DeliveredItem
from clearing.deals import Side, show_deal
from clearing.performance.loaded import PARTIES, open_case
from clearing.performance.moves import Stepped
from clearing.performance.rules import Action
from clearing.performance.steps import Deliver, checked_delivery, require_whole_pieces
from clearing.performance.tables import Step, StepKind
from core.base.money import QUANTITY, quantity_of
from core.base.refusal import Refusal, conflict, not_found
from core.base.text import _
from core.reference.context import Context, Transaction
from core.store.command import Command
from core.store.files import Upload


class ItemDelivery(Struct):
    id: int
    item: Item
    price: Decimal
    """Its share of the deal."""
    reported: Decimal
    """Confirmed, or waiting for the buyer's answer."""
    confirmed: Decimal


def _items_of(context: Context, deal_id: int) -> list[LotItemView]:
    award = award_for_deal(context, deal_id)
    return lot_items(context, award.auction_id, award) if award else []


def _units(context: Context, deal_id: int) -> tuple[Counter[int], Counter[int]]:
    """By item: what is reported and has not been set aside, and what of that is confirmed."""
    answers = select(Step.about_id, Step.kind).where(
        Step.deal_id == deal_id, col(Step.kind).in_((StepKind.CONFIRMED, StepKind.REJECTED))
    )
    fates, reported, confirmed = dict(context.session.exec(answers).all()), Counter[int](), Counter[int]()
    for row in context.session.exec(select(DeliveredItem).join(Step).where(Step.deal_id == deal_id)):
        reported[row.item_id] += row.quantity_units * (fates.get(row.step_id) != StepKind.REJECTED)
        confirmed[row.item_id] += row.quantity_units * (fates.get(row.step_id) == StepKind.CONFIRMED)
    return reported, confirmed


def show_deliveries(context: Context, deal_id: int) -> list[ItemDelivery]:
    """For those who see the deal. Empty unless it is for a lot of several items."""
    show_deal(context, deal_id)
    if len(items := _items_of(context, deal_id)) < 2:
        return []
    reported, confirmed = _units(context, deal_id)
    return [
        ItemDelivery(
            one.id,
            one.item,
            one.price or Decimal(0),
            quantity_of(reported[one.id]),
            quantity_of(confirmed[one.id]),
        )
        for one in items
    ]


class DeliverItems(Command[Stepped]):
    """The share is rounded down, so money never goes ahead of goods. The last item completes the lot."""

    caption = _("Report a delivery")
    roles = PARTIES

    deal_id: int
    quantities: dict[int, Decimal]
    """By the item's id."""
    papers: list[Upload]
    note: str = ""

    def run(self, tx: Transaction) -> Stepped:
        case = open_case(tx, self.deal_id)
        case.require_side(Side.SELLER)
        items, reported = {one.id: one for one in _items_of(tx, self.deal_id)}, _units(tx, self.deal_id)[0]
        if self.quantities.keys() - items.keys():
            raise not_found(field="quantities")
        given = {one: QUANTITY.positive_units(value, f"item{one}") for one, value in self.quantities.items()}
        for item_id, units in given.items():
            if units > (left := QUANTITY.units(items[item_id].item.quantity) - reported[item_id]):
                text = _("Only {left} is left to deliver.", left=quantity_of(left))
                raise conflict("more_than_owed", text, rule="CLR-4", field=f"item{item_id}")
            require_whole_pieces(case, items[item_id].item.unit, units, left, f"item{item_id}")
        if not given:
            raise Refusal("required", _("Give the quantity of at least one item."), rule="CLR-4")
        whole = case.deal.quantity_units
        due = _share(list(items.values()), reported + Counter(given), whole)
        if (share := due - (whole - case.progress.left(Side.SELLER))) <= 0:
            text = _("This adds less than a thousandth of the lot's price. Report it with the next delivery.")
            raise conflict("delivery_too_small", text, rule="CLR-4")
        of_lot = Deliver(self.deal_id, quantity_of(share), self.papers, self.note)
        stepped = of_lot.report(tx, case, checked_delivery(case, Action.DELIVER, of_lot.quantity))
        for item_id, units in given.items():
            tx.append(DeliveredItem, step_id=stepped.step_id, item_id=item_id, quantity_units=units)
        return stepped


def _share(items: list[LotItemView], units: Counter[int], whole: int) -> int:
    parts = [
        (Fraction(one.price or 0), Fraction(units[one.id], QUANTITY.units(one.item.quantity)))
        for one in items
    ]
    if all(part == 1 for _price, part in parts):
        return whole
    value = sum(price * part for price, part in parts) / sum(price for price, _part in parts)
    return min(int(whole * value), whole - 1)
