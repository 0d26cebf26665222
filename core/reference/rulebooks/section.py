"""What the sections of a rulebook share."""

from datetime import time
from decimal import Decimal
from typing import Annotated

from msgspec import Meta, Struct

from core.base.money import MONEY, RATE
from core.base.refusal import Refusal, conflict
from core.base.text import _

WorkingDays = Annotated[int, Meta(ge=1, le=250)]
Minutes = Annotated[int, Meta(ge=1, le=14 * 24 * 60)]
LocalTime = Annotated[time, Meta(tz=False)]


class Section(Struct, frozen=True, forbid_unknown_fields=True):
    pass


def check_percent(key: str, percent: Decimal) -> None:
    try:
        valid = 0 <= RATE.units(percent) <= 100 * RATE.one
    except Refusal:
        valid = False
    if not valid:
        raise ValueError(f"`{key}` must be from 0 to 100, with at most 4 decimals")


def check_money(key: str, amount: Decimal) -> None:
    try:
        valid = MONEY.units(amount) >= 0
    except Refusal:
        valid = False
    if not valid:
        raise ValueError(f"`{key}` must be a sum of money, with at most 2 decimals")


def no_such_regime(field: str | None = None) -> Refusal:
    return conflict("no_such_regime", _("This market's rulebook does not provide for this."), field=field)
