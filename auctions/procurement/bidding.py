"""The rules of bidding, over plain values. The live auction and `birzha recompute` both run on them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import TypeVar

from core.base.money import MONEY
from core.base.refusal import Refusal, conflict
from core.base.text import _

FEWEST_BIDDERS = 2

Ranked = TypeVar("Ranked")


class Direction(StrEnum):
    DESCENDING = "descending"
    ASCENDING = "ascending"

    def gain(self, before_minor: int, after_minor: int) -> int:
        """How much better the second price is for the initiator; negative when it is worse."""
        return before_minor - after_minor if self is Direction.DESCENDING else after_minor - before_minor


@dataclass(frozen=True)
class Offer:
    """An accepted bid. Of two offers, the one with the lower `arrival` came first."""

    bidder: str
    price_minor: int
    arrival: int


@dataclass(frozen=True)
class Extension:
    """A new best price within `window` of the close adds `added`, at most `most` times (PRO-10)."""

    window: timedelta
    added: timedelta
    most: int


def check_time(now: datetime, opens_at: datetime, closes_at: datetime) -> None:
    """The window includes its start and excludes its end (GEN-3)."""
    if now < opens_at:
        raise conflict("bidding_not_open", _("Bidding opens on {moment}.", moment=opens_at), rule="GEN-3")
    if now >= closes_at:
        raise conflict("bid_late", _("Bidding closed on {moment}.", moment=closes_at), rule="GEN-3")


def check_price(direction: Direction, start_minor: int, price_minor: int) -> None:
    """A bid is above zero and strictly better than the start price (PRO-9, PRO-15)."""
    start = MONEY.decimal(start_minor)
    if price_minor <= 0:
        raise Refusal("not_positive", _("A bid must be above zero."), rule="PRO-9", field="price")
    if direction.gain(start_minor, price_minor) > 0:
        return
    if direction is Direction.DESCENDING:
        text = _("A bid must be below the start price of {start}.", start=start)
        raise Refusal("not_below_start", text, rule="PRO-9", field="price")
    text = _("A bid must be above the start price of {start}.", start=start)
    raise Refusal("not_above_start", text, rule="PRO-15", field="price")


def check_step(direction: Direction, step_minor: int, own_last_minor: int | None, price_minor: int) -> None:
    """Where the terms set a least step, it is measured from the bidder's own last bid (PRO-9)."""
    if step_minor and own_last_minor is not None and direction.gain(own_last_minor, price_minor) < step_minor:
        text = _(
            "A bid must improve on your last one, {last}, by at least {step}.",
            last=MONEY.decimal(own_last_minor),
            step=MONEY.decimal(step_minor),
        )
        raise Refusal("step_too_small", text, rule="PRO-9", field="price")


def ranking(direction: Direction, offers: Iterable[Offer]) -> list[Offer]:
    """Each bidder's best offer, best first; of equal prices, the earlier (PRO-11, PRO-12)."""
    best: dict[str, Offer] = {}
    for offer in sorted(offers, key=lambda offer: (direction.gain(offer.price_minor, 0), offer.arrival)):
        best.setdefault(offer.bidder, offer)
    return list(best.values())


def winner(ranked: Sequence[Ranked]) -> Ranked | None:
    """The winning offer, or None when too few took part and the auction has failed (PRO-11)."""
    return ranked[0] if len(ranked) >= FEWEST_BIDDERS else None


def takes_lead(direction: Direction, best_minor: int | None, price_minor: int) -> bool:
    return best_minor is None or direction.gain(best_minor, price_minor) > 0


def close_after_lead(extension: Extension, used: int, now: datetime, closes_at: datetime) -> datetime:
    """When bidding closes, given that a bid has just taken the lead (PRO-10)."""
    if used < extension.most and now >= closes_at - extension.window:
        return closes_at + extension.added
    return closes_at


def is_far(direction: Direction, reference_minor: int, price_minor: int, far_percent: int) -> bool:
    """Whether a bid overshoots the price to beat by so much that it may be a slip of the hand."""
    return direction.gain(reference_minor, price_minor) * 100 >= reference_minor * far_percent
