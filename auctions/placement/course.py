"""What happens when each stage of a placement runs out."""

from itertools import groupby

from auctions.placement import payments
from auctions.placement.allotting import decide, hindrance_to
from auctions.placement.case import Case
from auctions.placement.moves import PlacementDue, cancel, finish, move, tell
from auctions.placement.states import State
from auctions.placement.tables import Standing
from clearing import ledger
from clearing.ledger import Ledger
from clearing.securities.delivery import deliver_against_payment
from clearing.tables import Deal
from core.sessions.halts import count_halt
from core.store.transaction import Transaction
from core.text import _


def advance(tx: Transaction, event: PlacementDue) -> None:
    case = Case.of(tx, event.placement_id)
    if case.row.state is State.BIDDING:
        count_halt(tx, case.instrument.market)
    match case.row.state:
        case State.ANNOUNCED:
            move(tx, case, State.BIDDING)
        case State.BIDDING if case.rules.funds_minutes:
            move(tx, case, State.FUNDING)
        case State.BIDDING | State.FUNDING:
            _close(tx, case)
        case State.DECIDING:
            cancel(tx, case, _("The initiator did not decide in time."))
        case State.ALLOTTED if case.rules.later:
            payments.collect(tx, case)
        case State.PAID:
            payments.deliver(tx, case)
        case State.ALLOTTED:
            _settle(tx, case)


def _close(tx: Transaction, case: Case) -> None:
    if case.rules.later is None:
        _hold_funds(tx, case)
    move(tx, case, State.DECIDING)
    if all(bid.price is None for bid in case.standing_bids):
        cancel(tx, case, _("There is no competitive bid."))
    elif not case.row.delegated:
        text = _("Bidding has closed. Decide on the bids before {moment}.", moment=case.row.decision_due_at)
        tell(tx, case, [case.row.account_id], text)
    elif hindrance_to(tx, case, case.row.volume_lots, None):
        cancel(tx, case, _("The bids could not be filled."))
    else:
        decide(tx, case, case.row.volume_lots, None)


def _hold_funds(tx: Transaction, case: Case) -> None:
    """For bids that were made without cover, oldest first. Steps drop out together (PLC-9)."""
    uncovered = (bid for bid in case.standing_bids if not bid.held_units)
    for _group, found in groupby(uncovered, lambda bid: bid.group):
        steps = list(found)
        account_id, needed = steps[0].account_id, sum(map(case.needed_units, steps))
        if tx.memory(Ledger).free_units(account_id, case.bidders_asset) >= needed:
            ledger.change_pool(tx, account_id, case.bidders_asset, case.subject, needed)
            for bid in steps:
                bid.held_units = case.needed_units(bid)
        else:
            for bid in steps:
                bid.standing = Standing.UNFUNDED
            tell(tx, case, [account_id], _("A bid has dropped out, because the account could not cover it."))


def _settle(tx: Transaction, case: Case) -> None:
    ledger.release_pools(tx, case.subject)
    for fill in case.fills.values():
        deliver_against_payment(tx, fill.deal_id, tx.get(Deal, fill.deal_id), case.security.asset)
    finish(tx, case)
