"""The life of a placement."""

from enum import StrEnum

from core.base.text import Text, _


class State(StrEnum):
    ANNOUNCED = "announced"
    BIDDING = "bidding"
    FUNDING = "funding"
    DECIDING = "deciding"
    ALLOTTING = "allotting"
    """Decided for good, while the deals of many winners are being registered."""
    ALLOTTED = "allotted"
    PAID = "paid"
    SETTLED = "settled"
    CANCELLED = "cancelled"


S = State
MOVES: dict[State, tuple[State, ...]] = {
    S.ANNOUNCED: (S.BIDDING, S.CANCELLED),
    S.BIDDING: (S.FUNDING, S.DECIDING, S.CANCELLED),
    S.FUNDING: (S.DECIDING, S.CANCELLED),
    S.DECIDING: (S.ALLOTTING, S.CANCELLED),
    S.ALLOTTING: (S.ALLOTTED,),
    S.ALLOTTED: (S.PAID, S.SETTLED),
    S.PAID: (S.SETTLED,),
}
PLACED = (S.ALLOTTED, S.PAID, S.SETTLED)

STATE_NAMES: dict[State, Text] = {
    S.ANNOUNCED: _("Awaiting bidding"),
    S.BIDDING: _("Bidding"),
    S.FUNDING: _("Confirming funds"),
    S.DECIDING: _("Awaiting the initiator's decision"),
    S.ALLOTTING: _("Registering the deals"),
    S.ALLOTTED: _("Awaiting settlement"),
    S.PAID: _("Awaiting delivery"),
    S.SETTLED: _("Settled"),
    S.CANCELLED: _("Cancelled"),
}
