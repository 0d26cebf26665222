"""What the pages of placements call things."""

from app.pages.listing import Column
from auctions.placement.queries import BidView, Outcome, PlacementView
from auctions.placement.states import STATE_NAMES, State
from auctions.placement.tables import Disclosure, Payment, Standing
from auctions.sides import OrderSide
from clearing.tables import Regime
from core.base.text import Text, Value, _

DISCLOSURES: dict[Disclosure, Text] = {
    Disclosure.OWN: _("Only their own bids"),
    Disclosure.ANONYMOUS: _("All bids, without names"),
    Disclosure.NAMES: _("All bids, with names"),
}
_TONES = {State.BIDDING: "live", State.SETTLED: "good", State.CANCELLED: "bad"}
_FATES: dict[Standing | Payment | None, Text] = {
    Standing.WITHDRAWN: _("Withdrawn"),
    Standing.UNFUNDED: _("Not covered"),
    Payment.DUE: _("To pay"),
    Payment.SENT: _("With the depository"),
    Payment.MADE: _("Paid"),
    Payment.LOST: _("Annulled"),
}


def state_of(view: PlacementView) -> tuple[Text, str]:
    return STATE_NAMES[view.state], _TONES.get(view.state, "info")


def kind_of(view: PlacementView) -> Text:
    sells = view.side is OrderSide.SELL
    if view.regime is Regime.REPO_AUCTION:
        return _("REPO: the initiator borrows") if sells else _("REPO: the initiator lends")
    return (
        _("Sale of a pledge")
        if view.regime is Regime.PLEDGE_SALE
        else _("Placement")
        if sells
        else _("Buy-back")
    )


def price_title(view: PlacementView) -> Text:
    return _("Rate, % a year") if view.by_rate else _("Price, {unit}", unit=view.price_unit)


def bid_columns(view: PlacementView, bids: list[BidView]) -> list[Column[BidView]]:
    """Without those that no bid fills."""
    columns: list[Column[BidView]] = [
        Column(_("Date and time"), lambda one: one.at, style="tight"),
        Column(_("Participant"), lambda one: one.bidder),
        Column(price_title(view), lambda one: one.price or _("Non-competitive"), style="figure"),
        Column(_("Quantity"), lambda one: one.quantity, style="figure"),
        Column(_("Sum of money"), lambda one: one.amount, style="figure"),
        Column(
            _("Allotted"),
            lambda one: one.allotted,
            style="figure",
            link=lambda one: f"/deals/{one.deal_id}" if one.deal_id else None,
        ),
        Column(_("Filled at"), lambda one: one.allotted_price, style="figure"),
        Column(_("Status"), lambda one: _FATES.get(one.standing) or _FATES.get(one.payment)),
    ]
    return [column for column in columns if any(map(column.value, bids))]


def outcome_tiles(view: PlacementView, outcome: Outcome) -> list[tuple[Text, Value, Text | None]]:
    """Each with a line beneath it, if there is more to say."""

    def yielding(percent: Value | None) -> Text | None:
        return None if percent is None else _("Yield {percent} %", percent=percent)

    demand = _("Demand: {quantity}", quantity=outcome.demand)
    tiles: list[tuple[Text, Value | None, Text | None]] = [
        (_("Allotted"), outcome.placed, demand),
        (_("Cut-off, {unit}", unit=view.price_unit), outcome.cut_off, yielding(outcome.cut_off_yield)),
        (
            _("Weighted average"),
            None if view.uniform else outcome.weighted_average,
            yielding(outcome.average_yield),
        ),
        (_("Total"), outcome.total, None),
    ]
    return [(title, value, beneath) for title, value, beneath in tiles if value is not None]
