"""Making and withdrawing bids in a placement (PLC-2, PLC-3)."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from msgspec import Struct
from sqlmodel import func, select

from auctions.allocation import Bid
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.register import checked_bid, shown_price
from auctions.placement.states import State
from auctions.placement.tables import PlacementBid, Standing
from clearing import ledger
from clearing.tables import Regime
from core.base import inputs
from core.base.access import Role, Scope
from core.base.refusal import Refusal, conflict, forbidden, not_found
from core.base.text import _
from core.reference.context import Transaction
from core.reference.members.parties import party_of, trading_party
from core.reference.members.restrictions import require_unrestricted
from core.reference.sessions.halts import require_unhalted
from core.store.columns import LARGEST_INTEGER
from core.store.command import Command, Created

MOST_STEPS = 10
MOST_OF_AN_ACCOUNT = 100


class BidStep(Struct, forbid_unknown_fields=True):
    """Without a price it is non-competitive, and names a quantity or a sum of money."""

    price: Decimal | None = None
    quantity: Decimal | None = None
    amount: Decimal | None = None


class BidTaken(Created):
    """Its `id` is the bid's group."""

    at: datetime | None = None
    """When it arrived (GEN-11). Null only in the stored answer to a request that is older than this field."""


class BidInPlacement(Command[BidTaken]):
    """Several steps are one bid: they are taken, refused and withdrawn together."""

    caption = _("Place a bid")
    roles = (Role.TRADER,)
    scope = Scope.BID
    is_bid = True

    placement_id: int
    account: str
    steps: list[BidStep]

    def run(self, tx: Transaction) -> BidTaken:
        case, party = LoadedPlacement.of(tx, self.placement_id), trading_party(tx, self.account)
        case.require_state(State.BIDDING, "PLC-2")
        if case.row.members and party.member.code not in case.row.members.split():
            raise forbidden(
                _("This auction is open only to the members that it names."), code="not_invited", rule="PLC-1"
            )
        if party.is_same_company(case.initiator):
            raise conflict(
                "same_party", _("A company cannot be on both sides of a deal."), rule="DIR-4", field="account"
            )
        if case.row.regime is Regime.PLEDGE_SALE and party.member.id == case.initiator.member.id:
            raise forbidden(
                _("A member cannot bid for its own pledge, even for a client."),
                code="own_pledge",
                rule="PLC-11",
            )
        require_unrestricted(
            tx, party.member.id, case.instrument.market, in_placement=case.row.regime is Regime.PLACEMENT
        )
        require_unhalted(tx, case.instrument.market, case.instrument.id)
        inputs.within(len(self.steps), "steps", 1, MOST_STEPS, rule="PLC-3")
        if (
            _count_bids(case, PlacementBid.account_id == party.account.id) + len(self.steps)
            > MOST_OF_AN_ACCOUNT
        ):
            raise conflict(
                "too_many_bids",
                _("An account's bids can have at most {most} steps in all.", most=MOST_OF_AN_ACCOUNT),
            )
        group = _next_group(case)
        for bid in [_checked(case, step, len(self.steps)) for step in self.steps]:
            held = 0 if case.rules.funds_minutes or case.rules.later else case.needed_units(bid)
            if held:
                ledger.change_pool(tx, party.account.id, case.bidders_asset, case.subject, held)
            made: dict[str, Any] = {
                "account_id": party.account.id,
                "user_id": tx.user_id,
                "at": tx.now,
                "group": group,
            }
            tx.add(
                PlacementBid(
                    placement_id=case.row.id,
                    standing=Standing.STANDS,
                    held_units=held,
                    **made,
                    **bid._asdict(),
                )
            )
        return BidTaken(group, tx.now)


class WithdrawPlacementBid(Command[None]):
    caption = _("Withdraw the bid")
    roles = (Role.TRADER,)
    scope = Scope.BID

    placement_id: int
    group: int

    def run(self, tx: Transaction) -> None:
        case = LoadedPlacement.of(tx, self.placement_id)
        of_group = select(PlacementBid).where(case.is_standing, PlacementBid.group == self.group)
        steps = tx.session.exec(of_group).all() if 0 < self.group <= LARGEST_INTEGER else []
        if not (steps and party_of(tx, steps[0].account_id).is_own(tx.actor)):
            raise not_found()
        case.require_state(State.BIDDING, "PLC-2")
        for bid in steps:
            if bid.held_units:
                ledger.change_pool(tx, bid.account_id, case.bidders_asset, case.subject, -bid.held_units)
            bid.standing, bid.held_units = Standing.WITHDRAWN, 0


def _count_bids(case: LoadedPlacement, which: Any) -> int:
    query = select(func.count()).where(PlacementBid.placement_id == case.row.id, which)
    return case.context.session.exec(query).one()


def _next_group(case: LoadedPlacement) -> int:
    """A group's number is the place of its first step among all the placement's."""
    query = select(func.max(PlacementBid.group)).where(PlacementBid.placement_id == case.row.id)
    last = case.context.session.exec(query).one()
    return last + _count_bids(case, PlacementBid.group == last) if last else 1


def _checked(case: LoadedPlacement, step: BidStep, steps: int) -> Bid:
    row, bid = case.row, checked_bid(step.price, step.quantity, step.amount, case.row.lot_units)
    if (bid.lots or 0) > row.volume_lots:
        raise Refusal(
            "over_the_volume",
            _("A bid cannot be for more than the whole volume."),
            rule="PLC-3",
            field="quantity",
        )
    if step.price is None:
        if not row.quota_lots or steps > 1 or (case.is_buy_back and bid.money_minor):
            raise Refusal("price_needed", _("This bid needs a price."), rule="PLC-3", field="price")
    elif not row.lowest_price <= case.checked_price(step.price, "price") <= row.highest_price:
        low, high = shown_price(row.lowest_price), shown_price(row.highest_price)
        text = _("The price must be within the corridor, from {low} to {high}.", low=low, high=high)
        raise Refusal("outside_corridor", text, rule="PLC-3", field="price")
    return bid
