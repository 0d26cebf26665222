"""Moving a placement from stage to stage, and telling of it."""

from collections.abc import Iterable

from msgspec import Struct
from sqlmodel import col, select

from auctions.placement.loaded import LoadedPlacement
from auctions.placement.states import MOVES, STATE_NAMES, State
from auctions.placement.tables import Placement, PlacementBid
from clearing import ledger
from clearing.ledger import Ledger
from core.base.access import Role
from core.base.refusal import conflict
from core.base.subjects import Subject
from core.base.text import Text, _
from core.reference.context import Transaction
from core.reference.members.notices import notify, people_of, people_of_all
from core.reference.outages import TOLERATED, Outage
from core.store.command import Command
from core.store.deadlines import clear_deadline, set_deadline
from core.store.steps import WorkStep, add_step

POOLS_IN_A_STEP = 300


class PlacementEnded(Struct):
    """An event. Whatever was not sold is free again."""

    placement_id: int
    unsold_units: int


class PlacementDue(Struct):
    """An event: the present stage has run out."""

    placement_id: int
    after: int = 0
    """The last bid or fill that earlier steps have dealt with."""


class AdvancePlacement(Command[None]):
    stored_name = "AdvancePlacement"
    roles = (Role.SYSTEM,)
    yields = True

    placement_id: int

    def run(self, tx: Transaction) -> None:
        tx.emit(PlacementDue(self.placement_id))


class ContinuePlacement(WorkStep):
    stored_name = "ContinuePlacement"

    placement_id: int
    state: State
    after: int

    def run(self, tx: Transaction) -> None:
        if tx.get(Placement, self.placement_id).state is self.state:
            tx.emit(PlacementDue(self.placement_id, self.after))


class ReleaseBidders(WorkStep):
    stored_name = "ReleaseBidders"

    placement_id: int

    def run(self, tx: Transaction) -> None:
        subject = Subject.PLACEMENT.of(self.placement_id)
        if len(ledger.release_pools(tx, subject, POOLS_IN_A_STEP)) == POOLS_IN_A_STEP:
            add_step(tx, subject, self)


def move(tx: Transaction, case: LoadedPlacement, to: State) -> None:
    if to not in MOVES.get(case.row.state, ()):
        text = _(
            "This cannot be done now. The auction's stage is: {stage}.", stage=STATE_NAMES[case.row.state]
        )
        raise conflict("wrong_stage", text, rule="PLC-8")
    case.row.state = to
    await_deadline(tx, case)


def await_deadline(tx: Transaction, case: LoadedPlacement) -> None:
    if (due_at := case.ends_at(case.row.state)) is None:
        clear_deadline(tx, case.subject)
    else:
        set_deadline(tx, case.subject, due_at, AdvancePlacement(case.row.id))


def cancel(tx: Transaction, case: LoadedPlacement, reason: Text) -> None:
    move(tx, case, State.CANCELLED)
    case.row.reason = reason
    tell_all(tx, case, _("The auction is cancelled. {reason}", reason=reason))
    _let_go(tx, case)


def finish(tx: Transaction, case: LoadedPlacement) -> None:
    move(tx, case, State.SETTLED)
    _let_go(tx, case)


def cancel_interrupted(tx: Transaction, outage: Outage) -> None:
    """Nobody gets a share because others could not bid (GEN-3). It can be announced again."""
    running = select(Placement).where(col(Placement.state).in_((State.ANNOUNCED, State.BIDDING)))
    for row in tx.session.exec(running.order_by(col(Placement.id))).all():
        if outage.cuts_short(row.opens_at, (case := LoadedPlacement(tx, row)).closes_at, TOLERATED):
            cancel(tx, case, _("The exchange was down during the bidding."))


def tell_all(tx: Transaction, case: LoadedPlacement, text: Text) -> None:
    bidders = people_of_all(tx, select(PlacementBid.account_id).where(case.is_standing))
    people = people_of(tx, case.initiator) + bidders
    notify(tx, people, case.subject, case.specification.name, text)


def tell(tx: Transaction, case: LoadedPlacement, account_ids: Iterable[int], text: Text) -> None:
    notify(tx, people_of_all(tx, list(account_ids)), case.subject, case.specification.name, text)


def set_pool(tx: Transaction, case: LoadedPlacement, account_id: int, asset: str, units: int) -> int:
    """Returns what the account had held for the placement."""
    pool = tx.memory(Ledger).pools.get((account_id, asset, case.subject))
    if (was := pool.remaining_units if pool else 0) != units:
        ledger.change_pool(tx, account_id, asset, case.subject, units - was)
    return was


def _let_go(tx: Transaction, case: LoadedPlacement) -> None:
    unsold_units = set_pool(tx, case, case.row.account_id, case.security.asset, 0)
    ReleaseBidders(case.row.id).run(tx)
    tx.emit(PlacementEnded(case.row.id, unsold_units))
