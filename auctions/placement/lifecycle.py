"""What happens when each stage of a placement runs out."""

from itertools import groupby

from sqlmodel import col, select

from auctions.placement import payments, stepping
from auctions.placement.allotting import decide, hindrance_to, register_deals
from auctions.placement.halts import waits_for_resumption
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.moves import PlacementDue, cancel, finish, move, tell
from auctions.placement.states import State
from auctions.placement.tables import PlacementBid, Standing
from clearing import ledger
from clearing.ledger import Ledger
from clearing.securities.delivery import deliver_against_payment
from clearing.tables import Deal
from core.base.text import _
from core.reference.context import Transaction
from core.store.columns import LARGEST_INTEGER

BIDS_IN_A_STEP = 60


def advance(tx: Transaction, event: PlacementDue) -> None:
    case, after = LoadedPlacement.of(tx, event.placement_id), event.after
    if case.row.state is State.BIDDING and not after and waits_for_resumption(tx, case):
        return
    match case.row.state:
        case State.ANNOUNCED:
            move(tx, case, State.BIDDING)
        case State.BIDDING if case.rules.funds_minutes:
            move(tx, case, State.FUNDING)
        case State.BIDDING | State.FUNDING:
            _close(tx, case, after)
        case State.DECIDING:
            cancel(tx, case, _("The initiator did not decide in time."))
        case State.ALLOTTING:
            register_deals(tx, case, after)
        case State.ALLOTTED if case.rules.later:
            payments.collect(tx, case, after)
        case State.PAID:
            payments.deliver(tx, case, after)
        case State.ALLOTTED:
            _settle(tx, case, after)


def _close(tx: Transaction, case: LoadedPlacement, after: int) -> None:
    if case.rules.later is None and (last_group := _hold_funds(tx, case, after)):
        stepping.continue_after(tx, case, last_group)
        return
    move(tx, case, State.DECIDING)
    competitive = select(PlacementBid.id).where(case.is_standing, col(PlacementBid.price).is_not(None))
    if tx.session.exec(competitive.limit(1)).first() is None:
        cancel(tx, case, _("There is no competitive bid."))
    elif not case.row.delegated:
        text = _("Bidding has closed. Decide on the bids before {moment}.", moment=case.decision_due_at)
        tell(tx, case, [case.row.account_id], text)
    elif hindrance_to(tx, case, case.row.volume_lots, None):
        cancel(tx, case, _("The bids could not be filled."))
    else:
        decide(tx, case, case.row.volume_lots, None)


def _hold_funds(tx: Transaction, case: LoadedPlacement, after_group: int) -> int | None:
    """For bids that were made without cover, oldest first. Steps drop out together (PLC-9).

    Returns the group to go on after, unless it has come to the end.
    """
    uncovered = (case.is_standing, PlacementBid.held_units == 0, PlacementBid.group > after_group)
    groups = select(PlacementBid.group).where(*uncovered).order_by(col(PlacementBid.group))
    last = tx.session.exec(groups.offset(BIDS_IN_A_STEP - 1).limit(1)).first()
    some = select(PlacementBid).where(*uncovered, PlacementBid.group <= (last or LARGEST_INTEGER))
    in_order, short = some.order_by(col(PlacementBid.group), col(PlacementBid.id)), []
    for _group, found in groupby(tx.session.exec(in_order).all(), lambda bid: bid.group):
        needs = [(bid, case.needed_units(bid)) for bid in found]
        account_id, needed = needs[0][0].account_id, sum(units for _bid, units in needs)
        if tx.memory(Ledger).free_units(account_id, case.bidders_asset) >= needed:
            ledger.change_pool(tx, account_id, case.bidders_asset, case.subject, needed)
            for bid, units in needs:
                bid.held_units = units
        else:
            for bid, _units in needs:
                bid.standing = Standing.UNFUNDED
            short.append(account_id)
    if short:
        tell(tx, case, short, _("A bid has dropped out, because the account could not cover it."))
    return last


def _settle(tx: Transaction, case: LoadedPlacement, after: int) -> None:
    """Each deal's money and securities stay held until its own step."""
    fills, asset = stepping.next_fills(case, after), case.security.asset
    for deal in (tx.get(Deal, fill.deal_id) for fill in fills):
        ledger.change_pool(tx, deal.buyer_account_id, deal.currency, case.subject, -deal.total_minor)
        ledger.change_pool(tx, deal.seller_account_id, asset, case.subject, -deal.quantity_units)
        deliver_against_payment(tx, deal.id, deal, asset)
    if not stepping.goes_on(tx, case, fills):
        finish(tx, case)
