"""What is bought: an item, its sum, and the spreading of a winning price over several (TND-2). Pure rules."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec import Struct

from core.base import inputs
from core.base.money import MONEY, PRICE, QUANTITY, total_minor
from core.base.refusal import Refusal
from core.base.text import _
from core.reference.classifiers import checked_code

MOST_ITEMS_IN_A_LOT = 500
LONGEST_UNIT = 40


class Item(Struct, kw_only=True, forbid_unknown_fields=True):
    code: str = ""
    """Of ЕНС ТРУ, ТН ВЭД or CPV. A purchase cannot be filed without."""
    name: str
    description: str = ""
    quantity: Decimal
    unit: str
    unit_price: Decimal
    place: str = ""
    period: str = ""
    """Of delivery, in words."""


def item_columns(item: Item) -> dict[str, Any]:
    """As it is stored, or a refusal that names the field."""
    quantity = QUANTITY.positive_units(item.quantity, "quantity")
    price = PRICE.positive_units(item.unit_price, "unit_price")
    if not 0 < (minor := total_minor(price, quantity)) <= MONEY.largest:
        text = _("An item's sum is from 0.01 to {largest}.", largest=MONEY.decimal(MONEY.largest))
        raise Refusal("out_of_range", text, rule="TND-2", field="unit_price")
    return {
        "code": checked_code(item.code) if item.code.strip() else "",
        "name": inputs.line(item.name, "name"),
        "description": inputs.paragraph(item.description, "description", optional=True),
        "quantity_units": quantity,
        "unit": inputs.line(item.unit, "unit", longest=LONGEST_UNIT),
        "price_units": price,
        "total_minor": minor,
        "place": inputs.line(item.place, "place", optional=True),
        "period": inputs.line(item.period, "period", optional=True),
    }


def item_minor(item: Item) -> int:
    return total_minor(PRICE.units(item.unit_price), QUANTITY.units(item.quantity))


def item_of(row: Any) -> Item:
    """From a row of a plan or of a purchase."""
    return Item(
        code=row.code,
        name=row.name,
        description=row.description,
        quantity=QUANTITY.trimmed(row.quantity_units),
        unit=row.unit,
        unit_price=PRICE.trimmed(row.price_units, MONEY.decimals),
        place=row.place,
        period=row.period,
    )


def spread(starts: Sequence[int], total: int) -> list[int]:
    """In proportion, adding up exactly. Leftover tiyn go by largest remainder, then by order."""
    whole = sum(starts)
    shares = [divmod(start * total, whole) for start in starts]
    by_remainder = sorted(range(len(starts)), key=lambda at: -shares[at][1])
    rounded_up = set(by_remainder[: total - sum(share for share, _rest in shares)])
    return [share + (at in rounded_up) for at, (share, _rest) in enumerate(shares)]


def check_spread(starts: Sequence[int], shares: Sequence[int], total: int) -> None:
    if len(shares) != len(starts) or sum(shares) != total:
        text = _("Give every item a sum, so that they add up to {total}.", total=MONEY.decimal(total))
        raise Refusal("bad_spread", text, rule="TND-2")
    for number, (start, share) in enumerate(zip(starts, shares, strict=True), 1):
        if not 0 <= share <= start:
            text = _("Item {number} cannot cost more than {most}.", number=number, most=MONEY.decimal(start))
            raise Refusal("above_start_price", text, rule="TND-2")


def kind_of(code: str) -> str:
    """Goods of one kind share the first four digits in all three classifiers."""
    return code[:4]


def grouped(items: Sequence[Any], most_lots: int) -> list[list[int]]:
    """Their positions, lot by lot, by place and kind. Of too many lots, the most alike are put together."""
    groups: dict[tuple[str, str], list[int]] = {}
    for at, item in enumerate(items):
        groups.setdefault((item.place.casefold(), kind_of(item.code)), []).append(at)
    size = MOST_ITEMS_IN_A_LOT
    parts = [
        (key, own[at : at + size]) for key, own in sorted(groups.items()) for at in range(0, len(own), size)
    ]
    lots = {at: own for at, (_key, own) in enumerate(parts)}

    def unlikeness(at: int) -> tuple[bool, int, int]:
        """Of a part and the one before it."""
        ((place, kind), own), ((other_place, other_kind), other) = parts[at], parts[at - 1]
        shared = max(digits for digits in range(5) if kind[:digits] == other_kind[:digits])
        return place != other_place, -shared, len(own) + len(other)

    for at in sorted(range(1, len(parts)), key=unlikeness):
        before = next(one for one in range(at - 1, -1, -1) if one in lots)
        if len(lots) > most_lots and len(lots[before]) + len(lots[at]) <= size:
            lots[before] += lots.pop(at)
    return sorted(map(sorted, lots.values()))
