"""The initiator sets the cut-off and the volume, or cancels (PLC-8)."""

from decimal import Decimal

from auctions.placement import allotting, moves
from auctions.placement.announcing import in_lots
from auctions.placement.loaded import LoadedPlacement
from auctions.placement.states import State
from clearing.tables import Regime
from core.base import inputs
from core.base.access import Role
from core.base.refusal import Refusal, forbidden
from core.base.text import _
from core.reference.context import Transaction
from core.store.command import Command


class DecidePlacement(Command[None]):
    """By default the whole volume, at whatever price it takes."""

    caption = _("Allot the bids")
    roles = (Role.ISSUER, Role.CLIENT, Role.TRADER)
    in_steps = True

    placement_id: int
    cut_off: Decimal | None = None
    volume: Decimal | None = None

    def run(self, tx: Transaction) -> None:
        case = LoadedPlacement.of(tx, self.placement_id)
        _require_initiator(case)
        case.require_state(State.DECIDING, "PLC-8")
        volume_lots, cut_off = checked_choice(case, self.cut_off, self.volume)
        if hindrance := allotting.hindrance_to(tx, case, volume_lots, cut_off):
            raise hindrance
        allotting.decide(tx, case, volume_lots, cut_off)


class CancelPlacement(Command[None]):
    """The initiator once it has seen the bids, or the operator at any time before they are allotted.

    A clearing officer can cancel the sale of a pledge as the operator can.
    """

    caption = _("Cancel the auction")
    roles = (Role.ISSUER, Role.CLIENT, Role.TRADER, Role.OPERATOR, Role.CLEARING_OFFICER)
    in_steps = True

    placement_id: int
    reason: str

    def run(self, tx: Transaction) -> None:
        case, reason = LoadedPlacement.of(tx, self.placement_id), inputs.line(self.reason, "reason")
        if tx.actor.role is Role.OPERATOR:
            moves.cancel(tx, case, _("The operator's reason: {reason}", reason=reason))
        elif tx.actor.role is Role.CLEARING_OFFICER:
            if case.row.regime is not Regime.PLEDGE_SALE:
                raise forbidden(_("Your role does not allow this."))
            moves.cancel(tx, case, _("The clearing officer's reason: {reason}", reason=reason))
        else:
            _require_initiator(case)
            case.require_state(State.DECIDING, "PLC-8")
            moves.cancel(tx, case, _("The initiator's reason: {reason}", reason=reason))


def checked_choice(
    case: LoadedPlacement, cut_off: Decimal | None, volume: Decimal | None
) -> tuple[int, int | None]:
    """The volume in lots, and the cut-off."""
    lots = case.row.volume_lots if volume is None else in_lots(volume, case.row.lot_units, "volume")
    if lots > case.row.volume_lots:
        raise Refusal(
            "over_the_volume",
            _("The volume cannot be more than was announced."),
            rule="PLC-8",
            field="volume",
        )
    return lots, None if cut_off is None else case.checked_price(cut_off, "cut_off")


def _require_initiator(case: LoadedPlacement) -> None:
    if not case.is_initiators:
        raise forbidden(_("Only the initiator can do this."), rule="PLC-8")
